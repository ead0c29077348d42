"""Redraw Figs. 2 to 7 of Adhoum et al. (2003): insertion limited by a phase transition.

Usage: python examples/voltammetry.py [OUTPUT_FOLDER]

The fixed parameters are those of the paper's captions. The captions do not give the
values that vary or the potential limits, so those are chosen here.
"""

import sys
from pathlib import Path

from matplotlib.figure import Figure

from pybamm_nimh.hydride import potential_step, voltammogram

BASE = {
    "phase_rate": 1e-3,
    "charge_transfer_rate": 10,
    "alpha": 0.5,
    "equilibrium_potential": 4,
    "thickness": 10,
}
SYMBOLS = {
    "phase_rate": "$k_{ph}^*$",
    "charge_transfer_rate": "$k^{0*}$",
    "alpha": "α",
    "equilibrium_potential": "$E_{eq}^*$",
    "thickness": "$e^*$",
}


def sweep(**changes):
    return voltammogram(**BASE | {"start": 12, "vertex": -10} | changes)


def step(**changes):
    return potential_step(**BASE | changes, potential=-2, duration=4e5)


def family(ax, title, experiment, name, values, **changes):
    for value in values:
        response = experiment(**{name: value}, **changes)
        response.plot(ax, label=f"{SYMBOLS[name]} = {value:g}")
    ax.set_title(title)
    ax.ticklabel_format(scilimits=(-2, 3), useMathText=True)
    ax.legend()


def main(folder):
    figure = Figure(figsize=(16, 8), layout="constrained")
    axes = figure.subplot_mosaic("2345\n66ab")
    family(
        axes["2"],
        "Fig. 2: from boundary to diffusion control",
        sweep,
        "phase_rate",
        [0.02, 0.1, 1, 10],
    )
    family(
        axes["3"], "Fig. 3: a slow boundary", sweep, "phase_rate", [1e-3, 2e-3, 4e-3]
    )
    family(
        axes["4"],
        "Fig. 4: equilibrium potential",
        sweep,
        "equilibrium_potential",
        [4, 1, -4],
    )
    family(
        axes["5"],
        "Fig. 5: thickness",
        sweep,
        "thickness",
        [4e-3, 8e-3, 10],
        equilibrium_potential=-2,
    )
    family(
        axes["6"], "Fig. 6: a step to $E^*$ = −2", step, "thickness", [100, 200, 300]
    )
    family(
        axes["a"],
        "Fig. 7a: charge transfer rate",
        sweep,
        "charge_transfer_rate",
        [10, 3e-3, 1e-3],
    )
    family(
        axes["b"],
        "Fig. 7b: transfer coefficient",
        sweep,
        "alpha",
        [0.3, 0.5, 0.7],
        charge_transfer_rate=1e-3,
    )
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / "voltammetry.png", dpi=110)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))
