"""Reading cell files. A stranger's file is data: nothing in it runs."""

import ast
import difflib
import hashlib
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pybamm

from .._citations import BIBTEX
from .._output import FilePath
from ._checks import ParameterGuard, problems, typical_symbol
from ._expression import Expression
from ._schema import SCHEMA
from ._values import STATUSES, Law, Number, Provenance, Table, relabel, sourced

Cell: TypeAlias = pybamm.ParameterValues | FilePath

FORMAT_VERSION = 1
MAX_BYTES = 256_000
MAX_BASES = 8
MAX_ENTRIES = 500
# Terms in one expression once those it refers to are written out.
MAX_TERMS = 3000

_TOP_KEYS = ("format_version", "description", "citations", "base", "parameters")
_ENTRY_KEYS = ("value", "arguments", "where", "source", "status")
_DEFAULT = Provenance("assumed", "The package's default")


class Citation(str):
    """A cell file's citation as BibTeX, which PyBaMM can print."""

    text: str


def load_parameters(path: FilePath) -> pybamm.ParameterValues:
    """Load a cell file.

    Parameters
    ----------
    path : str or path
        A TOML cell file, or the name of an installed cell.

    Returns
    -------
    pybamm.ParameterValues
        The cell, with the source and status of each value; see `provenance`.

    Raises
    ------
    ValueError
        With every fault of the file, one a line.
    """
    if isinstance(path, str) and path in pybamm.parameter_sets:
        return pybamm.ParameterValues(_installed(path))
    if not Path(path).exists():
        names = installed_cells()
        raise FileNotFoundError(
            f"{path} is neither a file nor an installed cell."
            f"{suggest(str(path), names)} Installed cells: {', '.join(names)}."
        )
    return pybamm.ParameterValues(read_cell(path))


def as_values(cell: Cell) -> pybamm.ParameterValues:
    """A checked copy of a cell given as values, a name or a file."""
    values = (
        cell.copy()
        if isinstance(cell, pybamm.ParameterValues)
        else load_parameters(cell)
    )
    values.process_symbol(ParameterGuard())
    return values


def read_cell(path: FilePath) -> dict[str, Any]:
    """Read a cell file into the dictionary that a PyBaMM entry point returns."""
    return _read(Path(path), ())


def installed_cells() -> list[str]:
    """The names of the registered parameter sets that are Ni-MH cells."""
    from importlib.metadata import entry_points

    def builds_on_us(entry: Any) -> bool:
        names = [entry.dist.name, *(entry.dist.requires or ())]
        return any(re.match(r"pybamm[-_.]nimh\b", name, re.I) for name in names)

    entries = entry_points(group="pybamm_parameter_sets")
    return sorted({entry.name for entry in entries if builds_on_us(entry)})


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or nothing."""
    folded = {candidate.casefold(): candidate for candidate in known}
    near = difflib.get_close_matches(name[:120].casefold(), folded, n=1)
    return f' Did you mean "{folded[near[0]]}"?' if near else ""


def _installed(name: str) -> dict[str, Any]:
    values = dict(pybamm.parameter_sets[name])
    if "Negative electrode discharge reserve" not in values:
        raise ValueError(
            f"{name} is not a Ni-MH cell. Installed cells: "
            f"{', '.join(installed_cells())}."
        )
    return values


def _read(path: Path, children: tuple[Path, ...]) -> dict[str, Any]:
    return from_document(_read_toml(path), path, children)


def _read_toml(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise ValueError(f"{path}: there is no such file.")
    with path.open("rb") as file:
        raw = file.read(MAX_BYTES + 1)
    if len(raw) > MAX_BYTES:
        raise ValueError(f"{path}: a cell file may not exceed {MAX_BYTES // 1000} kB.")
    wide = raw.startswith((b"\xff\xfe", b"\xfe\xff"))
    try:
        text = raw.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(f"{path}: this is not UTF-8 text. Save it as UTF-8.") from None
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    try:
        # The parser takes quadratic time over a long dotted key.
        without_arrays = re.sub(r"\.[\deE+-]++\s*+[,\]]", "", text)
        if any(line.count(".") > 300 for line in without_arrays.split("\n")):
            raise RecursionError
        return tomllib.loads(text)
    except RecursionError:
        raise ValueError(f"{path}: its keys or arrays are nested too deeply.") from None
    except ValueError as error:
        raise ValueError(f"{path}: this is not valid TOML: {error}.") from None


def from_document(
    document: dict[str, Any], path: Path, children: tuple[Path, ...] = ()
) -> dict[str, Any]:
    """Check a parsed cell file and turn it into parameter values."""
    _check_version(document.get("format_version"), path)
    found = [
        f'"{key[:80]}" is not a key of a cell file.{suggest(key, _TOP_KEYS)}'
        for key in list(document)[:MAX_ENTRIES]
        if key not in _TOP_KEYS
    ]
    description = _typed(document, "description", "", found)
    citations = _typed(document, "citations", [], found)
    entries = _typed(document, "parameters", {}, found)
    if max(len(entries), len(citations)) > MAX_ENTRIES:
        raise ValueError(f"{path}: a cell file may hold {MAX_ENTRIES} entries at most.")
    if not all(isinstance(citation, str) for citation in citations):
        found.append('"citations" must be a list of texts.')
        citations = []

    values = _base(_typed(document, "base", "", found), path, children)
    cited = [*values.pop("citations", []), *map(_citation, citations)]
    values.pop("chemistry", None)
    for name, entry in entries.items():
        record = _record(name, entry, found)
        try:
            values[name] = sourced(_value(name, entry), record)
        except (ValueError, OverflowError) as error:
            found.append(f'"{name[:120]}" {error}.')
    found += _name_problems(entries, values)
    found += _value_problems(values)
    if found:
        raise ValueError("\n".join(f"{path}: {problem}" for problem in found))
    relabel(values, description)
    # "ecm" sends PyBaMM's initial_soc to "Initial SoC", not to its lithium solver.
    return {**values, "citations": list(dict.fromkeys(cited)), "chemistry": "ecm"}


def _check_version(version: object, path: Path) -> None:
    if type(version) is not int or version < 1:
        raise ValueError(
            f"{path}: a cell file must start with format_version = {FORMAT_VERSION}."
        )
    if version > FORMAT_VERSION:
        raise ValueError(
            f"{path}: its format version is {version}, newer than the "
            f"{FORMAT_VERSION} this release reads. Upgrade pybamm-nimh."
        )


def _typed(document: dict[str, Any], key: str, empty: Any, found: list[str]) -> Any:
    value = document.get(key, empty)
    if isinstance(value, type(empty)):
        return value
    kind = {"str": "a text", "list": "a list", "dict": "a table"}[type(empty).__name__]
    found.append(f'"{key}" must be {kind}.')
    return empty


def _base(base: str, path: Path, children: tuple[Path, ...]) -> dict[str, Any]:
    if not base:
        return {
            name: sourced(spec.default, _DEFAULT)
            for name, spec in SCHEMA.items()
            if spec.default is not None
        }
    if base in pybamm.parameter_sets:
        return _installed(base)
    if not base.lower().endswith(".toml") or not base.isprintable() or len(base) > 250:
        raise ValueError(
            f"{path}: the base {base[:80]!r} is neither an installed cell nor a .toml "
            f"file.{suggest(base, installed_cells())}"
        )
    chain = (*children, path.resolve())
    base_path = path.parent / base
    if base_path.resolve() in chain:
        raise ValueError(f"{path}: its bases form a cycle through {base}.")
    if len(chain) > MAX_BASES:
        raise ValueError(f"{path}: bases may be chained {MAX_BASES} deep at most.")
    return _read(base_path, chain)


def _citation(text: str) -> Citation:
    key = hashlib.sha256(text.encode()).hexdigest()[:12]
    plain = re.sub(r"[{}\\]", "", text)
    citation = Citation(BIBTEX.get(text, f"@misc{{cell{key}, note = {{{plain}}}}}"))
    citation.text = text
    return citation


def _record(name: str, entry: object, found: list[str]) -> Provenance:
    if not isinstance(entry, dict):
        return _DEFAULT
    label = f'"{name[:120]}"'
    found += [
        f'{label} has the unknown key "{key[:80]}".{suggest(key, _ENTRY_KEYS)}'
        for key in list(entry)[:10]
        if key not in _ENTRY_KEYS
    ]
    status, source = entry.get("status"), entry.get("source")
    if status not in STATUSES:
        found.append(f"{label} needs a status: one of {', '.join(STATUSES)}.")
    if not isinstance(source, str) or not source.strip():
        found.append(f"{label} needs a source, as text.")
    return Provenance(str(status), str(source))


def _value(name: str, entry: object) -> float | Law:
    if not isinstance(entry, dict) or "value" not in entry:
        raise ValueError('must be written { value = ..., source = "", status = "" }')
    value = entry["value"]
    if type(value) in (int, float):
        if not np.isfinite(float(value)):
            raise ValueError(f"is {value}, but must be finite")
        return float(value)
    usual = list(SCHEMA[name].arguments) if name in SCHEMA else []
    if not usual:
        raise ValueError("must be a number, written without quotes or a unit")
    arguments, where = entry.get("arguments", usual), entry.get("where", {})
    if not _is_list(arguments, str) or len(arguments) != len(usual):
        raise ValueError(f"must have arguments that stand for {', '.join(usual)}")
    if isinstance(value, str):
        if not isinstance(where, dict) or not _is_list([*where.values()], str):
            raise ValueError('needs a "where" that maps short names to parameters')
        if len(where) > 50:
            raise ValueError("may refer to 50 other parameters at most")
        return Expression(value, tuple(arguments), where)
    if isinstance(value, dict) and value.keys() == {"x", "y"}:
        if not all(_is_list(column, int, float) for column in value.values()):
            raise ValueError("needs x and y as lists of numbers")
        return Table(value["x"], value["y"], tuple(usual))
    raise ValueError("must be a number, an expression, or a table { x = [], y = [] }")


def _is_list(value: object, *kinds: type) -> bool:
    return isinstance(value, list) and all(type(item) in kinds for item in value)


def _name_problems(entries: dict[str, Any], values: dict[str, Any]) -> list[str]:
    used = {
        target
        for value in values.values()
        if isinstance(value, Expression)
        for target in value.where.values()
    }
    unknown = [name for name in entries if name not in SCHEMA and name not in used]
    wanted = [name for name, spec in SCHEMA.items() if not spec.optional]
    return [
        # Suggestions are slow, and twenty are enough to show what went wrong.
        f'"{name[:120]}" is not a parameter, and no expression uses it.'
        + (suggest(name, SCHEMA) if index < 20 else "")
        for index, name in enumerate(unknown)
    ] + [
        f'"{name[:120]}" is missing. Give it, or name a base cell that has it.'
        for name in dict.fromkeys([*wanted, *sorted(used)])
        if name not in values and name not in entries
    ]


def _terms(name: str, values: dict[str, Any], known: dict[str, float]) -> float:
    """The size of an expression with its references written out; inf in a cycle."""
    value = values.get(name)
    if not isinstance(value, Expression):
        return 1
    if name not in known:
        known[name] = np.inf

        def size(node: ast.AST) -> float:
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
                target = value.where.get(node.func.id, "")
                return _terms(target, values, known) * (1 + sum(map(size, node.args)))
            children = ast.iter_child_nodes(node)
            return 1 + sum(size(n) for n in children if isinstance(n, ast.expr))

        try:
            known[name] = size(value.tree)
        except RecursionError:
            return np.inf
    return known[name]


def _value_problems(values: dict[str, Any]) -> list[str]:
    sizes: dict[str, float] = {}
    oversized = [name for name in values if _terms(name, values, sizes) > MAX_TERMS]
    found = [
        f'"{name}" refers to itself, or expands to more than {MAX_TERMS} terms.'
        for name in oversized
    ]
    usable = {name: value for name, value in values.items() if name not in oversized}
    evaluator = pybamm.ParameterValues(usable)
    numbers = {}
    for name, value in usable.items():
        if name not in SCHEMA:
            continue
        try:
            with np.errstate(all="ignore"):
                is_number = isinstance(value, Number)
                result = (
                    value if is_number else evaluator.evaluate(typical_symbol(name))
                )
            numbers[name] = np.asarray(result, dtype=float).item()
        except KeyError:
            continue  # What it lacks has been reported under that name.
        except (ArithmeticError, ValueError, TypeError, RecursionError) as error:
            found.append(f'"{name}" cannot be evaluated: {error or "it divides by 0"}.')
    return found + problems(numbers)
