"""What has been found in a source, before it becomes a pattern."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from ..._base.limits import MAX_VERTICES
from ...patterns import Window
from ...patterns.polygons import as_window
from .cells import holds_numbers
from .columns import coordinate_pairs
from .errors import OptionNeeded
from .limits import check_limit


def merged_window(shapes: Any) -> Window:
    """The window that some polygons cover together."""
    import shapely

    check_limit(int(shapely.get_num_coordinates(shapes).sum()), MAX_VERTICES, "window corners")
    parts = shapely.get_parts(shapes)
    windows = [as_window(part) for part in parts]  # a union would hide a crossed outline
    if len(windows) == 1:
        return windows[0]
    whole = shapely.MultiPolygon(list(parts))
    return as_window(whole if whole.is_valid else shapely.union_all(parts))


@dataclass(frozen=True, eq=False)
class Preview:
    """An opened source: one table, and what the file says about it.

    Attributes
    ----------
    table : DataFrame
        Its index holds the row numbers that the user sees; `row_word` is their name.
    located : (str, str) or None
        The coordinate columns, if the format fixes them. `crs` and `unit` describe these.
    outline : Window, array of shapely polygons or None
        The file's own window as it was found; `window` is its checked form.
    layers : tuple of str
        The sheets, layers, R objects or archive members. `layer` is the one shown.
    notes : tuple of str
        What reading has added to `saved_notes`, those that came in the file.
    saved_rounding : callable or None
        From the points to the resolution that came with them.
    question : OptionNeeded or None
        What must be settled, by opening the source again, before a pattern can be built.
    """

    format: str
    table: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    name: str | None = None
    row_word: str = "row"
    has_header: bool = True
    located: tuple[str, str] | None = None
    outline: Any = field(default=None, repr=False)
    crs: str | None = None
    unit: str | None = None
    is_ours: bool = False
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    decimal_is_given: bool = False
    layers: tuple[str, ...] = ()
    layer: str | None = None
    notes: tuple[str, ...] = ()
    saved_notes: tuple[str, ...] = ()
    saved_rounding: Callable[[Any], Any] | None = field(default=None, repr=False)
    question: OptionNeeded | None = None

    @cached_property
    def window(self) -> Window | None:
        """The file's own window, in the file's coordinates."""
        if self.outline is None or isinstance(self.outline, Window):
            return self.outline
        return merged_window(self.outline)

    @cached_property
    def candidates(self) -> tuple[str, ...]:
        """The columns that could be coordinates."""
        named = {name for pair in self._named_pairs for name in pair} | set(self.located or ())
        return tuple(c for c in self.table.columns if c in named or holds_numbers(self.table[c]))

    @cached_property
    def _named_pairs(self) -> list[tuple[str, str]]:
        names = list(self.table.columns)
        pairs = [(names[i], names[j]) for i, j in coordinate_pairs(names)]
        return [p for p in pairs if any(holds_numbers(self.table[c]) for c in p)] or pairs

    @cached_property
    def pairs(self) -> tuple[tuple[str, str], ...]:
        """The (x, y) readings that the names or the format suggest."""
        if self.located:
            return (self.located,)
        if not self.has_header and len(self.candidates) == 2:
            return ((self.candidates[0], self.candidates[1]),)
        return tuple(self._named_pairs)

    @property
    def x(self) -> str | None:
        """The x column, if there is only one reading."""
        return self.pairs[0][0] if len(self.pairs) == 1 else None

    @property
    def y(self) -> str | None:
        """The y column, if there is only one reading."""
        return self.pairs[0][1] if len(self.pairs) == 1 else None


# The parts of a file by name, each read only when it is called. A lone part is named "".
Layers = dict[str, Callable[[], Preview]]
