"""Gathering the rows under a header into columns."""

import re
from array import array
from collections.abc import Iterable, Sequence
from pathlib import Path

from ._limits import check_shape
from ._numbers import BREAK, looks_like_data
from ._rows import Header, Row, filled, is_comment, is_rule

#: Some consecutive rows: their line numbers and their cells.
Block = tuple[Sequence[int], Sequence[list[str]]]
BLOCK_ROWS = 500

_SUMMARIES = frozenset(
    ["total", "totals", "sum", "mean", "average", "min", "max", "summe", "mittelwert"]
)
_NO_DIGIT_FIRST = re.compile(r"\n(?!-?\d)")


def collect(
    path: Path, header: Header, blocks: Iterable[Block]
) -> tuple[Sequence[int], list[str]]:
    """The line numbers and the columns of the data under `header`."""
    body = _Body(path, header)
    for lines, rows in blocks:
        body.add(lines, rows)
    if not body.lines:
        raise ValueError(
            f"{path}: there are no data under the header on line {header.rows[0][0]}."
        )
    return body.lines, [BREAK.join(part) for part in body.parts]


class _Body:
    def __init__(self, path: Path, header: Header) -> None:
        self.path, self.width = path, len(header.names)
        check_shape(path, 0, self.width)
        self.last_header_line = header.rows[-1][0]
        self.repeats = [cells for _, cells in header.rows]
        self.lines = array("q")
        self.parts: list[list[str]] = [[] for _ in header.names]
        # A footer is one only if no data follow it, and else a row like any other.
        self.footer: list[Row] = []

    def add(self, lines: Sequence[int], rows: Sequence[list[str]]) -> None:
        # Nearly every block of a long log is plain data, and needs no sifting.
        if self.lines and not self.footer and len(set(map(len, rows))) == 1:
            columns = list(zip(*rows, strict=True))
            if (
                len(columns) >= self.width
                and not any(map(any, columns[self.width :]))
                and all(rows[-1][:2])
                and not _NO_DIGIT_FIRST.search(BREAK + BREAK.join(columns[0]))
            ):
                self._store(lines, columns[: self.width])
                return
        if kept := self._sift(zip(lines, rows, strict=True)):
            lines, rows = zip(*kept, strict=True)
            self._store(lines, list(zip(*rows, strict=True)))

    def _store(self, lines: Sequence[int], columns: Sequence[Sequence[str]]) -> None:
        self.lines.extend(lines)
        check_shape(self.path, len(self.lines), self.width)
        for part, column in zip(self.parts, columns, strict=True):
            joined = BREAK.join(map(str.strip, column))
            if joined.count(BREAK) >= len(column):
                joined = BREAK.join(" ".join(cell.split()) for cell in column)
            part.append(joined)

    def _sift(self, rows: Iterable[Row]) -> list[Row]:
        kept: list[Row] = []
        for line, raw in rows:
            cells = filled(raw) if line > self.last_header_line else []
            if not cells or is_comment(cells) or cells in self.repeats:
                continue
            if len(cells) > self.width:
                raise ValueError(
                    f"{self.path}, line {line}: {len(cells)} cells stand under "
                    f"{self.width} column names. Name every column, or if commas mark "
                    "decimals, save with another delimiter (delimiter=, --delimiter)."
                )
            row = line, cells + [""] * (self.width - len(cells))
            if not (self.lines or kept):
                kept += [] if is_rule(cells) else [row]
            elif self._is_footer(cells):
                self.footer.append(row)
                check_shape(self.path, len(self.footer), self.width)
            else:
                kept += [*self.footer, row]
                self.footer.clear()
        return kept

    def _is_footer(self, cells: Sequence[str]) -> bool:
        if len(cells) == 1:
            return self.width > 1 and not looks_like_data(cells[0])
        return cells[0].casefold().rstrip(":") in _SUMMARIES
