import numpy as np
import pytest

from pybamm_nimh import NiMHModel, ReducedNiMHModel

OPTIONS = {
    "particle": ("phase boundary", "sextic profile"),
    "oxygen": "false",
    "hydrogen": "false",
}
RATE = "Negative particle phase boundary rate constant [m.s-1]"
LIMIT = "Negative particle phase boundary stoichiometry"
CORE = "X-averaged negative particle core radius fraction"


@pytest.mark.parametrize("model", [NiMHModel, ReducedNiMHModel])
def test_hydrogen_is_conserved_as_the_core_shrinks_vanishes_and_regrows(
    model, simulate
):
    steps = [
        "Discharge at 2C for 10 minutes",
        "Charge at 1C for 5 minutes",
        "Discharge at 1C for 35 minutes",
        "Rest for 10 minutes",
        "Charge at 1C for 40 minutes",
    ]
    solution = simulate(steps, None, OPTIONS, "Dualfoil51", model, {LIMIT: 0.35})
    held = (
        solution["Hydride stored charge [A.h]"].data
        - solution["Negative electrode double-layer charge [A.h]"].data
    )
    assert held - held[0] == pytest.approx(
        -solution["Discharge capacity [A.h]"].data, abs=1e-4
    )
    cores = [part[CORE].data[-1] for part in solution.cycles[0].steps]
    assert cores[1] > cores[0]
    assert cores[3] < 0.01
    assert cores[4] > 0.6


def test_at_rest_the_phases_obey_the_lever_rule(simulate):
    steps = ["Discharge at 1C for 20 minutes", "Rest for 2 hours"]
    solution = simulate(steps, None, OPTIONS, "Dualfoil51", ReducedNiMHModel)
    mean = 0.786 - 112.68 / 3 / 177.19
    assert solution[CORE].data[-1] ** 3 == pytest.approx((mean - 0.18) / 0.82, rel=1e-3)


def test_with_no_room_for_a_core_it_is_the_plain_particle(simulate):
    step, surface = (
        "Discharge at 3C until 0.9 V",
        "Negative particle surface stoichiometry",
    )
    cored = simulate(
        step,
        None,
        OPTIONS,
        "Dualfoil51",
        ReducedNiMHModel,
        {LIMIT: 0.99},
        var_pts={"r_n": 40},
    )
    plain = simulate(
        step,
        None,
        {**OPTIONS, "particle": "Fickian diffusion"},
        "Dualfoil51",
        ReducedNiMHModel,
    )
    times = np.linspace(30, 1000, 50)
    assert cored[surface](times) == pytest.approx(plain[surface](times), abs=1e-4)


def test_a_fast_boundary_gives_the_shrinking_core_solution(simulate):
    changes = {
        RATE: 1e-4,
        LIMIT: 0.3,
        "Negative particle diffusivity [m2.s-1]": 2.5e-13,
    }
    solution = simulate(
        "Discharge at 1C for 30 minutes",
        None,
        OPTIONS,
        "Dualfoil51",
        ReducedNiMHModel,
        changes,
    )
    delta = 112.68 / 177.19 / 3600 * 4e-6**2 / 2.5e-13 / 3
    drop = 0.3 - solution["Negative particle surface stoichiometry"].data[-1]
    assert drop == pytest.approx(delta * (1 / solution[CORE].data[-1] - 1), rel=0.03)


def test_a_slow_boundary_costs_capacity_at_high_rate_only(simulate):
    def capacity(rate, constant):
        step = f"Discharge at {rate}C until 0.9 V"
        solution = simulate(
            step,
            None,
            OPTIONS,
            "Dualfoil51",
            ReducedNiMHModel,
            {RATE: constant, LIMIT: 0.3},
        )
        return solution["Discharge capacity [A.h]"].data[-1]

    assert capacity(0.1, 1e-9) == pytest.approx(capacity(0.1, 1e-6), rel=0.01)
    assert capacity(3, 1e-9) < 0.7 * capacity(3, 1e-6)


@pytest.mark.parametrize("rate", [1, 3])
def test_it_fills_no_further_than_full_and_then_evolves_hydrogen(rate, simulate):
    options = {"particle": OPTIONS["particle"]}
    solution = simulate(
        f"Charge at {rate}C for {180 / rate} minutes",
        0,
        options,
        "Dualfoil51",
        ReducedNiMHModel,
    )
    assert (
        0.98 < solution["Average negative particle stoichiometry"].data.max() < 1.0001
    )
    assert solution[CORE].data.max() < 1
    assert solution["Hydrogen pressure [Pa]"].data[-1] > 1e5
