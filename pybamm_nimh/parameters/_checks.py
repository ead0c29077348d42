"""Whether a cell's numbers are possible, alone and together."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pybamm

from ._schema import SCHEMA, Spec


def range_problem(name: str, value: float) -> str | None:
    """What is wrong with one value, if anything."""
    spec = SCHEMA[name]
    if spec.whole and not float(value).is_integer():
        return f'"{name}" is {value:g}, but must be a whole number.'
    if spec.low <= value <= spec.high:
        return None
    return (
        f'"{name}" is {value:g}, but must lie between {spec.low:g} and '
        f"{spec.high:g}.{_hint(name, value, spec)}"
    )


def _hint(name: str, value: float, spec: Spec) -> str:
    if "[" not in name and spec.high <= 1 < value <= 100:
        return " Is it a percentage?"
    if name.endswith("[K]") and -60 < value < 120:
        return " Is it in °C?"
    if name.endswith("[m]") and value > spec.high:
        return " Is it in mm or µm?"
    return ""


def site_density(get: Callable[[str], Any], side: str) -> Any:
    """An electrode's hydrogen sites per plate area, in mol/m²."""
    return (
        get(f"Maximum concentration in {side.lower()} electrode [mol.m-3]")
        * get(f"{side} electrode active material volume fraction")
        * get(f"{side} electrode thickness [m]")
    )


def capacity_ratio(get: Callable[[str], Any]) -> Any:
    """The nickel's capacity over the hydride's."""
    return site_density(get, "Positive") / site_density(get, "Negative")


def charge_reserve(get: Callable[[str], Any]) -> Any:
    """The share of the hydride that is still empty when the nickel is full."""
    return 1 - get("Negative electrode discharge reserve") - capacity_ratio(get)


def problems(numbers: Mapping[str, float]) -> list[str]:
    """Everything wrong with these values. Names that are left out are not judged."""
    judged = {name: range_problem(name, value) for name, value in numbers.items()}
    found = [problem for problem in judged.values() if problem]

    def get(name: str) -> float:
        # NaN fails every comparison below, so one fault is reported once.
        return numbers[name] if judged.get(name, "unknown") is None else np.nan

    for side in ("Negative", "Positive"):
        names = (
            f"{side} electrode porosity",
            f"{side} electrode active material volume fraction",
        )
        if (total := sum(map(get, names))) > 1 + 1e-9:
            found.append(
                f'"{names[0]}" and "{names[1]}" add up to {total:g}, '
                "but may not exceed 1."
            )
    if (reserve := charge_reserve(get)) <= 0:
        found.append(
            f"The hydride has no charge reserve ({reserve:.1%}): it must hold the "
            'nickel\'s capacity plus its "Negative electrode discharge reserve". '
            'Raise "Negative electrode thickness [m]" or "Maximum concentration in '
            'negative electrode [mol.m-3]", or lower the discharge reserve.'
        )
    if get("Lower voltage cut-off [V]") >= get("Upper voltage cut-off [V]"):
        found.append(
            '"Lower voltage cut-off [V]" must be below "Upper voltage cut-off [V]".'
        )
    return found


def typical_symbol(name: str) -> pybamm.Symbol:
    """A parameter, or a function parameter at its typical arguments."""
    arguments = SCHEMA[name].arguments
    if arguments:
        return pybamm.FunctionParameter(name, arguments)
    return pybamm.Parameter(name)


_GUARDED = [
    name
    for name, spec in SCHEMA.items()
    if not spec.optional and name != "Current function [A]"
]


class ParameterGuard(pybamm.Function):
    """A zero that checks every parameter at the moment PyBaMM fills them in.

    A model never sees the `ParameterValues` it is run with, but its expressions do.
    Values that are input parameters are not known yet, and pass unchecked.
    """

    __slots__ = ()

    def __init__(self, *children: pybamm.Symbol) -> None:
        children = children or tuple(map(typical_symbol, _GUARDED))
        super().__init__(_zero, *children, name="function (parameter guard)")

    def create_copy(
        self,
        new_children: list[pybamm.Symbol] | None = None,
        perform_simplifications: bool = True,
    ) -> pybamm.Symbol:
        children = new_children or self.children
        if any(isinstance(child, pybamm.Parameter) for child in children):
            return ParameterGuard(*children)
        found = problems(
            {
                name: np.asarray(child.evaluate()).item()
                for name, child in zip(_GUARDED, children, strict=True)
                if child.is_constant()
            }
        )
        if found:
            raise ValueError("\n".join(found))
        return pybamm.Scalar(0)


def _zero(*values: object) -> float:
    return 0.0
