"""The statements of Pan, Srinivasan and Wang (2002), sections 4 to 5.3."""

import numpy as np
import pybamm
import pytest

from pybamm_nimh.parameters import margules_potential, nernst_potential

RATES = (0.1, 0.25, 0.5, 1, 2, 4)


@pytest.fixture(scope="module")
def charges(simulate):
    """Each rate's variables against the charge put in, in A.h."""

    def against_input(rate):
        solution = simulate(f"Charge at {rate}C until 125 Ah", 0)
        return lambda name, amp_hours: solution[name](
            np.asarray(amp_hours) / 95 / rate * 3600
        )

    return {rate: against_input(rate) for rate in RATES}


def test_the_module_gives_its_capacity_and_less_at_high_rate(simulate):
    capacities = []
    for rate, cut_off in ((0.1, 10.5), (1, 10), (2, 9.5), (3, 8)):
        solution = simulate(
            f"Discharge at {rate}C until {cut_off} V", cell="Pan2002_module"
        )
        assert solution["Voltage [V]"].data[-1] == pytest.approx(cut_off)
        times = solution.t[solution["Voltage [V]"].data >= 10.5]
        capacities.append(solution["Discharge capacity [A.h]"](times[-1]))
        assert solution["Discharge capacity [A.h]"].data[-1] > 80
    assert 95 <= capacities[0] <= 100
    assert (np.diff(capacities) < 0).all()


def test_proton_diffusion_does_not_limit(simulate):
    name = "Positive particle diffusivity [m2.s-1]"
    faster = {name: 10 * pybamm.ParameterValues("Pan2002")[name]}
    usual, quick = (
        simulate("Discharge at 3C until 0.8 V", changes=c) for c in ({}, faster)
    )
    times = np.linspace(0, 0.99 * usual.t[-1], 200)
    assert quick["Voltage [V]"](times) == pytest.approx(
        usual["Voltage [V]"](times), abs=2e-3
    )


@pytest.mark.parametrize("rate", RATES)
def test_oxygen_takes_over_between_85_and_105_ah(charges, rate):
    early, late = charges[rate]("Oxygen evolution current [A]", [85, 105]) / (95 * rate)
    assert early < 0.03
    assert late > 0.85


@pytest.mark.parametrize("rate", RATES)
def test_the_voltage_is_flat_then_steep_then_level(charges, rate):
    at = charges[rate]
    start, flat_end, knee, top, level, end = at(
        "Voltage [V]", [25, 80, 90, 100, 118, 124]
    )
    assert (top - knee) / 10 > 5 * abs(flat_end - start) / 55
    assert abs(end - level) < 1e-3
    evolution = at("Oxygen evolution current [A]", 124)
    assert at("Oxygen recombination current [A]", 124) == pytest.approx(
        evolution, rel=0.005
    )


def test_least_charge_is_lost_at_middle_rates(charges):
    ranked = sorted(
        RATES, key=lambda rate: charges[rate]("Oxygen evolution charge [A.h]", 90)
    )
    assert ranked[0] in (0.5, 1)
    assert set(ranked[-2:]) == {0.1, 4}


def test_the_papers_charge_reaches_100_ah_within_three_hours_of_holding(simulate):
    steps = [
        "Charge at 20 A until 14.35 V",
        "Hold at 14.35 V for 3 hours or until 100 Ah",
    ]
    solution = simulate(steps, 0, cell="Pan2002_module")
    assert "100 Ah" in solution.termination
    assert solution["Discharge capacity [A.h]"].data[-1] == pytest.approx(-100)


def test_the_nickel_curves_are_88_5_mv_apart_at_half_charge():
    values = pybamm.ParameterValues("Pan2002")
    charge, discharge = (
        values[f"Positive electrode {b} OCP [V]"](0.5) for b in ("charge", "discharge")
    )
    assert charge - discharge == pytest.approx(0.0885, abs=1e-4)


def test_the_theoretical_potentials_are_steeper_than_the_fit(simulate):
    fitted = pybamm.ParameterValues("Pan2002")["Positive electrode OCP [V]"]
    rises = [u(0.6) - u(0.4) for u in (fitted, margules_potential, nernst_potential)]
    assert min(rises[1:]) > 5 * rises[0]
    # Eq. 18 by hand.
    assert margules_potential(0.5) == pytest.approx(0.3854 + 0.23745 / 19.97)
    assert rises[2] == pytest.approx(2 * np.log(1.5) / 38.94)
    changes = {"Positive electrode OCP [V]": nernst_potential}
    rest = simulate(
        "Rest for 1 second", 0.5, {"open-circuit potential": "single"}, changes=changes
    )
    assert rest["X-averaged positive electrode open-circuit potential [V]"](
        0
    ) == pytest.approx(0.3854)
