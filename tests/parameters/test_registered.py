"""The two real cells against their measurements and their makers' figures."""

import numpy as np
import pybamm
import pytest

from pybamm_nimh import NiMHModel, ReducedNiMHModel

LUMPED = {"thermal": "lumped"}


def table(path):
    return np.loadtxt(path, delimiter=",", skiprows=1).T


# Capacity to 1.0 V, traced from the plots of lygte-info.dk.
@pytest.mark.parametrize(
    ("amps", "capacity"), [(0.2, 1.88), (1, 1.81), (3, 1.75), (7, 1.53)]
)
def test_eneloop_capacity(amps, capacity, simulate):
    solution = simulate(f"Discharge at {amps} A until 1 V", None, LUMPED, "EneloopAA")
    assert solution["Discharge capacity [A.h]"].data[-1] == pytest.approx(
        capacity, rel=0.02
    )


@pytest.mark.parametrize("amps", [0.2, 1, 3, 7])
def test_eneloop_voltage(amps, simulate, reference_data):
    amp_hours, voltage, _ = table(
        reference_data / f"data/eneloop-aa/discharge_{amps}A.csv"
    )
    solution = simulate(f"Discharge at {amps} A until 0.8 V", None, LUMPED, "EneloopAA")
    at = np.linspace(0.05, 0.95, 200) * amp_hours[-1]
    error = solution["Voltage [V]"](at / amps * 3600) - np.interp(
        at, amp_hours, voltage
    )
    assert np.sqrt(np.mean(error**2)) < 0.006


def test_eneloop_peaks_as_the_birds_cell_did_and_then_falls(simulate):
    solution = simulate("Charge at 2 A for 66 minutes", 0, LUMPED, "EneloopAA")
    voltage = solution["Voltage [V]"](np.arange(3960.0))
    # BIRDS-3 measured 1.646 V at 1.871 Ah, through a rig of 30 mΩ.
    assert voltage.max() == pytest.approx(1.646 - 0.06, abs=0.02)
    assert voltage.argmax() / 1800 == pytest.approx(1.871, rel=0.05)
    assert voltage.max() - voltage[-1] > 0.005


def test_eneloop_self_discharge(simulate):
    stored = simulate("Rest for 42 days", None, LUMPED, "EneloopAA")[
        "Stored charge [A.h]"
    ].data
    assert 0.03 < 1 - stored[-1] / stored[0] < 0.12


@pytest.mark.parametrize("model", [NiMHModel, ReducedNiMHModel])
def test_eneloop_impedance_at_1_khz(model):
    simulation = pybamm.EISSimulation(
        model(), parameter_values=pybamm.ParameterValues("EneloopAA")
    )
    assert 0.010 < abs(simulation.solve([1000]).impedance[0]) < 0.035


def test_insight_capacity(simulate):
    solution = simulate("Discharge at 1C until 6 V", cell="Insight2001")
    assert solution["Discharge capacity [A.h]"].data[-1] == pytest.approx(
        5.995, rel=0.03
    )


def test_insight_pulses_along_one_discharge(simulate, reference_data):
    _, ocv, out, back = table(reference_data / "data/hev/insight_hppc.csv")[:, 8:1:-1]
    pulses = [
        "Rest for 1 hour",
        "Discharge at 32.5 A for 18 s",
        "Rest for 32 s",
        "Charge at 24.4 A for 2 s",
    ]
    # A tenth of the capacity, less what the pulses took.
    onward = f"Discharge at 6.5 A for {(0.5995 * 3600 - 32.5 * 18 + 24.4 * 2) / 6.5} s"
    steps = [f"Discharge at 6.5 A for {1.199 * 3600 / 6.5} s", *[*pulses, onward] * 7]
    ends = np.array(
        [
            s["Voltage [V]"].data[-1]
            for s in simulate(steps, cell="Insight2001").cycles[0].steps[1:]
        ]
    )
    rested, low, between, high, _ = ends.reshape(7, 5).T
    assert rested == pytest.approx(ocv, abs=0.06)
    assert (rested - low) / 32.5 == pytest.approx(out, rel=0.15)
    assert (high - between) / 24.4 == pytest.approx(back, rel=0.15)


@pytest.mark.parametrize("cell", ["EneloopAA", "Insight2001"])
def test_real_cells_reverse_to_a_hydrogen_plateau(cell, simulate):
    solution = simulate("Discharge at 0.2C for 2 hours", 0.1, cell=cell)
    assert solution.termination == "final time"
    assert -0.3 < solution["Cell voltage [V]"].data[-1] < 0
