"""The pattern that FILE and the data flags describe."""

import argparse
import functools
import operator
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from .._base.arrays import Bools
from .._base.errors import InputError, listing, unknown
from ..analysis import Analysis, load
from ..analysis.oversized import is_saved_analysis, is_saved_finding, is_saved_set
from ..io import datasets, read, read_many
from ..io.assembly.building import without_window_notes
from ..io.many.designs import joined, read_design
from ..patterns import Pattern, PatternSet
from ..patterns.queries import SIGNS
from .flags import READING
from .messages import FLAGS
from .recipes import matching_type, numbers, split, unquoted, window_from

_CONDITION = re.compile(r"\s*(.+?)\s*(<=|>=|!=|==|=|<|>)\s*(.+?)\s*", re.DOTALL)
_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def _meets(frame: pd.DataFrame, condition: str) -> Bools:
    match = _CONDITION.fullmatch(condition)
    if match is None:
        raise InputError(f"Cannot read --subset {condition!r}. Write it like sp=TD or 'dbh>=30'.")
    name, sign, text = unquoted(match[1]), match[2], match[3]
    if name not in frame:
        raise unknown("--subset column", name, frame.columns)
    column = frame[name]
    if sign in _ORDERINGS:
        try:
            if column.dtype.kind not in "iufM":
                raise TypeError
            limit = pd.Timestamp(unquoted(text)) if column.dtype.kind == "M" else float(text)
            mask = _ORDERINGS[sign](column, limit)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"In --subset {condition!r}, {sign} needs a column of numbers or dates and one "
                "value of that kind. For several conditions, repeat --subset."
            ) from error
    else:
        types = column.dropna().unique().tolist()
        mask = column.isin([matching_type(item, types, name) for item in split(text)])
        mask = ~mask & column.notna() if sign == "!=" else mask
    return mask.to_numpy(dtype=bool, na_value=False)


def _words(condition: str) -> str:
    match = _CONDITION.fullmatch(condition)
    assert match is not None
    name, sign, values = unquoted(match[1]), match[2], [unquoted(each) for each in split(match[3])]
    if len(values) > 1:
        return f"{name} {'not in' if sign == '!=' else 'in'} [{', '.join(values)}]"
    return f"{name} {SIGNS.get(sign, sign)} {''.join(values)}"


def _selected(pattern: Pattern, options: argparse.Namespace) -> Pattern:
    """The subset that the flags ask for, with a note that says so."""
    for condition in options.subset:
        pattern = pattern._subset(_meets(pattern.to_frame(), condition), _words(condition))
    return pattern.drop_duplicates() if options.drop_duplicates else pattern


def _given(options: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(options, name) for name in names if getattr(options, name) is not None}


def _assignments(flag: str, texts: list[str], example: str) -> Iterator[tuple[str, str]]:
    for text in texts:
        name, sign, value = text.partition("=")
        if not (name and sign):
            raise InputError(f"Cannot read {flag} {text!r}. Write it like {example}.")
        yield name.strip(), value.strip()


def _reading(options: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `read`."""
    given = _given(options, "outside", "unit", "resolution", *READING)
    if options.where:
        given["where"] = {}
        for name, value in _assignments("--where", options.where, "plot=A"):
            given["where"].setdefault(name, []).append(value)
    if options.posts:
        is_file = len(options.posts) == 1 and os.path.isfile(os.path.expanduser(options.posts[0]))
        places = () if is_file else _assignments("--posts", options.posts, "A=0,25, or name a file")
        given["posts"] = {name: numbers(at) or at for name, at in places} or options.posts[0]
    return given


def _reframed(pattern: Pattern, window: Any, options: argparse.Namespace) -> Pattern:
    """A data set or a saved pattern, with the window, unit and resolution that the flags give."""
    framing = _given(options, "outside", "window_crs", "window_layer", "hull_scale", "pixel_size")
    for name in _given(options, *READING).keys() - framing.keys():
        raise InputError(
            f"{FLAGS[name]} is for reading a data file, which {options.file!r} is not."
        )
    if window is not None:
        rows = pd.DataFrame(
            {"x": pattern.xy[:, 0], "y": pattern.xy[:, 1], "row": range(len(pattern))}
        )
        placed = read(rows, window, "x", "y", crs=pattern.crs or "planar", **framing)
        kept = pattern._rows(placed.to_frame()["row"].to_numpy())
        notes = (*without_window_notes(pattern.notes), *placed.notes)
        pattern = kept.replace(window=placed.window, notes=notes)
    changes = _given(options, "unit", "resolution")
    return pattern.replace(**changes) if changes else pattern


def _selected_set(patterns: PatternSet, options: argparse.Namespace) -> PatternSet:
    """A condition on a column of the design keeps patterns, and any other keeps points."""
    on_points = argparse.Namespace(subset=[], drop_duplicates=options.drop_duplicates)
    for condition in options.subset:
        match, design = _CONDITION.fullmatch(condition), patterns.design
        if not (match and unquoted(match[1]) in design):
            on_points.subset.append(condition)
        elif (kept := _meets(design, condition)).any():
            patterns = patterns._subset(kept, _words(condition))
        else:
            raise InputError(f"No pattern meets --subset {condition!r}.")
    return patterns.map(functools.partial(_selected, options=on_points))


def _start_of(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(4096)


def _names_many(path: Path, options: argparse.Namespace) -> bool:
    """A data set's name wins over a folder, which may hold outputs, if no set is asked for."""
    if not path.is_dir():
        return "*" in options.file
    is_asked = options.design is not None or options.compare is not None
    if is_asked or options.file not in datasets.catalog()["name"].tolist():
        return True
    name = options.file
    print(f"Using the bundled data set {name}. For your folder, write {name}/.", file=sys.stderr)
    return False


def open_set(options: argparse.Namespace) -> PatternSet | None:
    """The replicates that FILE and the flags describe, or None if that is one pattern."""
    path = Path(os.path.expanduser(options.file))
    window = None if options.window is None else window_from(options.window)
    start, is_asked = _start_of(path), bool(options.split or options.each)
    if is_saved_set(start) or is_saved_finding(start):
        held = load(path)
        patterns = held if isinstance(held, PatternSet) else held.pattern
    elif not path.exists() and options.file in datasets.catalog(sets=True)["name"].tolist():
        patterns = datasets.load(options.file)
    elif is_asked or (not start and _names_many(path, options)):
        patterns = read_many(path, options.split, window, options.design, **_reading(options))
        return _selected_set(patterns, options)
    else:
        patterns = None
    if not isinstance(patterns, PatternSet):
        if options.design is not None or is_asked:
            raise InputError(
                "--design, --split and --each are for replicates: a folder, a table with --split "
                "COLUMN, or a file of several parts with --each."
            )
        return None
    if is_asked:
        raise InputError(f"{options.file!r} is a set already. Leave out --split and --each.")
    if options.design is not None:
        design, unused = joined(patterns.design, read_design(options.design, list(patterns)))
        patterns = patterns.replace(design=design, notes=(*patterns._notes, *unused))
    return _selected_set(patterns.map(lambda each: _reframed(each, window, options)), options)


def open_source(options: argparse.Namespace) -> tuple[Pattern, Analysis | None]:
    """The pattern, and the analysis if FILE is a saved one. A file wins over a data set's name."""
    path, saved = Path(os.path.expanduser(options.file)), None
    window = None if options.window is None else window_from(options.window)
    names = datasets.catalog()["name"].tolist()
    if path.is_file():
        start = _start_of(path)
        if is_saved_finding(start) and isinstance(held := load(path).pattern, Pattern):
            return _selected(_reframed(held, window, options), options), None
        saved = Analysis.load(path) if is_saved_analysis(start) else None
    elif options.file in names:
        return _selected(_reframed(datasets.load(options.file), window, options), options), None
    elif options.file in (sets := datasets.catalog(sets=True)["name"].tolist()):
        raise InputError(f"{options.file!r} is a set of patterns, and this takes only one.")
    elif not path.exists():
        names += sets
        raise InputError(f"There is no file {options.file!r}. The data sets are {listing(names)}.")
    if saved is None:
        pattern = read(path, window, **_reading(options))
    else:
        pattern = _reframed(saved.pattern, window, options)
    return _selected(pattern, options), saved
