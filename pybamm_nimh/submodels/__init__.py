"""The base for a submodel of your own, and the particles that can be swapped in."""

from ._base import Submodel
from ._particle import FickianParticle, PolynomialParticle

__all__ = ["FickianParticle", "PolynomialParticle", "Submodel"]
