"""Reading users' tables: CSV, TSV and xlsx as people really save them."""

from ._headers import split_header
from ._limits import check_file
from ._read import read_table
from ._rows import NoHeaderError, list_names
from ._table import Table, quote

__all__ = [
    "NoHeaderError",
    "Table",
    "check_file",
    "list_names",
    "quote",
    "read_table",
    "split_header",
]
