"""Rebuild the EneloopAA cell from its measurements, and print its errors.

Usage: python examples/real_cells/eneloop.py DATA_FOLDER OUTPUT_FOLDER

docs/validation.md says what DATA_FOLDER holds, and whose measurements they are.
"""

import sys
from pathlib import Path

import numpy as np
import pybamm

from pybamm_nimh import (
    NiMHModel,
    ReducedNiMHModel,
    fit,
    load_parameters,
    read_measurement,
    save_parameters,
)
from pybamm_nimh.calibration import Measurement
from pybamm_nimh.parameters import with_source

LUMPED = {"thermal": "lumped"}
MODEL = ReducedNiMHModel(LUMPED)
RATES = ("0.2", "1", "3", "7")
BIRDS_RIG_OHM = 0.030

DISCHARGE_PARAMETERS = {
    "Electrode width [m]": None,
    "Contact resistance [Ohm]": None,
    "Positive electrode reference exchange-current density [A.m-2]": None,
    "Positive particle diffusivity [m2.s-1]": None,
    "Positive particle hysteresis decay rate": (5, 40),
    "Nickel kinetics: order when empty": (0, 1),
    "Nickel kinetics: order when full": (0, 1),
    "Nickel curve: level [V]": (-0.1, 0.5),
    "Nickel curve: slope [V]": (-0.3, 0.3),
    "Nickel curve: bend [V]": (-0.3, 0.3),
    "Nickel curve: empty end [V]": (0.02, 0.1),
    "Nickel curve: full end [V]": (0.01, 0.1),
}
CHARGE_PARAMETERS = {
    "Nickel curve: gap [V]": (0.03, 0.15),
    "Nickel curve: gap slope [V]": (-0.15, 0.15),
    "Oxygen evolution reference exchange-current density [A.m-2]": (1e-14, 1e-6),
    "Oxygen evolution activation energy [J.mol-1]": (8e4, 1.5e5),
}


def birds_curve(data, name):
    """A BIRDS curve as the cell saw it, without the rig's resistance."""
    rig = read_measurement(data / "birds-aa" / f"{name}_2A.csv")
    voltage = rig.voltage + BIRDS_RIG_OHM * rig.current
    return Measurement(rig.time, rig.current, voltage, name=f"BIRDS-3 2 A {name}")


def logged_charge(data, contact_ohm):
    """The charger log's last charge. Its voltage was read with the current paused."""
    log = read_measurement(data / "charger-logs" / "aa_cycle.csv")
    part = slice(log.steps[-1].start, None)
    time, current = log.time[part] - log.time[part][0], log.current[part]
    voltage = log.voltage[part] - contact_ohm * current
    return Measurement(time, current, voltage, name="DataExplorer 1 A charge")


def lygte_curve(data, rate):
    curve = read_measurement(data / "eneloop-aa" / f"discharge_{rate}A.csv")
    name = f"lygte-info.dk {rate} A"
    return Measurement(curve.time, curve.current, curve.voltage, name=name)


def run(cell, *steps, model=NiMHModel, **solve):
    simulation = pybamm.Simulation(
        model(LUMPED), parameter_values=cell, experiment=list(steps)
    )
    return simulation.solve(**solve)


def discharge_errors(cell, curve, model=NiMHModel):
    """The RMS error in mV over 5-95 %, and the error of the capacity to 1 V in %."""
    amps = curve.current[0]
    solution = run(cell, f"Discharge at {amps} A until 0.5 V", model=model)
    times = np.linspace(0.05, 0.95, 200) * curve.time[-1]
    error = solution["Voltage [V]"](times) - np.interp(times, curve.time, curve.voltage)
    fine = np.linspace(0, solution.t[-1], 5000)
    predicted = fine[solution["Voltage [V]"](fine) > 1][-1]
    measured = curve.time[curve.voltage > 1][-1]
    return 1e3 * np.sqrt(np.mean(error**2)), 100 * (predicted / measured - 1)


def fit_discharges(cell, curves):
    return fit(curves, cell, parameters=DISCHARGE_PARAMETERS, model=MODEL)


def centre_capacity(cell, curves):
    """Resize the cell so that its capacity errors straddle zero; refit the curve."""
    errors = [discharge_errors(cell, curve, ReducedNiMHModel)[1] for curve in curves]
    width = cell["Electrode width [m]"] / (1 + (max(errors) + min(errors)) / 200)
    source = "Centres the errors of the capacity to 1 V in the lygte-info.dk discharges"
    centred = cell.copy()
    centred["Electrode width [m]"] = with_source(width, "fitted", source)
    shape = {
        k: v for k, v in DISCHARGE_PARAMETERS.items() if k.startswith("Nickel curve")
    }
    return fit(curves, centred, parameters=shape, model=MODEL)


def main(data, output):
    cell = load_parameters(Path(__file__).with_name("eneloop_start.toml"))
    curves = [lygte_curve(data, rate) for rate in RATES]
    birds = birds_curve(data, "charge")
    # The discharges start on the charge curve, so each fit moves the other a little.
    for _ in range(3):
        cell = fit_discharges(cell, curves).parameter_values
        charges = fit(
            [birds, logged_charge(data, cell["Contact resistance [Ohm]"])],
            cell,
            parameters=CHARGE_PARAMETERS,
            initial_soc=0.01,
            model=MODEL,
        )
        cell = charges.parameter_values
    discharges = centre_capacity(fit_discharges(cell, curves).parameter_values, curves)
    cell = discharges.parameter_values
    print(discharges, charges, sep="\n")
    discharges.plot(show_plot=False).savefig(output / "eneloop_discharge.png", dpi=90)
    charges.plot(show_plot=False).savefig(output / "eneloop_charge.png", dpi=90)
    description = "Eneloop AA, 1.9 Ah, fitted with lumped heat to public measurements"
    save_parameters(
        cell, output / "EneloopAA.toml", description=description, overwrite=True
    )

    print("\nRate: mV RMS and capacity error in %; fitted, reduced model, left out")
    start = load_parameters(Path(__file__).with_name("eneloop_start.toml"))
    blind = cell.copy()
    blind.update({name: start[name] for name in DISCHARGE_PARAMETERS})
    for curve in curves:
        others = [other for other in curves if other is not curve]
        unseen = centre_capacity(
            fit_discharges(blind, others).parameter_values, others
        ).parameter_values
        errors = (
            discharge_errors(cell, curve),
            discharge_errors(cell, curve, ReducedNiMHModel),
            discharge_errors(unseen, curve),
        )
        print(curve.name, *(f"| {rms:.1f} {ah:+.1f}" for rms, ah in errors))
    soaked = fit(birds_curve(data, "discharge"), cell, parameters=[], model=MODEL)
    print("Predicted:", *soaked.comparisons)

    charge = run(cell, "Charge at 2 A for 70 minutes", initial_soc=0)
    times = np.arange(4200.0)
    voltage, peak = charge["Voltage [V]"](times), birds.voltage.argmax()
    fall = voltage.max() - voltage[voltage.argmax() + 210]
    print(
        f"2 A peak: {voltage.max():.4f} V at {voltage.argmax() / 1800:.3f} Ah, then "
        f"{1e3 * fall:.1f} mV down in 210 s; "
        f"measured {birds.voltage[peak]:.4f} V at {birds.time[peak] / 1800:.3f} Ah, "
        f"{1e3 * (birds.voltage[peak] - birds.voltage[-1]):.1f} mV"
    )
    stored = run(cell, "Rest for 1008 hours")["Stored charge [A.h]"].data
    print(f"Self-discharge in 42 days: {1 - stored[-1] / stored[0]:.1%}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
