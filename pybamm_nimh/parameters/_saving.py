"""Writing cell files."""

import numbers
import tomllib
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pybamm

from .._citations import BIBTEX
from .._output import FilePath, atomic_write
from ._expression import FUNCTIONS, Expression
from ._loading import FORMAT_VERSION, MAX_BYTES, from_document
from ._schema import SCHEMA
from ._values import Law, Table, provenance

_INFIX = {
    pybamm.Addition: "+",
    pybamm.Subtraction: "-",
    pybamm.Multiplication: "*",
    pybamm.Division: "/",
    pybamm.Power: "**",
}
_CALLS = {"minimum": "min", "maximum": "max", "absolutevalue": "abs"}
_NOT_PARAMETERS = ("citations", "chemistry")


def save_parameters(
    values: pybamm.ParameterValues | Mapping[str, Any],
    path: FilePath,
    *,
    description: str | None = None,
    overwrite: bool = False,
) -> None:
    """Write a cell as one self-contained file, whole or not at all.

    Parameters
    ----------
    values : pybamm.ParameterValues
        A value you have set yourself is saved as "assumed". A Python function is saved
        as the expression it computes.
    path : str or path
    description : str, optional
        By default, that of the cell the values came from.
    overwrite : bool, optional
        Replace the file if it exists.

    Raises
    ------
    ValueError
        If the file would not load again, with every reason.
    """
    import tomli_w

    entries, problems = {}, []
    for name, value in values.items():
        if name in _NOT_PARAMETERS:
            continue
        record = provenance(value)
        try:
            entry = _entry(name, value)
        except ValueError as error:
            problems.append(f'{path}: "{name}" {error}.')
        else:
            entries[name] = {**entry, "status": record.status, "source": record.source}
    if problems:
        raise ValueError("\n".join(problems))
    text = tomli_w.dumps(
        {
            "format_version": FORMAT_VERSION,
            "description": describe_cell(values)
            if description is None
            else description,
            "citations": [_citation_text(c) for c in values.get("citations") or []],
            "parameters": entries,
        }
    )
    if len(text.encode()) > MAX_BYTES:
        raise ValueError(f"{path}: a cell file may not exceed {MAX_BYTES // 1000} kB.")
    from_document(tomllib.loads(text), Path(path))
    with atomic_write(path, overwrite) as scratch:
        scratch.write_bytes(text.encode())


def describe_cell(values: pybamm.ParameterValues | Mapping[str, Any]) -> str:
    """The description of the cell that most of these values came from."""
    cells = Counter(
        cell for value in values.values() if (cell := provenance(value).cell)
    )
    return max(cells, key=cells.__getitem__, default="")


def _citation_text(citation: Any) -> str:
    citation = citation if isinstance(citation, str) else citation[0]
    keys = {entry: key for key, entry in BIBTEX.items()}
    return getattr(citation, "text", keys.get(citation, citation))


def _entry(name: str, value: Any) -> dict[str, Any]:
    if isinstance(value, pybamm.Scalar):
        value = value.value
    if isinstance(value, numbers.Real):
        return {"value": float(value)}
    if isinstance(value, Law):
        return value.entry()
    arguments = tuple(SCHEMA[name].arguments) if name in SCHEMA else ()
    if isinstance(value, tuple) and arguments and len(value[1][0]) == 1:
        return Table(value[1][0][0], value[1][1], arguments).entry()
    if not arguments or not (callable(value) or isinstance(value, pybamm.Symbol)):
        raise ValueError(
            f"is {_kind(value)}, which a cell file cannot hold; set a number"
        )
    # Tracing through PyBaMM serves functions, symbols and what `from_json` gives alike.
    stand_ins = {argument: pybamm.Variable(argument) for argument in arguments}
    if isinstance(value, pybamm.ExpressionFunctionParameter):
        symbol, arguments = value.child, tuple(value.func_args)
    elif isinstance(value, pybamm.Symbol):
        symbol = value
    else:
        try:
            symbol = pybamm.convert_to_symbol(value(*stand_ins.values()))
        except Exception as error:  # The user's function may fail in any way.
            raise ValueError(f"cannot be written as an expression: {error}") from None
    if isinstance(symbol, pybamm.Interpolant) and symbol.interpolator == "linear":
        at = symbol.children[0]
        if at.name == arguments[0] or (at == pybamm.t and arguments == ("t",)):
            return Table(
                symbol.x[0].tolist(), np.ravel(symbol.y).tolist(), arguments
            ).entry()
    where: dict[str, str] = {}
    return Expression(_text(symbol, arguments, where), arguments, where).entry()


def _kind(value: object) -> str:
    if isinstance(value, pybamm.InputParameter):
        return "an input parameter"
    return f"a {type(value).__name__}"


def _text(
    node: pybamm.Symbol, arguments: tuple[str, ...], where: dict[str, str]
) -> str:
    """A symbol as an expression; the parameters it uses are added to `where`."""
    if isinstance(node, pybamm.Scalar):
        return f"({float(node.value)!r})" if node.value < 0 else repr(float(node.value))
    if isinstance(node, pybamm.Variable | pybamm.Parameter) and node.name in arguments:
        return node.name
    if isinstance(node, pybamm.Time) and "t" in arguments:
        return "t"
    parts = [_text(child, arguments, where) for child in node.children]
    if isinstance(node, pybamm.Parameter | pybamm.FunctionParameter):
        known = {target: short for short, target in where.items()}
        short = known.get(node.name, f"p{len(where) + 1}")
        where[short] = node.name
        return f"{short}({', '.join(parts)})" if parts else short
    if type(node) in _INFIX:
        return f"({parts[0]} {_INFIX[type(node)]} {parts[1]})"
    if isinstance(node, pybamm.Negate):
        return f"(-{parts[0]})"
    call = type(node).__name__.lower()
    if (call := _CALLS.get(call, call)) in FUNCTIONS and len(parts) == FUNCTIONS[call][
        0
    ]:
        return f"{call}({', '.join(parts)})"
    raise ValueError(
        f"uses {_kind(node)}, which a cell file cannot hold; use numbers, arithmetic "
        "or a table"
    )
