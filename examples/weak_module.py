"""A 168-cell hybrid-car pack with one weak module, which its voltage taps give away.

Usage: python examples/weak_module.py [OUTPUT_FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
import pybamm

from pybamm_nimh import CellVariation, NiMHPack, plot_pack

CELLS, PER_MODULE, WEAK_MODULE = 168, 6, 17
# Assist, cruise, regenerate, stop: more out than in, as on a long climb.
DRIVE = (
    "Discharge at 50 A for 15 seconds",
    "Discharge at 8 A for 25 seconds",
    "Charge at 35 A for 10 seconds",
    "Rest for 10 seconds",
)


def main(folder):
    is_weak = np.arange(CELLS) // PER_MODULE + 1 == WEAK_MODULE
    cells = CellVariation(
        capacity=np.where(is_weak, 0.6, 1),
        resistance=np.where(is_weak, 0.5e-3, 0),
        offsets=CellVariation.random(
            CELLS, seed=1, capacity=0.02, resistance=2e-4
        ).offsets,
    )
    solution = pybamm.Simulation(
        NiMHPack(CELLS, options={"thermal": "lumped"}, cells=cells),
        parameter_values=pybamm.ParameterValues("Insight2001"),
        experiment=pybamm.Experiment([DRIVE] * 13),
    ).solve(initial_soc=0.65)
    figure = plot_pack(solution, cells_per_module=PER_MODULE, show_plot=False)
    figure.savefig(folder / "weak_module.png", dpi=80)
    print(figure.get_suptitle())


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))
