"""Finding sizes, and other measurements, in the table of marks."""

import re

import numpy as np
import pandas as pd

from .._base.arrays import Floats
from .._base.errors import InputError, counted, listing, unknown
from .._base.notes import Option
from .marks import type_columns

_SIZE = re.compile(
    r"size|dbh|dap|bhd|gbh|diam(eter)?|girth|circumference|height|ht|radius|length|width|area|"
    r"volume|(bio)?mass|weight|agb|ba|perimeter|feret"
)
# With one of these, the name is that of a change or a ratio of sizes.
_DERIVED = re.compile(r"growth|change|increment|diff(erence)?|delta|ratio|rate|residuals?|error")
_LABEL = re.compile(
    r"(tree|stem|plant|cell|object|track|plot|site|sp|species)?(id|tag|no|nr|code|label|index|idx)|"
    r"num|number|tree|stem|row|fid|unnamed|(sub)?plot|quadrat|site|census|year|date|frame|slice|"
    r"[gpl]?[xy]|lon(gitude)?|lat(itude)?|easting|northing"
)
_UNNAMED = ("mark", "marks")
_CODE = re.compile(r"-1|-9+(\.9+)?|9{3,}(\.9+)?")


def words_in(name: str) -> list[str]:
    return re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID)", " ", name).lower())


def names_a_size(name: str) -> bool:
    """Whether "smaller" and "larger" suit the values of a column with this name."""
    words = words_in(name)
    is_size = name in _UNNAMED or any(map(_SIZE.fullmatch, words))
    return is_size and not any(map(_DERIVED.fullmatch, words))


def number_columns(marks: pd.DataFrame | None) -> list[str]:
    """The columns of numbers."""
    return (
        [] if marks is None else [name for name in marks.columns if marks[name].dtype.kind in "iuf"]
    )


def is_label_name(name: str) -> bool:
    """Whether it is the name of a tag, a plot, a date or a coordinate."""
    return any(map(_LABEL.fullmatch, words_in(name)))


def _is_label(name: str, column: pd.Series) -> bool:
    """A tag, a running number or a place, by its name or by whole numbers that never repeat."""
    if is_label_name(name):
        return True
    values = column.dropna()
    if len(values) < 3 or (values % 1 != 0).any() or not values.is_unique:
        return False
    return name not in _UNNAMED or bool(values.max() - values.min() < len(values))


def size_columns(marks: pd.DataFrame | None) -> list[str]:
    """The columns that are named as sizes; failing those, numbers that are no tags or types."""
    if marks is None:
        return []
    named = [name for name in marks.columns if name not in _UNNAMED and names_a_size(name)]
    types = type_columns(marks)
    # Text among sizes gets an error of its own, which beats passing over to another column.
    named = [name for name in named if pd.to_numeric(marks[name][:500], "coerce").notna().any()]
    others = (name for name in number_columns(marks) if name not in types)
    return named or [name for name in others if not _is_label(name, marks[name])]


def resolve_sizes(marks: pd.DataFrame | None, by: str | None) -> str:
    """The column that `by` names, or with None the only one of sizes."""
    if marks is None:
        raise InputError(
            "This needs a size for each point, but the pattern has no marks. ",
            Option("marks", words="Pass marks= to Pattern, or read"),
            " a file that has a column of sizes.",
        )
    if by is not None:
        if by not in marks.columns:
            raise unknown("mark column", by, marks.columns)
        return by
    found = size_columns(marks)
    if not found and marks.shape[1] == 1:
        found = [
            n for n in marks.columns if n not in number_columns(marks) or not _is_label(n, marks[n])
        ]
    if len(found) == 1:
        return found[0]
    if not (among := found or number_columns(marks)):
        raise InputError(
            f"This needs a size for each point, but none of {listing(marks.columns)} is a column "
            "of numbers. For types, use a summary of two types, such as Cross L."
        )
    doubt = "" if found else "The columns of numbers look like tags or types. "
    raise InputError(
        f"{doubt}Say which column holds the sizes: ", Option("by"), f" one of {listing(among)}."
    )


def sizes_in(marks: pd.DataFrame | None, name: str) -> Floats:
    """The column as finite numbers, with NaN where one is missing."""
    assert marks is not None
    column = marks[name]
    if column.dtype.kind not in "iufb":
        numbers = pd.to_numeric(column.astype(object).map(str, na_action="ignore"), "coerce")
        if len(text := column[numbers.isna() & column.notna()].astype(str)):
            examples = listing([each[:30] for each in text.unique()[:3]])
            if numbers.isna().all():
                raise InputError(
                    f"The column {name!r} holds text, such as {examples}, and this summary needs "
                    "numbers. Name a column of sizes with ", Option("by"),
                    ", or compare types with a summary such as Cross L.",
                )  # fmt: skip
            raise InputError(
                f"The column {name!r} has text in place of a number for "
                f"{counted(len(text), 'point')}, such as {examples}. Replace each with a number, "
                "or empty the cell to leave that point out."
            )
        column = numbers
    values = column.to_numpy(dtype=np.float64, na_value=np.nan)
    if infinite := int(np.isinf(values).sum()):
        raise InputError(
            f"The column {name!r} is infinite for {counted(infinite, 'point')}, as after a "
            "division by 0 or the logarithm of 0. Correct them, or empty those cells to leave "
            "the points out."
        )
    return values


def missing_code(name: str, sizes: Floats) -> float | None:
    """A value such as -9999 that stands apart from the others, and so is hardly a measurement."""
    known = sizes[~np.isnan(sizes)]
    for end in (known.min(), known.max()) if len(known) else ():
        rest = known[known != end]
        if len(rest) < 5 or not _CODE.fullmatch(f"{end:.7g}"):
            continue
        is_impossible = end < 0 <= rest.min() and name not in _UNNAMED and names_a_size(name)
        if is_impossible or np.abs(rest - end).min() > np.ptp(rest) > 0:
            return float(end)
    return None
