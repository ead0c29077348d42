"""Refusing arguments that have no physical meaning, by name."""

import numpy as np
from numpy.typing import ArrayLike


def finite(**values: ArrayLike) -> None:
    _require(values, "a finite number", -np.inf, np.inf)


def positive(**values: ArrayLike) -> None:
    _require(values, "positive and finite", 0, np.inf)


def not_negative(**values: ArrayLike) -> None:
    _require(values, "zero or positive, and finite", np.nextafter(0, -1), np.inf)


def fraction(**values: ArrayLike) -> None:
    _require(values, "between 0 and 1, exclusive", 0, 1)


def up_to_one(**values: ArrayLike) -> None:
    _require(values, "above 0 and at most 1", 0, np.nextafter(1, 2))


def single(**values: object) -> None:
    for name, value in values.items():
        if np.asarray(value).ndim:
            raise TypeError(f"{name} must be one number, not an array or a list.")


def _require(values: dict[str, ArrayLike], rule: str, low: float, high: float) -> None:
    for name, value in values.items():
        array = np.asarray(value)
        if array.dtype.kind not in "iuf":
            raise TypeError(f"{name} must be a real number, not {value!r}.")
        wrong = array[~((array > low) & (array < high))]
        if wrong.size:
            verb = "holds" if array.ndim else "is"
            raise ValueError(f"{name} {verb} {wrong[0]:g}, but must be {rule}.")
