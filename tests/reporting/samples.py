"""Simulated patterns for the tests of saved analyses, scripts, figures and reports."""

import datetime
import decimal

import numpy as np
import pandas as pd

import ppwidgets as ppw

HOSTILE = '<img src=x onerror=alert(1)>\'"$\\frac{$ =1+1 {{7*7}}\n"""\nraise SystemExit\r# Ñire'
SQUARE = ppw.Rectangle(0, 10, 0, 10)
HOLED = ppw.Polygon(
    np.array([(0, 0), (30.1, 0), (34, 20.7), (0, 26)]) + np.array([512_000, 4_100_000]),
    [np.array([(10, 10), (18, 10), (15, 16)]) + np.array([512_000, 4_100_000])],
)


def uniform(count=40, window=SQUARE, **changes):
    return ppw.CSR(count).simulate(window, rng=1).replace(**changes)


def clustered():
    return ppw.Thomas(0.1, 0.2, 10).simulate(SQUARE, rng=1).replace(unit="m")


def regular():
    lattice = np.array([(x + 0.5, y + 0.5) for x in range(10) for y in range(10)])
    return ppw.Pattern(lattice + np.random.default_rng(1).uniform(-0.1, 0.1, (100, 2)), SQUARE)


def two_types(first="a", second="b", **changes):
    return uniform(60, marks={"sp": [first, second] * 30}, **changes)


def hostile():
    marks = {HOSTILE: [HOSTILE, "_b"] * 30}
    return uniform(60, marks=marks, unit=HOSTILE, name=HOSTILE, notes=[HOSTILE])


def every_kind_of_mark(repeats=1):
    days = pd.to_datetime(["2020-01-02 03:04:05.123456789", None, "1999-07-01"], format="ISO8601")
    columns = {
        "text": pd.Series(["NA", "001", None]),
        "string": pd.Series(["", None, HOSTILE], dtype="string"),
        "float": [0.1 + 0.2, np.nan, -np.inf],
        "single": np.array([0.1, np.nan, 3], dtype=np.float32),
        "nullable float": pd.array([0.1, None, np.inf], dtype="Float64"),
        "large": [2**62 + 1, -1, 0],
        "unsigned": np.array([2**64 - 1, 0, 1], dtype=np.uint64),
        "nullable": pd.array([2**62 + 1, None, 3], dtype="Int64"),
        "flag": [True, False, True],
        "nullable flag": pd.array([True, None, False], dtype="boolean"),
        "category": pd.Categorical(["b", None, "a"], ["b", "unused", "a"], ordered=True),
        "size class": pd.cut([1.0, 5.0, np.nan], [0, 2.5, 10]),
        "when": days,
        "zoned": days.tz_localize("America/New_York"),
        "offset": days.tz_localize(datetime.timezone(datetime.timedelta(hours=2))),
        "month": days.to_period("M"),
        "age": pd.to_timedelta(["1 day", None, "-3 s"]),
        "date": [datetime.date(2020, 1, 2), None, datetime.date(1, 1, 1)],
        "mixed": pd.Series([1, "1", np.nan], dtype=object),
        "odd": pd.Series([decimal.Decimal("0.10"), pd.NA, datetime.time(3, 4)], dtype=object),
    }
    return pd.concat([pd.DataFrame(columns)] * repeats, ignore_index=True)


def assert_identical(first, second):
    assert first.xy.tobytes() == second.xy.tobytes()
    for name in ("window", "unit", "crs", "name", "notes"):
        assert getattr(first, name) == getattr(second, name)
    if first.marks is None:
        assert second.marks is None
    else:
        pd.testing.assert_frame_equal(first.marks, second.marks, check_exact=True)


def assert_same_curves(first, second):
    for name in ("r", "observed", "simulated"):
        np.testing.assert_array_equal(getattr(first, name), getattr(second, name))
