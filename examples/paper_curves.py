"""Redraw Figs. 4 to 9 of Pan, Srinivasan and Wang (2002) from the model.

Usage: python examples/paper_curves.py [OUTPUT_FOLDER]
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pybamm

from pybamm_nimh import NiMHModel
from pybamm_nimh.parameters import margules_potential, nernst_potential

MODULE = pybamm.ParameterValues("Pan2002_module")
AMPS = pybamm.InputParameter("Current [A]")
CUT_OFF = pybamm.InputParameter("Cut-off [V]")
DISCHARGES = {0.1: 10.5, 0.5: 10.5, 1: 10.0, 2: 9.5, 3: 8.0}
CHARGES = (0.1, 0.5, 1, 2)


def constant_current(operator, options=None):
    """A function that runs any rate on one built model, until 120 Ah or a cut-off."""
    passed = pybamm.step.CustomTermination(
        "120 Ah", lambda variables: 120 - variables["Throughput capacity [A.h]"]
    )
    stops = [pybamm.step.VoltageTermination(CUT_OFF, operator), passed]
    simulation = pybamm.Simulation(
        NiMHModel(options),
        parameter_values=MODULE,
        experiment=pybamm.step.current(AMPS, termination=stops),
    )

    def run(c_rate, cut_off):
        inputs = {AMPS.name: 95 * c_rate, CUT_OFF.name: cut_off}
        solution = simulation.solve(initial_soc=int(c_rate > 0), inputs=inputs)
        return solution["Throughput capacity [A.h]"].data, solution

    return run


def main(folder):
    figure, axes = plt.subplots(2, 3, figsize=(13, 7.5), layout="constrained")
    fig4, fig5, fig6, fig7, fig8, fig9 = axes.flat
    x = np.linspace(0.002, 0.998, 400)
    on_discharge = MODULE["Positive electrode discharge OCP [V]"](x)
    fig4.plot(x, nernst_potential(x), label="Nernst")
    fig4.plot(x, margules_potential(x), label="Margules, eq. 18")
    fig4.plot(x, on_discharge, label="Fitted, eq. 19")
    fig6.plot(x, MODULE["Positive electrode charge OCP [V]"](x), label="Charge, eq. 20")
    fig6.plot(x, on_discharge, label="Discharge, eq. 19")

    discharge = constant_current("<")
    for rate, cut_off in DISCHARGES.items():
        amp_hours, solution = discharge(rate, cut_off)
        fig5.plot(amp_hours, solution["Voltage [V]"].data, label=f"{rate}C")

    charge, sealed = constant_current(">"), constant_current(">", {"oxygen": "false"})
    for index, rate in enumerate(CHARGES):
        solid = {"color": f"C{index}", "label": f"{rate}C"}
        dashed = {"color": f"C{index}", "linestyle": "--"}
        amp_hours, solution = charge(-rate, 16)
        fig7.plot(amp_hours, solution["Voltage [V]"].data, **solid)
        fig9.plot(amp_hours, solution["Voltage [V]"].data, **solid)
        fig8.plot(
            amp_hours,
            solution["Positive electrode insertion current [A]"].data,
            **solid,
        )
        fig8.plot(amp_hours, solution["Oxygen evolution current [A]"].data, **dashed)
        amp_hours, solution = sealed(-rate, 16)
        fig9.plot(amp_hours, solution["Voltage [V]"].data, **dashed)

    nickel = {"xlabel": "State of charge", "ylabel": "Potential against Hg/HgO [V]"}
    charging = {"xlabel": "Charge in [A.h]", "ylabel": "Module voltage [V]"}
    fig4.set(title="Fig. 4: equilibrium potentials", **nickel)
    fig5.set(
        title="Fig. 5: discharge",
        xlabel="Charge out [A.h]",
        ylabel="Module voltage [V]",
    )
    fig6.set(title="Fig. 6: hysteresis", **nickel)
    fig7.set(title="Fig. 7: charge", ylim=(12, 16), **charging)
    fig8.set(
        title="Fig. 8: nickel and (dashed) oxygen",
        xlabel="Charge in [A.h]",
        ylabel="Current [A]",
    )
    fig9.set(
        title="Fig. 9: with and (dashed) without oxygen",
        xlim=(70, 120),
        ylim=(13.5, 16),
        **charging,
    )
    for ax in axes.flat:
        ax.legend(fontsize="small")
    figure.savefig(folder / "paper_curves.png", dpi=80)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))
