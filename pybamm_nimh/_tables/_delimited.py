"""Delimited text: its encoding, its delimiter and its rows."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import accumulate, chain, islice
from pathlib import Path

from ._body import BLOCK_ROWS, Block, collect
from ._limits import HEAD_ROWS
from ._numbers import BREAK
from ._rows import HeaderTest, Row, find_header, no_header
from ._table import Table

# The UTF-32 marks begin like the UTF-16 ones, so they come first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DELIMITERS = {
    "\t": "tabs",
    ";": "semicolons",
    ",": "commas",
    "|": "bars",
    "  ": "runs of spaces",
    " ": "spaces",
}
_SPELLED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
# A unit in brackets stays with the name before it.
_GAPS = {" ": re.compile(r"\s(?<!\s\s)\s*(?![\s(\[])"), "  ": re.compile(r"\s{2,}")}
_LONGEST_LINE = 100_000
_END = "\x00"


def read_delimited(
    path: Path,
    data: bytes,
    is_header: HeaderTest | None,
    encoding: str | None,
    delimiter: str | None,
    decimal: str | None,
) -> Table:
    """The table in a text file's content."""
    data, encoding = _to_utf8(path, data, encoding)
    head = [line[:_LONGEST_LINE] for line in islice(_lines(data), HEAD_ROWS)]
    heads = {mark: _head_rows(path, head, mark) for mark in _choices(head, delimiter)}
    found = {
        mark: header
        for mark, rows in heads.items()
        if (header := find_header(rows, is_header))
    }
    if not found:
        others = filter(None, (find_header(rows, None) for rows in heads.values()))
        raise no_header(
            path,
            max(others, key=lambda header: header.score, default=None),
            "or give the delimiter or the encoding (delimiter=, encoding=; "
            "--delimiter, --encoding).",
        )
    # Spaces also stand inside names and dates, so they are the last resort.
    usual = [m for m in found if m not in _GAPS and all(found[m].score)]
    mark = max(usual or found, key=lambda mark: found[mark].score)
    header = found[mark]
    lines, columns = collect(path, header, _blocks(path, _lines(data), mark))
    if mark in _GAPS and not all(columns[-1].split(BREAK)):
        line = lines[columns[-1].split(BREAK).index("")]
        raise ValueError(
            f"{path}, line {line}: there are fewer values than the {len(columns)} "
            "names, so spaces do not show which is which. Save with tabs or commas, "
            "or give the delimiter (delimiter=, or --delimiter)."
        )
    layout = f"{encoding} text separated by {_DELIMITERS.get(mark, repr(mark))}"
    decimals = [decimal] * len(columns)
    return Table(path, header.names, lines, layout, columns, decimals, mark)


def _to_utf8(path: Path, data: bytes, encoding: str | None) -> tuple[bytes, str]:
    chosen = encoding or _find_encoding(data)
    try:
        text = data.decode(chosen, "replace" if chosen != encoding else "strict")
    except LookupError:
        raise ValueError(
            f'"{encoding}" is not an encoding (encoding=, or --encoding). '
            'Usual ones are "utf-8", "utf-16" and "cp1252".'
        ) from None
    except UnicodeError:
        raise ValueError(
            f'{path} is not "{encoding}" text. Give another encoding (encoding=, '
            "or --encoding), or none to have it detected."
        ) from None
    # Loggers pad with zeros, and DOS ends a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise ValueError(
            f"{path} is not text or an xlsx workbook. Export it as CSV, or if it is "
            "text, give its encoding (encoding=, or --encoding)."
        )
    if not text or text.isspace():
        raise ValueError(f"{path} is empty.")
    return text.encode(errors="replace"), chosen


def _find_encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    for high, low, encoding in (odd, even, "utf-16-le"), (even, odd, "utf-16-be"):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    try:
        data.decode()
    except UnicodeDecodeError:
        # Code pages agree on digits, so a wrong one garbles a name, never a value.
        return "cp1252"
    return "utf-8"


def _lines(data: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(data), encoding="utf-8")


def _choices(head: list[str], delimiter: str | None) -> list[str]:
    if delimiter is not None:
        mark = _SPELLED.get(delimiter.lower(), delimiter)
        if len(mark) != 1 or mark in '"\r\n\x00':
            raise ValueError(
                'The delimiter (delimiter=, or --delimiter) is one character, "tab" '
                f'or "space", not {delimiter!r}.'
            )
        return [mark]
    if declared := re.fullmatch(r'"?sep=([^"\n])"?\s*', head[0], re.IGNORECASE):
        return [declared[1]]
    return [m for m in _DELIMITERS if any(m in line for line in head)] or [","]


def _head_rows(path: Path, head: list[str], mark: str) -> list[Row]:
    rows: list[Row] = []
    # The head may end inside a quotation; reading the whole file reports real faults.
    with suppress(ValueError):
        for block in _blocks(path, head, mark):
            rows.extend(zip(*block, strict=True))
    return rows


def _blocks(path: Path, lines: Iterable[str], mark: str) -> Iterator[Block]:
    if mark in _GAPS:
        gap, mark = _GAPS[mark], "\t"
        lines = (gap.sub("\t", line.strip().removeprefix("# ")) for line in lines)
    # An open quotation swallows the end marker, which is how it is noticed.
    reader = csv.reader(chain(lines, [_END]), delimiter=mark, skipinitialspace=True)
    while True:
        first, faulty = reader.line_num + 1, False
        rows: list[list[str]] = []
        try:
            rows.extend(islice(reader, BLOCK_ROWS))
        except csv.Error:
            faulty = True
        starts: Sequence[int] = range(first, reader.line_num + 2)
        if len(starts) != len(rows) + 1:
            heights = (1 + "".join(cells).count("\n") for cells in rows)
            starts = list(accumulate(heights, initial=first))
        last = not faulty and "".join(rows[-1]).endswith(_END)
        if last:
            faulty = rows.pop() != [_END]
        if rows:
            yield starts[: len(rows)], rows
        if faulty:
            raise ValueError(
                f"{path}, line {starts[len(rows)]}: a quotation mark is never closed, "
                "or a cell is too long."
            )
        if last:
            return
