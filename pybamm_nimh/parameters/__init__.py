"""Where a cell's values come from, and potentials to compare with."""

from ._comparison import margules_potential, nernst_potential
from ._loading import read_cell
from ._values import Provenance, provenance, with_source

__all__ = [
    "Provenance",
    "margules_potential",
    "nernst_potential",
    "provenance",
    "read_cell",
    "with_source",
]
