"""Turning what users pass as coordinates into a checked array."""

from operator import length_hint
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.errors import InputError, counted, listing, refusing

# Squared distances and areas must not overflow.
LARGEST_COORDINATE = 1e100


def as_coordinates(xy: Any, what: str = "point", most: int | None = None) -> Floats:
    """A new float64 array of shape (n, 2) with finite entries, or an `InputError`."""
    if most is not None and length_hint(xy) > most:
        raise InputError(
            f"{counted(len(xy), what)} are more than the limit of {most:,}. Use fewer of them."
        )
    if hasattr(xy, "columns") and {"x", "y"} <= set(xy.columns):
        xy = xy[["x", "y"]]
    with refusing(f"Coordinates must be numbers, one (x, y) pair for each {what}"):
        if hasattr(xy, "to_numpy"):
            xy = xy.to_numpy(dtype=np.float64, na_value=np.nan)
        if np.iscomplexobj(xy):
            raise TypeError("complex numbers")
        if np.ma.isMaskedArray(xy):
            xy = np.ma.filled(xy.astype(np.float64), np.nan)
        array = np.array(xy, dtype=np.float64, order="C")
    if array.shape == (0,):
        array = array.reshape(0, 2)
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputError(
            f"Coordinates need one (x, y) row for each {what}, but their shape is {array.shape}. "
            "Join separate x and y with numpy.column_stack([x, y])."
        )
    usable = np.abs(array) < LARGEST_COORDINATE
    if not usable.all():
        rows = np.flatnonzero(~usable.all(axis=1))
        raise InputError(
            f"Coordinates are missing (NaN) or infinite for {counted(len(rows), what)}, at index "
            f"{listing(rows)}. Fill them in or remove those rows."
        )
    array += 0.0  # -0.0 becomes 0.0, so that equal points have equal bytes
    return array
