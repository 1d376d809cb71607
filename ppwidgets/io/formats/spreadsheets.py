"""Excel and OpenDocument workbooks. Formulas give their stored values and are never run."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..table import limits, metadata
from ..table.errors import NoTable, damaged
from ..table.options import ReadOptions
from ..table.preview import Layers, Preview
from ..text.tables import CHUNK_ROWS, Chunk, read_rows
from .archives import FAULTS

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_FAR_COLUMN = re.compile(rb' r="[A-Z]{2}')
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell)?(?=[\s/>])([^>]*)>")
_ODS_REPEATS = re.compile(rb"""-repeated=["'](\d{1,18})""")


def _check_extent(rows: int, columns: int) -> None:
    """One stray cell far from the table would make the library allocate the whole grid."""
    if rows * columns > limits.MAX_SHEET_CELLS:
        raise InputError(
            f"A sheet reaches to row {rows:,} and column {columns:,}; the limit is "
            f"{limits.MAX_SHEET_CELLS:,} cells. Clear stray cells, or save it as CSV."
        )


def _check_ods(data: bytes) -> None:
    """A row or a cell may say that it repeats, so a tiny file can describe a vast sheet."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        content = archive.read("content.xml")
    row = column = widest = 0
    for tag in _ODS_TAG.finditer(content):
        repeats = int(found[1]) if (found := _ODS_REPEATS.search(tag[2])) else 1
        if tag[1] is None:
            row = widest = 0
        elif tag[1] == b"-row":
            row, column = row + repeats, 0
        else:
            column += repeats
            if b"value-type" in tag[2]:
                _check_extent(row, widest := max(widest, column))


def _check_xlsx(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                continue
            rows, columns, tail = 0, 26, b""
            with archive.open(name) as file:
                while block := file.read(1 << 22):
                    block, tail = tail + block, block[-200:]
                    far = _FAR_COLUMN.search(block)
                    cells = _FILLED_CELL.findall(block if far else block[-100_000:])
                    for letters in {cell[0] for cell in cells}:
                        number = sum((c - 64) * 26**i for i, c in enumerate(letters[::-1]))
                        columns = max(columns, number)
                    rows = max([rows, *(int(cell[1]) for cell in cells)])
            _check_extent(rows, columns)


def _text(value: Any, decimal: str) -> str:
    if isinstance(value, float):
        whole = value.is_integer() and abs(value) < 1e16
        return str(int(value)) if whole else repr(value).replace(".", decimal)
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return str(value).replace("\0", "")


def _chunks(sheet: Any, decimal: str) -> Iterator[Chunk]:
    rows, done = iter(sheet.to_python()), sheet.start[0]
    while some := [[_text(cell, decimal) for cell in row] for row in islice(rows, CHUNK_ROWS)]:
        yield np.arange(done + 1, done + 1 + len(some)), some
        done += len(some)


def read_workbook(data: bytes, format: str, options: ReadOptions) -> Layers:
    """The sheets of a workbook."""
    import python_calamine as calamine

    def load(name: str) -> Any:
        try:
            return book.get_sheet_by_name(name)
        except calamine.CalamineError as error:
            raise damaged("workbook", error) from error

    def read_sheet(name: str) -> Preview:
        sheet = load(name)
        if sheet.start is None:
            raise NoTable(f"The sheet {name!r} is empty. Choose the one that holds the points.")
        chunks = _chunks(sheet, options.decimal or ".")
        # Sheets added to one of our workbooks are not described by its metadata.
        described = saved if name == "points" or len(names) == 1 else None
        return read_rows(chunks, options, saved=described, format=format)

    try:
        if format == "xlsx":
            _check_xlsx(data)
        elif format == "ods":
            _check_ods(data)
        book = calamine.load_workbook(io.BytesIO(data))
    except calamine.PasswordError as error:
        raise InputError("The workbook has a password. Save a copy without one.") from error
    except (calamine.CalamineError, *FAULTS) as error:
        raise damaged("workbook", error) from error
    names = [s.name for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
    saved = None
    if metadata.COLUMN in names:
        names.remove(metadata.COLUMN)
        rows = load(metadata.COLUMN).to_python()
        saved = metadata.from_pieces(str(cell) for row in rows for cell in row)
    return {name: partial(read_sheet, name) for name in names}
