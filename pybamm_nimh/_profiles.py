"""The polynomial particle profiles of Subramanian, Ritter and White (2001).

Under a dimensionless flux δ each puts the surface at mean − δ·instant − Σ w, where
dw/dτ = rate·(weight·δ − w). The paper solves constant δ; the problem is linear, so
the same modes hold for any history.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Profile:
    """The instant part of the surface's lag, and each mode's (rate, weight)."""

    instant: float
    modes: tuple[tuple[float, float], ...] = ()


def _sextic_modes() -> tuple[tuple[float, float], ...]:
    # Eq. 38 unrounded: the rates solve λ² − 119 λ + 1890 = 0, the weights sum to 1/5,
    # and eqs. 35–37 make Σ rate·weight = 13.
    spread = math.sqrt(119**2 - 4 * 1890)
    fast, slow = (119 + spread) / 2, (119 - spread) / 2
    weight = (13 - slow / 5) / spread
    return (fast, weight), (slow, 1 / 5 - weight)


PROFILES = {
    "uniform": Profile(0),
    "quadratic": Profile(1 / 5),
    # Eq. 33 is printed with 2/5, but eq. 32 gives 2/35.
    "quartic": Profile(1 / 7, ((35, 2 / 35),)),
    "sextic": Profile(0, _sextic_modes()),
}
