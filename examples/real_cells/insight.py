"""Rebuild the Insight2001 module from NREL's pulse table, and print its errors.

Usage: python examples/real_cells/insight.py DATA_FOLDER OUTPUT_FOLDER
"""

import sys
from pathlib import Path

import numpy as np
import pybamm
from scipy.optimize import least_squares

from pybamm_nimh import NiMHModel, ReducedNiMHModel, fit, save_parameters, scale_cell
from pybamm_nimh.parameters import provenance, with_source

CAPACITY_AT_1C = 5.995
# The table does not give its pulses. These are assumed: 5C out, three quarters back.
AMPS_OUT, AMPS_IN = 32.5, 24.4
PULSES = (
    "Rest for 1 second",
    f"Discharge at {AMPS_OUT} A for 18 seconds",
    "Rest for 32 seconds",
    f"Charge at {AMPS_IN} A for 2 seconds",
)
SCALED = (
    "Electrode width [m]",
    "Contact resistance [Ohm]",
    "Positive electrode reference exchange-current density [A.m-2]",
    "Nickel kinetics: order when empty",
    "Nickel kinetics: order when full",
    "Nickel curve: empty end [V]",
    "Nickel curve: full end [V]",
)
SHIFTED = tuple(f"Nickel curve: {part} [V]" for part in ("level", "slope", "bend"))
PAN = "As Pan et al. fitted to their cell"
NREL = "NREL (2001), ADVISOR data for a Honda Insight module"


def starting_cell():
    cell = scale_cell("EneloopAA", capacity=6.5, resistance=0.015, mass=1.0, cells=6)
    aa_cell = pybamm.ParameterValues("EneloopAA")
    for name, value in list(cell.items()):
        borrowed = provenance(value).status != "literature" and value == aa_cell[name]
        if isinstance(value, float) and borrowed:
            cell[name] = with_source(value, "assumed", "As EneloopAA")
    cell.update(
        {
            "Nominal cell capacity [A.h]": with_source(6.5, "literature", NREL),
            "Cell mass [kg]": with_source(1 / 6, "literature", NREL),
            "Number of cells connected in series to make a battery": with_source(
                6, "literature", NREL
            ),
            "Cell cooling surface area [m2]": with_source(0.006, "assumed", "A D can"),
            "Positive electrode anodic transfer coefficient": with_source(
                0.73, "assumed", PAN
            ),
            "Positive electrode cathodic transfer coefficient": with_source(
                0.27, "assumed", PAN
            ),
            "Positive electrode double-layer capacity [F.m-2]": with_source(
                500,
                "assumed",
                "A pseudo-capacitance that holds about 2 % of the capacity",
            ),
            "citations": [NREL, *cell["citations"]],
        }
    )
    return cell


class Tester:
    """Runs the pulse test and a 1C discharge, with the fitted values as inputs."""

    def __init__(self, model, cell):
        values = cell.copy()
        values.update(dict.fromkeys((*SCALED, *SHIFTED), "[input]"))
        self.soc = cell["Initial SoC"]
        values["Initial SoC"] = "[input]"
        self.pulses, self.discharge = (
            pybamm.Simulation(model, parameter_values=values, experiment=[steps])
            for steps in (PULSES, "Discharge at 1C until 6 V")
        )

    def table_row(self, inputs, soc):
        """The open-circuit voltage, and the resistances out and in."""
        steps = self.pulses.solve(inputs={**inputs, "Initial SoC": soc}).cycles[0].steps
        rested, out, between, back = (step["Voltage [V]"].data[-1] for step in steps)
        return rested, (rested - out) / AMPS_OUT, (back - between) / AMPS_IN

    def errors(self, inputs, table):
        """Of the voltage in mV a cell, then of the resistances and capacity in %."""
        model = np.array([self.table_row(inputs, soc) for soc in table[:, 0]])
        solution = self.discharge.solve(inputs={**inputs, "Initial SoC": self.soc})
        capacity = solution["Discharge capacity [A.h]"].data[-1]
        return (
            (model[:, 0] - table[:, 1]) / 6 * 1e3,
            100 * (model[:, 1] / table[:, 2] - 1),
            100 * (model[:, 2] / table[:, 3] - 1),
            np.array([100 * (capacity / CAPACITY_AT_1C - 1)]),
        )


def main(data, output):
    table = np.loadtxt(data / "hev" / "insight_hppc.csv", delimiter=",", skiprows=1)
    # The table's first and last rows are extrapolated.
    table, cell = table[1:-1], starting_cell()
    tester = Tester(ReducedNiMHModel(), cell)

    def inputs(z):
        scaled = {n: cell[n] * np.exp(step) for n, step in zip(SCALED, z, strict=False)}
        shifts = zip(SHIFTED, z[len(SCALED) :], strict=True)
        return scaled | {name: cell[name] + step / 10 for name, step in shifts}

    def residuals(shifted):
        voltage, out, back, capacity = tester.errors(inputs(shifted - 10), table)
        return np.concatenate([voltage, out, back, 5 * capacity])

    print("Fitting, for half a minute")
    start = np.full(len(SCALED) + len(SHIFTED), 10.0)
    result = least_squares(residuals, start, bounds=(6, 14), diff_step=3e-4, ftol=1e-3)
    fitted = inputs(result.x - 10)
    for name, value in fitted.items():
        cell[name] = with_source(value, "fitted", f"Fitted to {NREL}")
    description = "Honda Insight module, six 6.5 Ah cells, fitted to NREL's pulse tests"
    save_parameters(
        cell, output / "Insight2001.toml", description=description, overwrite=True
    )

    labels = (
        "Voltage [mV a cell]",
        "Discharge resistance [%]",
        "Charge resistance [%]",
    )
    errors = Tester(NiMHModel(), cell).errors(fitted, table)
    print("Errors at 10 to 90 % charge")
    for label, row in zip((*labels, "Capacity at 1C [%]"), errors, strict=True):
        print(f"  {label}: {np.round(row, 1)}")
    other = fit(data / "hev" / "module_20A.csv", cell, capacity=6.5, parameters=[])
    print("Predicted:", *other.comparisons)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
