"""Reading users' tables: CSV, TSV and xlsx as people really save them."""

from ._headers import split_header
from ._read import read_table
from ._table import Table

__all__ = ["Table", "read_table", "split_header"]
