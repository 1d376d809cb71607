"""Independence of two types, each of which keeps its own pattern."""

from typing import Any, Self

import numpy as np

from .._base.arrays import Floats, Ints, Keys
from .._base.compiled import kernel
from .._base.errors import InputError
from .._base.parameters import parameter
from .._base.streams import uniform
from ..patterns import Pattern, Rectangle
from ..patterns.batch import PatternBatch, rows_for_all_marks
from ..patterns.marks import is_type, types_in
from .base import Model, Sampler
from .labeling import Repeated, column_of_types


@kernel
def _shift(keys: Keys, moved: Ints, width: float, height: float, x: Floats, y: Floats) -> None:
    """Move the given points of each pattern by one random vector, around the torus."""
    for k in range(len(keys)):
        state, u = uniform(keys[k])
        state, v = uniform(state)
        for i in moved:
            at = k * (len(x) // len(keys)) + i
            new_x, new_y = x[at] + u * width, y[at] + v * height
            x[at] = new_x - width if new_x > width else new_x
            y[at] = new_y - height if new_y > height else new_y


class ToroidalShift(Model):
    """Independence of types: one type is moved as a whole, wrapping around the window.

    Each type keeps its own clustering or regularity, and only their relation is broken, so the
    cross K is πr² (Lotwick and Silverman 1982). The window must be a rectangle. The test
    assumes stationarity, and rejects too often where the types share a trend.

    Parameters
    ----------
    shifted : str or number
        The type that moves. All other points stay.
    by : str, optional
        The mark column of the types. It may be left out if only one column could hold them.

    Examples
    --------
    >>> trees = ppw.Pattern([(1, 2), (3, 4), (8, 1)], ppw.Rectangle(0, 9, 0, 9), list("aab"))
    >>> ppw.ToroidalShift("b").simulate(trees, rng=1).xy[:2].tolist()
    [[1.0, 2.0], [3.0, 4.0]]
    """

    title = "Toroidal shift (independent types)"
    citations = ("Lotwick and Silverman 1982",)

    shifted: Any = parameter("Type to shift", "type", "These points move together; the rest stay.")
    by: str | None = parameter("Types in", "column", "The column of the types.", default=None)

    @property
    def uses_locations(self) -> bool:
        return True

    def prepare(self, pattern: Pattern) -> Sampler:
        window = pattern.window
        if not isinstance(window, Rectangle):
            raise InputError(
                f"A toroidal shift needs a rectangular window, not a {window.describe()}. Keep "
                "the points in a rectangle within it, or use IndependentTypes with a model for "
                "each type. RandomLabeling works in any window, but asks another question."
            )
        moved = np.flatnonzero(is_type(pattern._marks, self.by, self.shifted)).astype(np.int64)
        if len(moved) == len(pattern):
            raise InputError(
                f"Every point is of type {self.shifted!r}, so there is nothing to shift it "
                "against. Use a pattern with two types or more."
            )
        repeated = Repeated(pattern)

        def sample(keys: Keys) -> PatternBatch:
            x, y, rows, offsets = repeated(len(keys))
            x, y = x.copy(), y.copy()
            _shift(keys, moved, window.width, window.height, x, y)
            return PatternBatch(pattern, x, y, offsets, rows_for_all_marks(pattern, rows))

        return sample

    def describe(self) -> str:
        return f"independence by toroidal shifts of {self.shifted}"

    @classmethod
    def suggested(cls, pattern: Pattern) -> Self | None:
        column = column_of_types(pattern)
        if column is None or not isinstance(pattern.window, Rectangle):
            return None
        return cls(types_in(pattern._marks, column)[0], column)
