"""The submodels themselves against Subramanian et al.'s solutions."""

import numpy as np
import pytest

from pybamm_nimh import NiMHModel, ReducedNiMHModel, diffusion

QUIET = {"oxygen": "false", "hydrogen": "false"}
SURFACE = "X-averaged negative particle surface stoichiometry"
# Dualfoil51's hydride: R²/D in s, and δ on the scale of its capacity at 3C.
DIFFUSION_TIME = 4e-6**2 / 2.5e-14
DELTA = 3 * 112.68 / 177.19 / 3600 * DIFFUSION_TIME / 3
# A vanishing double layer hands the particle the applied current at once.
BARE = {"Negative electrode double-layer capacity [F.m-2]": 1e-3}
CASES = [
    ("quadratic profile", "quadratic"),
    ("quartic profile", "quartic"),
    ("sextic profile", "sextic"),
    ("Fickian diffusion", "exact"),
]


def superposed(times, switches, profile):
    """The surface after steps (time, change of δ), by Duhamel's principle."""
    surface = np.full_like(times, 0.786)
    for start, change in switches:
        tau = np.maximum(times - start, 0) / DIFFUSION_TIME
        surface -= (
            (times > start)
            * change
            * (1 - diffusion.surface_concentration(tau, 1, profile))
        )
    return surface


@pytest.mark.parametrize("model", [NiMHModel, ReducedNiMHModel])
@pytest.mark.parametrize(("option", "profile"), CASES)
def test_surface_follows_its_solution_at_constant_current_and_in_pulses(
    model, option, profile, simulate
):
    steps = [
        "Discharge at 3C for 300 s",
        "Rest for 30 s",
        "Charge at 3C for 30 s",
        "Discharge at 3C for 30 s",
    ]
    switches = [(0, DELTA), (300, -DELTA), (330, -DELTA), (360, 2 * DELTA)]
    solution = simulate(
        steps, None, {**QUIET, "particle": option}, "Dualfoil51", model, BARE
    )
    times = np.arange(5.0, 390, 10)
    surface = solution[SURFACE](times)
    assert surface == pytest.approx(superposed(times, switches, profile), abs=3e-5)
    error = abs(surface - superposed(times, switches, "exact")).max() / (DELTA / 5)
    assert (
        error
        < {"quadratic": 1.3, "quartic": 0.85, "sextic": 0.15, "exact": 0.002}[profile]
    )


def test_a_uniform_particle_counts_coulombs(simulate):
    options = {**QUIET, "particle": "uniform profile"}
    solution = simulate("Discharge at 1C for 30 minutes", None, options, "Dualfoil51")
    assert solution[SURFACE].data[-1] == pytest.approx(0.786 - 56.34 / 177.19, abs=1e-4)


def test_fickian_diffusion_takes_a_diffusivity_that_varies(simulate):
    changes = {"Negative particle diffusivity [m2.s-1]": lambda y, T: 2e-13 * y**2}
    options = {**QUIET, "particle": "Fickian diffusion"}
    solution = simulate(
        "Discharge at 1C for 45 minutes",
        None,
        options,
        "Dualfoil51",
        ReducedNiMHModel,
        changes,
    )
    times = np.array([900.0, 2700.0])
    mean = solution["Average negative particle stoichiometry"](times)
    assert mean == pytest.approx(0.786 - 112.68 / 177.19 * times / 3600, abs=1e-4)
    # The slowly varying limit: a lag of δ/5 at the local diffusivity.
    lag = DELTA / 3 / 5 * 2.5e-14 / (2e-13 * mean**2)
    assert mean - solution[SURFACE](times) == pytest.approx(lag, rel=0.04)


@pytest.mark.parametrize(
    ("cell", "soc", "options", "steps"),
    [
        (
            "Insight2001",
            0.5,
            {"particle": "quartic profile"},
            ["Hold at 9 V for 20 minutes"],
        ),
        (
            "Dualfoil51",
            0,
            {
                "particle": "quartic profile",
                "open-circuit potential": "current sigmoid",
            },
            ["Hold at 1 V for 20 minutes"],
        ),
        (
            "Insight2001",
            0,
            {"particle": "quadratic profile"},
            ["Discharge at 1 Ohm for 3 hours", "Charge at 1C for 10 minutes"],
        ),
    ],
)
def test_a_surface_that_jumps_with_the_current_survives_harsh_steps(
    cell, soc, options, steps, simulate
):
    ran = simulate(steps, soc, options, cell).cycles[0].steps
    assert [part.termination for part in ran] == ["final time"] * len(steps)
