"""A table whose columns are converted only when they are asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from . import _numbers
from ._headers import split_header
from ._numbers import BREAK


def quote(cell: str) -> str:
    """A file's text, made safe and short enough for a one-line message."""
    shown = "".join(c if c.isprintable() else " " for c in cell[:60])
    return f'"{shown}…"' if len(cell) > 60 else f'"{shown}"'


@dataclass(frozen=True, eq=False)
class Table:
    """The rows under a header, as `read_table` returns them.

    Attributes
    ----------
    path : pathlib.Path
        The file.
    headers : tuple of str
        As written, trimmed. A row of units under them is added in brackets.
    lines : sequence of int
        Where each row is in the file, counted from 1.
    layout : str
        The encoding and delimiter, or the sheet, in words.
    """

    path: Path
    headers: tuple[str, ...]
    lines: Sequence[int] = field(repr=False)
    layout: str
    # One string a column takes a tenth of the memory of one string a cell.
    _columns: Sequence[str] = field(repr=False)
    _decimals: Sequence[str | None] = field(repr=False)
    _delimiter: str | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def text(self, index: int) -> list[str]:
        """The trimmed cells of column `index`."""
        return self._columns[index].split(BREAK)

    def first(self, index: int) -> str:
        """The top cell of column `index`, without the cost of `text`."""
        return self._columns[index].partition(BREAK)[0]

    def where(self, row: int, index: int) -> str:
        """The file, line and column of a cell, to begin a message with."""
        header = quote(self.headers[index])
        return f"{self.path}, line {self.lines[row]}, column {header}"

    def numbers(self, index: int, allow_blank: bool = False) -> np.ndarray:
        """The cells of column `index` as floats.

        Parameters
        ----------
        index : int
            The column's place in `headers`.
        allow_blank : bool
            Give NaN for empty cells and for those such as ``NaN`` or ``n/a``.

        Raises
        ------
        ValueError
            If a cell is not a finite number, or the decimal mark is in doubt.
        """
        column = self._bare(index)
        decimal = self._decimals[index] or self._find_decimal(index, column)
        values = _numbers.to_floats(column, decimal)
        missing = np.flatnonzero(np.isnan(values))
        cells = self.text(index) if missing.size else []
        for row in missing.tolist():
            cell = cells[row]
            if not _numbers.is_blank(cell):
                other = "," if decimal == "." else "."
                hint = f' with the decimal mark "{decimal}" (decimal=, or --decimal)'
                raise ValueError(
                    f"{self.where(row, index)}: {quote(cell)} is not a number"
                    f"{hint if other in cell else ''}."
                )
            if not allow_blank:
                found = quote(cell) if cell else "an empty cell"
                raise ValueError(
                    f"{self.where(row, index)}: found {found} where a number is "
                    "needed. Fill it in, or remove the line."
                )
        return values

    def _bare(self, index: int) -> str:
        _, unit = split_header(self.headers[index])
        return _numbers.without_unit(_numbers.plain(self._columns[index]), unit)

    @cached_property
    def _proven_marks(self) -> set[str]:
        columns = map(self._bare, range(len(self.headers)))
        return set().union(*map(_numbers.proven_marks, columns))

    def _find_decimal(self, index: int, column: str) -> str:
        used = [mark for mark in ".," if mark in column]
        if not used:
            return "."
        if own := _numbers.proven_marks(column):
            return own.pop() if len(own) == 1 else max(".,", key=column.count)
        if len(self._proven_marks) == 1:
            return next(iter(self._proven_marks))
        # Every cell is like 1.234 or 1,234, so only custom is left to go by.
        customary = used == ["."] or (used == [","] and self._delimiter == ";")
        if customary and not (
            self._proven_marks or _numbers.may_count_past_999(column)
        ):
            return used[0]
        cells = self.text(index)
        row = next(row for row, cell in enumerate(cells) if used[0] in cell)
        if not _numbers.looks_like_data(cells[row]):
            return "."
        raise ValueError(
            f'{self.where(row, index)}: the "{used[0]}" in {quote(cells[row])} could '
            "mark decimals or thousands. Give the decimal mark: "
            'decimal="." or decimal="," (--decimal).'
        )
