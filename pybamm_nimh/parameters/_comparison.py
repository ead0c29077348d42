"""Theoretical nickel potentials, which Pan et al. compare with their fitted one."""

from ._expression import Expression
from ._values import Provenance, sourced

_NERNST = "0.3854 + log(x / (1 - x)) / 38.94"
_MARGULES = (
    f"{_NERNST} + (2 * 0.8186 - 4 * 0.8186 * (1 - x) - 2 * 0.9498"
    " + 6 * 0.9498 * (1 - x) - 3 * 0.9498 * (1 - x)**2) / 19.97"
)

#: The Nernst potential against Hg/HgO, in V, of the charged fraction x.
nernst_potential = sourced(
    Expression(_NERNST, ("x",)), Provenance("paper", "Pan et al., eq. 18's first terms")
)
#: The same with two-parameter Margules activities.
margules_potential = sourced(
    Expression(_MARGULES, ("x",)), Provenance("paper", "Pan et al., eq. 18")
)
