"""Finding the best values, and letting go of those the data leave free."""

from typing import Any

import numpy as np
from scipy.optimize import least_squares

from ._problem import Problem
from ._unknowns import DETERMINED

_MAX_ITERATIONS = 60
# Letting parameters go may raise the error by this factor, plus this many V a cell.
_TOLERATED_FACTOR, _TOLERATED_VOLTS = 1.1, 3e-4


def optimise(problem: Problem, start: np.ndarray, bar: Any) -> tuple[np.ndarray, bool]:
    """The best z, and whether the optimiser converged."""

    def jacobian(shifted: np.ndarray) -> np.ndarray:
        bar.set_postfix_str(f"{1e3 * problem.rms(shifted - 1):.2f} mV", refresh=False)
        bar.update()
        return problem.regularised_jacobian(shifted - 1)

    if not len(start):
        return start, True
    # Shifted from 0, where SciPy would start with a vanishing trust region.
    result = least_squares(
        lambda shifted: problem.regularised_residuals(shifted - 1),
        np.clip(start + 1, *(problem.bounds + 1)),
        jacobian,
        bounds=problem.bounds + 1,
        ftol=1e-4,
        xtol=1e-5,
        gtol=None,
        max_nfev=_MAX_ITERATIONS + 5 * len(start),
    )
    return result.x - 1, result.status > 0


def optimise_sparingly(problem: Problem, bar: Any) -> tuple[np.ndarray, bool]:
    """The same, with undetermined parameters back at their start where that is cheap.

    Left free, they wander to extremes for a gain that is only the model's own error.
    """
    z, converged = optimise(problem, problem.origin, bar)
    tolerated = _TOLERATED_FACTOR * problem.rms(z) + _TOLERATED_VOLTS
    needed = {unknown for unknown in problem.unknowns if unknown.owner is not None}
    while len(z):
        before = problem.unknowns
        doubts = problem.deviations(z) * [unknown not in needed for unknown in before]
        if doubts.max() < DETERMINED:
            break
        worst = int(doubts.argmax())
        problem.vary([*before[:worst], *before[worst + 1 :]])
        trial = optimise(problem, np.delete(z, worst), bar)
        if problem.rms(trial[0]) <= tolerated:
            z, converged = trial
        else:
            problem.vary(before)
            needed.add(before[worst])
    return z, converged
