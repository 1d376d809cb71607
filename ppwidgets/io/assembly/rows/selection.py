"""Reading only some rows of a table."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...._base.arrays import Bools
from ...._base.errors import counted, listing, unknown
from ...._base.notes import Message, Note, Option
from ....patterns.subsets import Selection
from ...table.errors import OptionNeeded, dropped_note
from ...table.options import ReadOptions
from ...table.preview import Preview
from ..coordinates import Located
from .blocks import with_whole_labels
from .groups import Grouping
from .labels import label_notes, with_merged_labels
from .repeats import individuals, is_tag


def _spellings(value: Any) -> set[str]:
    """The command gives text, and one gap turns a column of whole numbers into floats."""
    text = str(value)
    return {text, text.removesuffix(".0"), text.removesuffix(" 00:00:00")}


def _has_value(column: Any, wanted: Any) -> Bools:
    codes, found = pd.factorize(column)
    labels = found.tolist()
    alike = [k for k, label in enumerate(labels) if _spellings(label) & _spellings(wanted)]
    exact = [k for k in alike if str(labels[k]) == str(wanted)]
    if not alike:
        cause = unknown(f"value in column {column.name!r}:", wanted, labels).message
        raise OptionNeeded(cause, "where", cure="Name one with {}.")
    return np.isin(codes, exact or alike)


def _selected(preview: Preview, where: Any) -> Preview:
    """The rows that have the given value, or one of the given values, in each given column."""
    if where is None:
        return preview
    if not isinstance(where, Mapping):
        example = Option("where", {"plot": "A"})
        raise OptionNeeded(Message("Name a column and its value, as in ", example, "."), "where")
    table, conditions, words = preview.table, [], []
    kept = np.ones(len(table), dtype=bool)
    for name, wanted in where.items():
        if name not in table.columns:
            cause = unknown("column", name, table.columns).message
            raise OptionNeeded(cause, "where", cure="Name one with {}.")
        values = list(wanted) if pd.api.types.is_list_like(wanted) else [wanted]
        if not values:
            raise OptionNeeded(
                f"No value of {name!r} is listed.", "where", cure="Give one with {}."
            )
        kept &= np.any([_has_value(table[name], value) for value in values], axis=0)
        conditions.append(f"{name} is {'one of ' * (len(values) > 1)}{listing(values)}")
        words.append(f"{name} in [{listing(values)}]" if values[1:] else f"{name} = {values[0]}")
    if not conditions:
        return preview
    what = " and ".join(conditions)
    if not kept.any():
        raise OptionNeeded(f"There is no row where {what}.", "where", cure="Change {}.")
    share = f"{kept.sum():,} of {counted(len(kept), 'row')}"
    counts = Selection(int(kept.sum()), len(kept), ", ".join(words))._asdict()
    note = Note(
        f"Only the rows where {what} were read: {share}.",
        code="rows-selected", level="info", values={"what": f"the {share} where {what}"} | counts,
    )  # fmt: skip
    missed = label_notes(table[list(where)])  # another spelling leaves rows out
    return dataclasses.replace(preview, table=table[kept], notes=(*preview.notes, note, *missed))


def chosen_rows(preview: Preview, options: ReadOptions) -> Preview:
    """The rows that `where` asks for, with their labels filled in and, if asked, merged."""
    preview = with_whole_labels(preview)
    return _selected(
        with_merged_labels(preview) if options.merge_labels else preview, options.where
    )


def first_rows(points: Located, name: Any) -> Located:
    """The first row with each tag in this column, and those that have none."""
    if name is None:
        return points
    if not isinstance(name, str) or name not in points.others.columns:
        cause = unknown("column", name, points.others.columns).message
        raise OptionNeeded(cause, "first_of", cure="Name the column of tags with {}.")
    tags = individuals(Grouping(name, points.others[name], points.xy))
    is_real = np.array([*map(is_tag, tags.labels), False])[tags.codes]
    kept = ~(pd.Series(tags.codes).duplicated().to_numpy() & is_real)
    if kept.all():
        return points
    what = f"{counted(int((~kept).sum()), 'row')} with a repeated {name}"
    notes = (*points.notes, dropped_note(f"Dropped {what}, keeping the first of each.", what))
    return points._replace(xy=points.xy[kept], others=points.others[kept], notes=notes)
