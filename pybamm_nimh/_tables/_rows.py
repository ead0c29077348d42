"""From rows of cells, of a text file or a sheet, to a header and its columns."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from ._headers import is_unit, split_header, trim
from ._limits import MAX_COLUMNS, check_shape
from ._numbers import BREAK, looks_like_data
from ._table import quote

#: A line number and that line's cells.
Row = tuple[int, list[str]]
HeaderTest = Callable[[Sequence[str]], bool]

_SAMPLE = 20
_BLOCK = 500
_SUMMARIES = frozenset(
    ["total", "totals", "sum", "mean", "average", "min", "max", "summe", "mittelwert"]
)


class NoHeaderError(ValueError):
    """No row of the file names the columns that the caller needs."""


@dataclass(frozen=True)
class Header:
    """A row of names, and how well the rows under it fit it."""

    names: tuple[str, ...]
    rows: tuple[Row, ...]
    score: tuple[float, ...]


def find_header(head: Sequence[Row], is_header: HeaderTest | None) -> Header | None:
    """The row that heads the data best; the first of several equal ones."""
    rows = [(line, _filled(cells[: MAX_COLUMNS + 1])) for line, cells in head]
    rows = [row for row in rows if row[1]]
    counts = [sum(map(looks_like_data, cells)) for _, cells in rows]
    ignored = [_is_comment(cells) or _is_rule(cells) for _, cells in rows]
    best: Header | None = None
    for place, (_, cells) in enumerate(rows):
        if is_header is None:
            if 2 * counts[place] >= sum(map(bool, cells)):
                continue
        elif counts[place] == len(cells) or not is_header(cells):
            continue
        names, start = cells, place + 1
        if start < len(rows) and _is_unit_row(rows[start][1], cells):
            names, start = _with_units(cells, rows[start][1]), start + 1
        elif best and best.rows[-1][0] == rows[place][0]:
            continue
        below = (i for i in range(start, len(rows)) if not ignored[i])
        sample = list(islice(below, _SAMPLE))
        # A wrong delimiter leaves few numbers, or rows that overrun the header.
        fits = [counts[i] * (len(rows[i][1]) <= len(names)) for i in sample]
        score = (
            float(bool(sample) and counts[sample[0]] > 0 and len(names) > 1),
            float(sorted(fits)[len(fits) // 2] if fits else 0),
            float(sum(map(bool, names))),
        )
        if best is None or score > best.score:
            best = Header(tuple(names), tuple(rows[place:start]), score)
        if len(sample) == _SAMPLE and all(fits) and len(names) > 2:
            break
    return best


def no_header(path: Path, likely: Header | None, advice: str) -> NoHeaderError:
    """The refusal of a file in which no row passed the header test."""
    if likely is None:
        return NoHeaderError(
            f"{path}: found no row of column names. Add one above the data, {advice}"
        )
    return NoHeaderError(
        f"{path}: no row names the columns needed; line {likely.rows[0][0]} has "
        f"{list_names(likely.names)}. Rename the columns, {advice}"
    )


def list_names(names: Sequence[str]) -> str:
    """Some headers, for a message."""
    return ", ".join(map(quote, names[:30])) + (", …" if len(names) > 30 else "")


def collect(
    path: Path, header: Header, rows: Iterable[Row]
) -> tuple[Sequence[int], list[str]]:
    """The line numbers and the columns of the data under `header`."""
    width = len(header.names)
    check_shape(path, 0, width)
    lines = array("q")
    parts: list[list[str]] = [[] for _ in range(width)]
    data = _data_rows(path, header, rows)
    while block := list(islice(data, _BLOCK)):
        numbers, cells = zip(*block, strict=True)
        lines.extend(numbers)
        check_shape(path, len(lines), width)
        for part, column in zip(parts, zip(*cells, strict=True), strict=True):
            joined = BREAK.join(map(str.strip, column))
            if joined.count(BREAK) >= len(column):
                joined = BREAK.join(" ".join(cell.split()) for cell in column)
            part.append(joined)
    if not lines:
        raise ValueError(
            f"{path}: there are no data under the header on line {header.rows[0][0]}."
        )
    return lines, [BREAK.join(part) for part in parts]


def _data_rows(path: Path, header: Header, rows: Iterable[Row]) -> Iterator[Row]:
    width, last_header_line = len(header.names), header.rows[-1][0]
    repeats = [cells for _, cells in header.rows]
    # A footer is one only if no data follow it, and else a row like any other.
    held: list[Row] = []
    started = False
    for row in rows:
        line, cells = row
        if line <= last_header_line:
            continue
        if len(cells) != width or not cells[0][:1].isdigit() or not cells[-1]:
            cells = _filled(cells)
            if not cells or _is_comment(cells) or cells in repeats:
                continue
            if len(cells) > width:
                raise ValueError(
                    f"{path}, line {line}: {len(cells)} cells stand under {width} "
                    "column names. Name every column, or if commas mark decimals, "
                    "save with another delimiter (delimiter=, or --delimiter)."
                )
            row = line, cells + [""] * (width - len(cells))
            if not started and _is_rule(cells):
                continue
            if started and _is_footer(cells, width):
                held.append(row)
                check_shape(path, len(held), width)
                continue
        if held:
            yield from held
            held.clear()
        started = True
        yield row


def _filled(cells: Sequence[str]) -> list[str]:
    trimmed = [cell.strip() if cell.isascii() else trim(cell) for cell in cells]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return trimmed


def _is_comment(cells: Sequence[str]) -> bool:
    # "#3" may label a row, and "#N/A" is a spreadsheet's missing value.
    first = cells[0]
    return first.startswith(("#", "//")) and (
        first[1:2] in ("", " ", "#", "/") or len(cells) == 1
    )


def _is_footer(cells: Sequence[str], width: int) -> bool:
    if len(cells) == 1:
        return width > 1 and not looks_like_data(cells[0])
    return cells[0].casefold().rstrip(":") in _SUMMARIES


def _is_rule(cells: Sequence[str]) -> bool:
    return not "".join(cells).strip("-=+|: ")


def _is_unit_row(cells: Sequence[str], names: Sequence[str]) -> bool:
    if len(cells) > len(names):
        return False
    units = [cell.strip("[]()") for cell in cells if cell.strip("[]()-")]
    known = sum(map(is_unit, units))
    return 2 * known > len(units) and not any(map(looks_like_data, units))


def _with_units(names: Sequence[str], units: Sequence[str]) -> list[str]:
    bare = [unit.strip("[]()-") for unit in units] + [""] * len(names)
    return [
        f"{name} [{unit}]" if unit and unit != split_header(name)[1] else name
        for name, unit in zip(names, bare, strict=False)
    ]
