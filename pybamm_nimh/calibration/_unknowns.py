"""What a fit may adjust, and which of it the data can determine."""

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pybamm

from .._suggest import suggest
from ..parameters._schema import NOMINAL_CAPACITY, PARALLEL, SCHEMA, SERIES

Bounds = tuple[float, float]
Choice = Sequence[str] | Mapping[str, Bounds | None]

# In order of preference, each with how far a cell may plausibly be from its base: a
# factor, or for voltages a difference.
_USUAL = {
    "Electrode width [m]": 1.2,
    "Positive electrode OCP offset [V]": 0.03,
    "Positive electrode OCP tilt [V]": 0.05,
    "Contact resistance [Ohm]": 0.03,  # V at 1C
    "Positive particle diffusivity [m2.s-1]": 3,
    "Positive particle hysteresis decay rate": 2,
    "Positive electrode reference exchange-current density [A.m-2]": 3,
    "Positive electrode charge OCP offset [V]": 0.015,
    "Oxygen evolution reference exchange-current density [A.m-2]": 10,
    "Negative particle diffusivity [m2.s-1]": 3,
}
_USUAL_THERMAL = {
    "Total heat transfer coefficient [W.m-2.K-1]": 3,
    "Cell specific heat capacity [J.kg-1.K-1]": 1.5,
}
_FIXED = (SERIES, PARALLEL, NOMINAL_CAPACITY, "Current function [A]", "Initial SoC")
# Bounds lie this many plausible distances from the start.
_REACH = 5
# A parameter is determined if the data pin it to within this share of that distance.
DETERMINED = 0.7


@dataclass(frozen=True)
class Unknown:
    """A value to fit, as z: its distance from the start in plausible steps."""

    name: str
    start: float
    step: float
    logarithmic: bool
    bounds: Bounds
    # The measurement it belongs to, if it is no property of the cell.
    owner: int | None = None

    def value(self, z: float) -> float:
        if self.logarithmic:
            return self.start * math.exp(self.step * z)
        return self.start + self.step * z

    def z(self, value: float) -> float:
        moved = math.log(value / self.start) if self.logarithmic else value - self.start
        return moved / self.step

    def slope(self, z: float) -> float:
        """The value's derivative with respect to z."""
        return self.step * (self.value(z) if self.logarithmic else 1)


def _unknown(
    name: str, values: pybamm.ParameterValues, bounds: Bounds | None
) -> Unknown:
    if name not in values:
        raise ValueError(
            f'The cell has no parameter "{name}".{suggest(name, values.keys())}'
        )
    if name in _FIXED or not isinstance(values[name], numbers.Real):
        raise ValueError(
            f'"{name}" cannot be fitted: it is a function or describes the test. '
            "Choose a number, such as a reference exchange-current density."
        )
    start, usual = float(values[name]), (_USUAL | _USUAL_THERMAL).get(name)
    if bounds is not None:
        low, high = bounds
        if not -math.inf < low < high < math.inf:
            raise ValueError(f'The bounds of "{name}" must be finite, the lower first.')
        is_log = low > 0
        step = (math.log(high / low) if is_log else high - low) / (2 * _REACH)
        return Unknown(name, min(max(start, low), high), step, is_log, (low, high))
    is_log = start > 0 and not name.endswith(("[V]", "[Ohm]"))
    if is_log:
        step = math.log(usual or (1.05 if name.endswith("[K]") else 2))
    elif name.endswith("[Ohm]"):
        step = max(
            _USUAL["Contact resistance [Ohm]"] / values[NOMINAL_CAPACITY], start / 2
        )
    else:
        step = usual or (0.03 if name.endswith("[V]") else abs(start) / 2)
    if not step:
        raise ValueError(
            f'"{name}" is 0, so it needs bounds: {{"{name}": (low, high)}}.'
        )
    free = Unknown(name, start, step, is_log, (-math.inf, math.inf))
    low, high = free.value(-_REACH), free.value(_REACH)
    if spec := SCHEMA.get(name):
        low, high = max(low, spec.low), min(high, spec.high)
    return Unknown(name, start, step, is_log, (low, high))


def chosen(choice: Choice, values: pybamm.ParameterValues) -> list[Unknown]:
    """The parameters that the user asked for."""
    if isinstance(choice, str):
        choice = [choice]
    bounds = choice if isinstance(choice, Mapping) else dict.fromkeys(choice)
    return [_unknown(name, values, limits) for name, limits in bounds.items()]


def candidates(values: pybamm.ParameterValues, thermal: bool) -> list[Unknown]:
    """The usual parameters, where this cell has them as numbers."""
    names = [*_USUAL, *(_USUAL_THERMAL if thermal else ())]
    present = [n for n in names if isinstance(values.get(n), numbers.Real)]
    return [
        _unknown(n, values, None)
        for n in present
        if values[n] or n.endswith(("[V]", "[Ohm]"))
    ]


def determinable(jacobian: np.ndarray, noise: float, required: int) -> list[int]:
    """Take the first `required` columns, then each that the others cannot imitate."""
    kept = list(range(required))
    for column in range(required, jacobian.shape[1]):
        effect, others = jacobian[:, column], jacobian[:, kept]
        if kept:
            effect = effect - others @ np.linalg.lstsq(others, effect)[0]
        if np.linalg.norm(effect) * DETERMINED > noise:
            kept.append(column)
    return kept
