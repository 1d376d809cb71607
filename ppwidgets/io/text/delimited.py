"""Text with commas, semicolons, tabs, bars or spaces between its cells."""

import csv
import dataclasses
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from ..._base.errors import InputError
from ..._base.notes import Message, Option
from ..table import metadata
from ..table.cells import is_number
from ..table.errors import NoTable, OptionNeeded, damaged
from ..table.headers import HEAD_ROWS, Row, find_header, is_data
from ..table.limits import check_table
from ..table.options import SEPARATORS, ReadOptions
from ..table.preview import Preview
from .tables import CHUNK_ROWS, Chunk, read_rows

_LONGEST_CELL = 2**31 - 1
_LINE_END = re.compile(r"\r\n|\r|\n")


def _lines(data: bytes, encoding: str) -> Iterator[str]:
    with io.TextIOWrapper(io.BytesIO(data), encoding, newline="") as file:
        while lines := file.readlines(1 << 16):
            # Joined files have byte-order marks inside; DOS ends a file with Ctrl-Z.
            if any(sign in "".join(lines) for sign in "\0\ufeff\x1a"):
                lines = [line.lstrip("\ufeff").rstrip("\0\x1a") for line in lines]
                if any("\0" in line for line in lines):
                    raise damaged("file", ValueError("it has NUL characters among its text"))
            yield from lines


def _rows(lines: Iterable[str], separator: str) -> "csv._reader":  # type: ignore[name-defined]
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _score(lines: list[str], separator: str) -> tuple[bool, bool, float]:
    """How well a separator does: names found, most rows usable, and text that became numbers."""
    rows = [row for line in lines for row in _rows([line], separator)]
    try:
        named = find_header(rows, list(range(len(rows))), None, separator == " ").names_coordinates
    except InputError:
        named = False
    data = [row for row in rows if is_data(row)]
    digits = sum(len(cell.strip()) for row in data for cell in row if is_number(cell))
    # Spaces also split labels such as "Plot 12", so they must do much better to win.
    return (
        named and bool(data),
        2 * len(data) >= len(rows),
        (digits + len(data)) / (1.5 if separator == " " else 1),
    )


def _find_separator(lines: list[str]) -> str:
    if lines and (hint := re.fullmatch(r'"?sep=(.)"?', lines[0].rstrip("\r\n"), re.I)):
        return hint[1]
    if ours := re.search(rf'([\t;,|]) *"?{metadata.COLUMN}', "".join(lines)):
        return ours[1]
    present = [sign for sign in SEPARATORS if any(sign in line for line in lines)]
    return max(present, key=lambda sign: _score(lines, sign), default=",")


def _check_quotes(row: Row, number: int, separator: str) -> None:
    """An inch sign or a ditto mark opens a quotation, which would swallow the rows below."""
    for cell in row:
        lines = _LINE_END.split(cell)[1:]
        if any(is_data(line.split(separator)) for line in lines if separator in line):
            raise InputError(
                f"A quotation mark in row {number} is not closed there, so the rows below would "
                'become part of one cell. Remove it, or write it twice inside quotes: "12""".'
            )


class _Chunks:
    """The rows of a file with the numbers of the lines on which they start."""

    def __init__(self, lines: Iterator[str], separator: str, is_ours: bool) -> None:
        self._reader, self._separator, self._is_ours = _rows(lines, separator), separator, is_ours
        self.has_long_rows = False

    def __iter__(self) -> Iterator[Chunk]:
        done = 0
        while rows := list(islice(self._reader, CHUNK_ROWS)):
            numbers = np.arange(done + 1, done + 1 + len(rows))
            if self._reader.line_num != numbers[-1]:
                self.has_long_rows = True
                breaks = np.array([len(_LINE_END.findall(" ".join(row))) for row in rows])
                numbers[1:] += np.cumsum(breaks[:-1])
                for i in () if self._is_ours else np.flatnonzero(breaks):
                    _check_quotes(rows[i], numbers[i], self._separator)
            done = self._reader.line_num
            yield numbers, rows


def read_delimited(data: bytes, encoding: str, options: ReadOptions) -> Preview:
    """The table in a text file."""
    # The limit is global; a window's outline in one cell is far longer than the default.
    csv.field_size_limit(_LONGEST_CELL)
    check_table(max(data.count(b"\n"), data.count(b"\r")) - HEAD_ROWS, 1)
    filled = (line[:1_000_000] for line in _lines(data, encoding) if line.strip())
    head = list(islice(filled, HEAD_ROWS + (options.header or 0)))
    if not head:
        raise NoTable("The file is empty. It needs a row for each point, with its x and y.")
    separator = options.separator or _find_separator(head)
    is_ours = any(metadata.COLUMN in line for line in head)
    chunks = _Chunks(_lines(data, encoding), separator, is_ours)
    quoted = re.match(rf'"[^"]*"{re.escape(separator)}', head[-1]) and any(
        map(is_number, head[-1].split(separator))
    )
    try:
        preview = read_rows(
            iter(chunks),
            options,
            quoted=bool(quoted),
            format="text",
            encoding=encoding,
            separator=separator,
        )
    except csv.Error as error:
        raise damaged("file", error) from error
    except NoTable as error:
        if options.separator is None:
            raise
        message = Message(error.message, " Is ", Option("separator", separator), " right?")
        raise OptionNeeded(message, "separator", SEPARATORS) from error
    return dataclasses.replace(preview, row_word="line") if chunks.has_long_rows else preview
