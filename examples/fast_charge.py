"""An AA cell on a -dV charger at three rates: voltage, heat and pressure.

Usage: python examples/fast_charge.py [OUTPUT_FOLDER]
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pybamm

from pybamm_nimh import NiMHModel, step

PANELS = {
    "Voltage [V]": ("Voltage [V]", 1),
    "Temperature [°C]": ("Cell temperature [C]", 1),
    "Gas pressure [bar]": ("Gas pressure [Pa]", 1e-5),
}


def main(folder):
    figure, axes = plt.subplots(1, 3, figsize=(11, 3.2), layout="constrained")
    model = NiMHModel({"thermal": "lumped"})
    for rate in (0.1, 0.5, 1):
        solution = pybamm.Simulation(
            model,
            parameter_values=pybamm.ParameterValues("EneloopAA"),
            experiment=[step(f"Charge at {rate}C until -dV 10 mV or 130% input")],
        ).solve(initial_soc=0)
        reason = solution.termination.removeprefix("event: ").removesuffix(
            " [experiment]"
        )
        amp_hours = -solution["Discharge capacity [A.h]"].data
        for ax, (label, (name, scale)) in zip(axes, PANELS.items(), strict=True):
            ax.plot(amp_hours, scale * solution[name].data, label=f"{rate}C: {reason}")
            ax.set(xlabel="Charge in [A.h]", ylabel=label)
    axes[0].set_ylim(1.25, 1.62)
    axes[1].legend(title="Rate, and what ended it", fontsize="small")
    figure.savefig(folder / "fast_charge.png", dpi=90)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))
