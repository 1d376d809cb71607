"""Sizes past which a file is refused before it is loaded."""

from ..._base.errors import InputError
from ..._base.limits import MAX_POINTS

MAX_FILE_BYTES = 2_000_000_000
MAX_UNPACKED_BYTES = 2_000_000_000
MAX_ARCHIVE_MEMBERS = 10_000
MAX_COLUMNS = 16_384
MAX_CELLS = 200_000_000
MAX_SHEET_CELLS = 50_000_000  # a sheet is loaded as a full grid, empty cells included


def check_limit(size: int, limit: int, what: str) -> None:
    """Refuse a size above its limit. `what` is a plural: 'bytes', 'rows'."""
    if size > limit:
        raise InputError(
            f"The file has at least {size:,} {what}; the limit is {limit:,}. "
            "Save only the points and columns that you need."
        )


def check_table(rows: int, columns: int) -> None:
    """Refuse a table that is too large."""
    check_limit(rows, MAX_POINTS, "rows")
    check_limit(columns, MAX_COLUMNS, "columns")
    check_limit(rows * columns, MAX_CELLS, "cells")
