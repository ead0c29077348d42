"""Measurements in, fitted cells out. The functions are at the package's top level."""

from ._fit_result import Comparison, Estimate, Fit
from ._measurement import Measurement

__all__ = ["Comparison", "Estimate", "Fit", "Measurement"]
