"""Finding the header among the first rows of a table, below any title or comments."""

import re
from collections import Counter
from typing import NamedTuple

from ..._base.notes import Message, Option
from .cells import is_missing, is_number
from .columns import coordinate_pairs
from .errors import NoTable, OptionNeeded
from .units import unit_symbol

HEAD_ROWS = 300
WKT_START = re.compile(r"\s*(SRID=\d+;)?(MULTI)?(POINT|POLYGON)\s*(Z|M|ZM)?\s*(\(|EMPTY)", re.I)

Row = list[str]


class Header(NamedTuple):
    """The names, or None if there are none, and the position of the first row below them."""

    names: Row | None
    start: int
    names_coordinates: bool = False


def filled_width(row: Row) -> int:
    """The number of cells, not counting empty ones at the end."""
    width = len(row)
    while width and not row[width - 1].strip():
        width -= 1
    return width


def is_data(row: Row) -> bool:
    """Whether the row has enough in it to place a point."""
    return sum(map(is_number, row)) >= 2 or any(WKT_START.match(cell) for cell in row)


def _as_names(row: Row, spaced: bool) -> Row:
    """Takes off the # that NumPy writes, and rejoins 'X (m)' where spaces separate."""
    names = list(row)
    if names and names[0].lstrip().startswith("#") and (spaced or names[0].strip() != "#"):
        names[0] = names[0].lstrip("# ")
    if not spaced:
        return names
    joined: Row = []
    for name in names[1:] if names and row[0] and not names[0] else names:
        if joined and re.fullmatch(r"[(\[].*[)\]]", name):
            joined[-1] += f" {name}"
        else:
            joined.append(name)
    return joined


def _with_units(names: Row, position: int, rows: list[Row]) -> Header:
    """Joins a row of units, if one follows, to the coordinates' names."""
    below = rows[position + 1] if position + 1 < len(rows) else []
    units = {i: unit_symbol(cell.strip(" ()[]")) for i, cell in enumerate(below)}
    pairs = coordinate_pairs(names)
    columns = {i for pair in pairs if all(map(units.get, pair)) for i in pair}
    names = [f"{n.strip()} ({units[i]})" if i in columns else n for i, n in enumerate(names)]
    return Header(names, position + 1 + bool(columns), bool(pairs))


def points_above(header: Header, rows: list[Row]) -> list[int]:
    """The rows above the header that have numbers where the coordinates are."""
    pairs = coordinate_pairs(header.names or [])
    return [
        position
        for position, row in enumerate(rows[: max(header.start - 1, 0)])
        if not row[0].lstrip().startswith("#")
        and any(max(pair) < len(row) and all(is_number(row[i]) for i in pair) for pair in pairs)
    ]


def _by_names(rows: list[Row], spaced: bool) -> Header | None:
    """The first row that names coordinates and has numbers under those names."""
    latest: tuple[Row, int] | None = None
    pairs: list[tuple[int, int]] = []
    for position, row in enumerate(rows):
        if latest and not (row and row[0].startswith("#") and spaced):
            is_comment = rows[latest[1]][0].startswith("#")
            if is_comment and is_data(row) and filled_width(row) != filled_width(latest[0]):
                latest = None  # "# x and y are in meters"
                continue
            shifts = (0, 1) if len(row) == len(latest[0]) + 1 else (0,)  # R's row names
            cells = [[row[i + s] for i in p] for p in pairs for s in shifts if max(p) < len(row)]
            if any(all(map(is_number, both)) for both in cells):
                return _with_units(*latest, rows)
        if found := coordinate_pairs(names := _as_names(row, spaced)):
            latest, pairs = (names, position), found
    return _with_units(*latest, rows) if latest and not any(map(is_data, rows)) else None


def _by_shape(rows: list[Row], spaced: bool) -> Header:
    """The row of words just above the block of numbers."""
    data = [row for row in rows if is_data(row)]
    if not data:
        raise NoTable(
            "No table with two columns of numbers was found. The file needs a row for each "
            "point, with its x and y in separate columns."
        )
    width = Counter(map(len, reversed(data))).most_common(1)[0][0]
    data = [row for row in data if len(row) == width]
    numeric = [
        i
        for i in range(width)
        if 2 * sum(bool(is_number(row[i]) or WKT_START.match(row[i])) for row in data) > len(data)
    ]

    def words(row: Row) -> int:
        cells = [row[i] for i in numeric if i < len(row)]
        return sum(not (is_number(c) or is_missing(c) or WKT_START.match(c)) for c in cells)

    start = next((i for i, row in enumerate(rows) if row in data and not words(row)), 0)
    for position in range(start - 1, -1, -1):
        row, names = rows[position], _as_names(rows[position], spaced)
        if not filled_width(row):
            continue
        shifted = ["", *names] if len(names) == width - 1 else names
        if max(words(names), words(shifted)) >= min(2, len(numeric)):
            if (spaced or row[0].startswith("#")) and len(shifted) != width:
                break
            return Header(names, position + 1)
        is_title = words(row) and (filled_width(row) < 2 or (spaced and len(row) != width))
        if is_title or row[0].lstrip().startswith("#"):
            continue
        start = position  # a point with a fault, which must be reported and not skipped
    return Header(None, start)


def find_header(
    rows: list[Row], numbers: list[int], given: int | bool | None, spaced: bool = False
) -> Header:
    """The header of the table that begins with these rows, which have these row numbers."""
    if given is False:
        return Header(None, next((i for i, row in enumerate(rows) if is_data(row)), 0))
    if given is not None:
        filled = [n for n, row in zip(numbers, rows, strict=True) if filled_width(row)]
        number = filled[0] if given is True and filled else given
        if number not in filled:
            cure = "With {}, give the row of names, counting from 1."
            raise OptionNeeded(f"Row {given} is empty.", "header", cure=cure)
        position = numbers.index(number)
        return _with_units(_as_names(rows[position], spaced), position, rows)
    header = _by_names(rows, spaced) or _by_shape(rows, spaced)
    if header.names is None:
        first = [cell.strip() for cell in rows[header.start]]
        counting = [str(i) for i in range(len(first))]  # the names that pandas makes up
        if first == ["", *counting[:-1]]:
            return Header(["", "x", "y"] if len(first) == 3 else first, header.start + 1)
        if first == counting:
            number = numbers[header.start]
            row = f"Row {number} ({', '.join(first)})"
            point, names = Option("header", False), Option("header", number)
            cure = Message("Say ", point, " for a point, or ", names, " for a header.")
            cause = f"{row} could be a point or the numbers of the columns."
            raise OptionNeeded(cause, "header", (False, number), cure=cure)
    return header
