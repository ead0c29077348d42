"""Redraw Figs. 10 to 16 of Pan et al. (2002), and design a fast charge.

Usage: python examples/charge_algorithms.py [OUTPUT_FOLDER]
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pybamm

from pybamm_nimh import NiMHModel
from pybamm_nimh.charging import (
    charge_study,
    constant_current,
    constant_current_constant_voltage,
    fastest_charge,
)

RATES = (0.1, 0.25, 0.5, 1, 2, 4)
MODULE = pybamm.ParameterValues("Pan2002_module")


def main(folder):
    paper = {"model": NiMHModel(), "parameter_values": MODULE}
    holds = charge_study(
        constant_current_constant_voltage,
        {"c_rate": RATES, "voltage": (13.9, 14.0, 14.1, 14.2, 14.3, 14.4)},
        **paper,
    )
    inputs = charge_study(
        constant_current,
        {"c_rate": RATES, "charge_input": np.linspace(0.3, 1.02, 10)},
        **paper,
    )
    limits = charge_study(
        constant_current,
        {"c_rate": RATES[:4], "voltage": np.linspace(13.6, 15.2, 17)},
        **paper,
    )

    figure, axes = plt.subplots(2, 4, figsize=(16, 8), layout="constrained")
    fig10a, fig10b, fig11, fig12, fig13, fig14, fig15, fig16 = axes.flat
    panels = [
        (fig10a, "10: CC-CV", holds, "voltage", "Charge efficiency"),
        (fig10b, "10: CC-CV", holds, "voltage", "Final state of charge"),
        (fig11, "11: CC-CV", holds, "c_rate", "Charge efficiency"),
        (fig12, "12: CC", inputs, "Charge in [A.h]", "Charge efficiency"),
        (fig14, "14: CC", inputs, "Charge in [A.h]", "Oxygen loss [A.h]"),
        (fig15, "15: CC", limits, "voltage", "Final state of charge"),
        (fig16, "16: CC", limits, "voltage", "Charge efficiency"),
    ]
    for ax, title, study, x, y in panels:
        study.plot(x, y, ax).set_title(f"Fig. {title}")
        ax.set_xlabel({"voltage": "Voltage limit [V]", "c_rate": "C-rate"}.get(x, x))

    # Fig. 13 is a curve along one charge, so it is an ordinary simulation.
    values = MODULE.copy()
    values["Current function [A]"] = "[input]"
    simulation = pybamm.Simulation(paper["model"], parameter_values=values)
    for rate in RATES:
        amps = {"Current function [A]": -95 * rate}
        solution = simulation.solve([0, 3600 / rate], initial_soc=0, inputs=amps)
        oxygen = solution["Oxygen evolution current [A]"].data
        fig13.semilogy(solution.t * rate * 95 / 3600, oxygen, label=f"{rate}C")
    fig13.set(
        title="Fig. 13: CC",
        xlabel="Charge in [A.h]",
        ylabel="Oxygen current [A]",
        ylim=(1e-3, 100),
    )
    fig13.legend(fontsize="small")
    figure.savefig(folder / "charge_algorithms.png", dpi=80)

    print(
        fastest_charge(
            0.9, max_temperature=308.15, min_efficiency=0.98, c_rates=(1, 1.5, 2, 3, 4)
        )
    )


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))
