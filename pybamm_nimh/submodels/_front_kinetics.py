"""How fast the boundary between two hydride phases moves."""

import pybamm


def front_velocity(
    rate_constant: pybamm.Symbol,
    occupancy: pybamm.Symbol,
    equilibrium_occupancy: pybamm.Symbol,
) -> pybamm.Symbol:
    """Speed of the boundary, positive when the new phase grows (Adhoum et al., eq. 8).

    `occupancy` is the new phase's, at the boundary. Growth is never faster than
    `rate_constant`, whose units the result has. Retreat has no bound: the law has a
    pole at zero occupancy, which the caller must keep clear of.
    """
    # 1 - ((1 - θ)/θ) θeq/(1 - θeq), over one denominator so that θeq gives exactly 0.
    excess = occupancy - equilibrium_occupancy
    return rate_constant * excess / (occupancy * (1 - equilibrium_occupancy))
