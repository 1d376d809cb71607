"""A summary function estimated from one pattern."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._base.arrays import Floats, ReadOnlyArrays, frozen
from .._base.errors import counted
from .._base.notes import Note, Noted
from ..patterns.windows import with_unit


@dataclass(frozen=True, eq=False, repr=False)
class Curve(Noted, ReadOnlyArrays):
    """An estimate at each distance. Call a summary on a pattern to get one.

    Attributes
    ----------
    r : ndarray
        The distances.
    values : ndarray
        The estimates; NaN where they are undefined.
    theoretical : ndarray or None
        The summary's value under complete spatial randomness.
    summary : Summary
    unit : str or None
        The unit of `r`.
    notes : tuple of Note
        What was noted of the pattern when it was read or edited.
    """

    r: Floats
    values: Floats
    theoretical: Floats | None
    summary: Any
    unit: str | None = None
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        for array in (self.r, self.values, self.theoretical):
            if array is not None:
                frozen(array)

    def to_frame(self) -> pd.DataFrame:
        """A DataFrame with the columns r, value and, where it is known, theoretical."""
        columns = {"r": self.r, "value": self.values, "theoretical": self.theoretical}
        return pd.DataFrame({name: array for name, array in columns.items() if array is not None})

    def __repr__(self) -> str:
        if self.summary.is_scalar:
            return f"<Curve: {self.summary.describe()} = {self.values[0]:.4g}>"
        span = with_unit(f"from {self.r[0]:.4g} to {self.r[-1]:.4g}", self.unit)
        undefined = int(np.isnan(self.values).sum())
        gaps = f", undefined at {undefined:,} of them" if undefined else ""
        distances = counted(len(self.r), "distance")
        return f"<Curve: {self.summary.describe()}, at {distances} {span}{gaps}>"
