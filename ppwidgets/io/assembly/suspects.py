"""Rows that read as points but are probably something else."""

import re

import numpy as np
import pandas as pd

from ..._base.arrays import Bools, Floats

_FOOTER_ROWS = 12
_STATISTIC = re.compile(
    r"\W*((grand |sub)?tota(l|ls|le|ux)|sum(a|me|ma)?|som(a|me)?|gesamt|итого|合计|合計"
    r"|mean|average|avg|mittel(wert)?|moyenne|promedio|m[eé]dia(n[ae]?)?"
    r"|min(imum)?|max(imum)?|s\.?d|st(d|\.)?\.? ?dev|std|count)\W*",
    re.IGNORECASE,
)
_FAR = 20  # times the reach of nine tenths of the points


def _has_statistic_label(others: pd.DataFrame) -> Bools:
    """The last rows that are labeled 'Total', 'Mean' or the like, as no other row is."""
    labeled = np.zeros(len(others), dtype=bool)
    for _, column in others.items():
        for back, cell in enumerate(column.iloc[-_FOOTER_ROWS:].tolist()[::-1], 1):
            if isinstance(cell, str) and _STATISTIC.fullmatch(cell):
                labeled[-back] |= column.isin([cell]).sum() == 1
    return labeled


def summary_rows(xy: Floats, others: pd.DataFrame) -> Bools:
    """The rows of totals or means at the foot of a table. A label alone does not prove one."""
    labeled = _has_statistic_label(others)
    complete = np.isfinite(xy[:, 0]) & np.isfinite(xy[:, 1])
    if (labeled & complete).any() and len(body := xy[complete & ~labeled]) > 1:
        statistics = (np.sum, np.mean, np.median, np.min, np.max)
        rounding = np.ptp(body, axis=0) / 100
        for value in (statistic(body, axis=0) for statistic in statistics):
            if (np.abs(xy[labeled] - value) <= rounding).all(axis=1).any():
                return labeled
    found = np.zeros(len(xy), dtype=bool)
    if complete.sum() > 5:  # a total often has no label
        last = np.flatnonzero(complete)[-1]
        body = xy[:last][complete[:last]]
        is_beyond = (np.abs(xy[last]) > 2 * np.abs(body).max(axis=0)).any()
        found[last] = is_beyond and np.allclose(xy[last], body.sum(axis=0), rtol=1e-3, atol=0)
    return found


def far_rows(xy: Floats) -> Bools:
    """Points very far from the rest, as a slip or a code such as -9999 puts them."""
    distances = np.hypot(*(xy - np.median(xy, axis=0)).T)
    reach = np.quantile(distances, 0.9, method="lower")
    return (distances > _FAR * reach) & (reach > 0)
