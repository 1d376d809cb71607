"""`ppwidgets analyze`: the main job, with no browser."""

import argparse
import functools
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.errors import InputError, collected_warnings, warn
from .._base.limits import MAX_DISTANCES
from .._base.notes import Note, as_notes, gravest_first
from .._base.parameters import checked_number
from ..analysis import Analysis
from ..analysis.saved_adjustment import SavedAdjustment
from ..inference import AdjustedTest, adjusted_test
from ..inference.testing.criteria import (
    Criterion,
    checked_count,
    checked_level,
    critical_rank,
    fewest_simulations,
)
from ..models import Model
from ..models.pairing import suited_null
from ..patterns import Pattern
from ..patterns.marks import resolve_column
from ..reporting.page import conclusions
from ..summaries import Summary
from ..summaries.distances import DEFAULT_COUNT
from .outputs import check_outputs, present
from .recipes import null_from, numbers, summary_from
from .sources import open_source

_SETTINGS = (
    "nsim", "seed", "test", "envelope", "alpha", "reference", "alternative", "studentize", "at",
)  # fmt: skip


def _check_numbers(options: argparse.Namespace) -> None:
    """The library checks these too, but under the names that they have in Python."""
    checks: dict[str, Callable[[str, Any], object]] = {
        "nsim": checked_count,
        "workers": checked_count,
        "seed": functools.partial(checked_number, kind="count"),
        "alpha": lambda flag, value: checked_level(value, flag),
        "at": checked_number,
        "resolution": checked_number,
    }
    for name, check in checks.items():
        if (value := getattr(options, name)) is not None:
            check(f"--{name}", value)


def _span(flag: str, text: str) -> tuple[float, float]:
    ends = numbers(text) or []
    ends = [0.0, *ends] if len(ends) == 1 else ends
    if len(ends) != 2 or not 0 <= ends[0] < ends[1] < np.inf:
        raise InputError(
            f"{flag} takes two distances, the smaller first, as in 0 25, not {text!r}."
        )
    return ends[0], ends[1]


def _summary(options: argparse.Namespace, pattern: Pattern, summary: Summary) -> Summary:
    if options.summary is not None:
        summary = summary_from(options.summary, pattern, options.by)
    if options.correction is None:
        return summary
    correction = summary.parameters()["correction"].checked("--correction", options.correction)
    return summary.with_correction(correction, pattern)


def _null(
    options: argparse.Namespace, pattern: Pattern, null: Model, text: str | None
) -> tuple[Model, Any]:
    """The model, and what an adjusted test takes as its `fit`."""
    chosen = null if text is None else null_from(text, pattern, options.by)
    if isinstance(chosen, Model):
        adjust = None if _refits_itself(chosen) else options.adjust
        for flag, value in (("--fit-range", options.fit_range), ("--adjust", adjust)):
            if value is not None:
                raise InputError(f"{flag} needs a null model to fit, such as --null Thomas.")
        return chosen, chosen
    if options.fit_range is not None:
        r = np.linspace(*_span("--fit-range", options.fit_range), DEFAULT_COUNT)
        chosen = functools.partial(chosen, r=r)
    return chosen(pattern), chosen


def _distances(options: argparse.Namespace, analysis: Analysis, is_saved: bool) -> Any:
    """The grid spans the range, unless --rmax or a saved grid reaches further."""
    r, end = analysis.r, options.rmax
    if analysis.summary.is_scalar:
        for flag in ("rmax", "distances", "range", "at"):
            if getattr(options, flag) is not None:
                raise InputError(f"{analysis.summary.title} is one number: leave out --{flag}.")
        return None
    grid = analysis.summary.distances(analysis.pattern, None if isinstance(r, str) else r)
    start, asked = _span("--range", options.range) if options.range else (0.0, options.at)
    start = start if end is None else 0.0
    if end is not None and (asked or 0) > checked_number("--rmax", end, "length"):
        raise InputError(f"--rmax {end:g} is short of the distance {asked:g} that is to be tested.")
    if end is None and asked and (asked > grid[-1] or (options.range and not is_saved)):
        end = asked
    if end is not None or options.distances is not None:
        count = DEFAULT_COUNT if options.distances is None else options.distances
        if not 2 <= count <= MAX_DISTANCES:
            raise InputError(f"--distances must be from 2 to {MAX_DISTANCES:,}, not {count}.")
        r = grid = np.linspace(start, end or grid[-1], count)
    if options.at is not None and not np.isclose(grid, options.at, 1e-9, 0).any():
        r = np.union1d(grid, [checked_number("--at", options.at, "length")])
    return r


def _keeps_null(saved: Analysis, summary: Summary) -> bool:
    """A default null model follows the summary. A chosen one stays while the question does."""
    before, now = suited_null(saved.summary), suited_null(summary)
    return before == now or (type(before) is type(now) and saved.null != before)


def _resume(options: argparse.Namespace, adjustment: SavedAdjustment) -> None:
    """Take up the flags of a saved adjusted test."""
    options.adjust = adjustment.nsim if options.adjust is None else options.adjust
    options.fit_range = options.fit_range or adjustment.fit_range_flag
    options.null = adjustment.null_flag


def _refits_itself(null: Model) -> bool:
    return null.is_estimated and not null._needs_fitting


def _warn_of_another_fit(saved: Model, again: Model) -> None:
    """Rerunning an adjusted test fits again, which another release may do differently."""
    are_fits = saved.fitted is not None and again.fitted is not None
    if are_fits and (old := saved.replace(fitted=None)) != (new := again.replace(fitted=None)):
        text = (
            f"The adjusted test fits the model again, and got {new!r} where the file records "
            f"{old!r}. The p-values may differ from the saved ones."
        )
        warn(Note(text, code="not-reproduced"))


def _require_same_points(saved: Analysis, pattern: Pattern) -> None:
    """A saved fit describes the points and the window that it was made from."""
    is_same = pattern.window == saved.pattern.window and len(pattern) == len(saved.pattern)
    if saved.null.fitted is not None and not is_same:
        raise InputError(
            "The saved null model was fitted before these flags changed the data. "
            f"Add --null {type(saved.null).__name__} to fit it again."
        )


def _analysis(options: argparse.Namespace) -> tuple[Analysis, Any]:
    """Flags change a saved analysis, or else the default one."""
    pattern, saved = open_source(options)
    names_a_null = options.null is not None
    asks_for_a_fit = names_a_null or options.fit_range or options.update
    if options.update and saved is None:
        raise InputError(f"--update is for a saved analysis, which {options.file!r} is not.")
    if options.by is not None:
        resolve_column(pattern._marks, options.by)
    changes = {name: getattr(options, name) for name in _SETTINGS}
    changes = {name: value for name, value in changes.items() if value is not None}
    if options.at is not None:
        changes.setdefault("test", "pointwise")
    if options.range is not None:
        changes["interval"] = _span("--range", options.range)
    analysis = saved.updated() if saved and options.update else saved or Analysis(pattern)
    if saved and saved.r is not None and options.summary is not None:
        changes["r"] = None
    if saved and pattern is not saved.pattern:
        changes["view"] = {}  # it describes the other pattern
    summary = _summary(options, pattern, analysis.summary)
    if saved and options.null is None and _keeps_null(saved, summary):
        if saved._adjustment:
            _resume(options, saved._adjustment)
        if options.null is None:
            _require_same_points(saved, pattern)
    elif options.null is None:
        changes["null"] = suited_null(summary)
    analysis = analysis.replace(pattern=pattern, summary=summary, **changes)
    analysis = analysis.replace(r=_distances(options, analysis, saved is not None))
    if analysis.test == "pointwise" and analysis.at is None and not summary.is_scalar:
        raise InputError("--test pointwise needs --at, a distance chosen before seeing the data.")
    tails = Criterion.checked(analysis.test, None, analysis.alternative).tails
    critical_rank(analysis.alpha, analysis.nsim, tails)
    if options.envelope is not None and not analysis.has_band:
        critical_rank(analysis.alpha, analysis.nsim, tails=2)
    least = fewest_simulations(analysis.alpha, tails)
    if options.adjust is not None and options.adjust < least:
        raise InputError(f"--adjust must be {least} or more to reach the level of --alpha.")
    # A model that estimates itself is saved whole; its saved flag would take today's defaults.
    text = None if not names_a_null and _refits_itself(analysis.null) else options.null
    null, fit = _null(options, pattern, analysis.null, text)
    if saved and pattern is saved.pattern and not asks_for_a_fit:
        _warn_of_another_fit(saved.null, null)
    return analysis.replace(null=null), fit


def _adjusted(analysis: Analysis, fit: Any, options: argparse.Namespace) -> AdjustedTest:
    return adjusted_test(
        analysis.pattern, analysis.summary, fit, test=analysis.test, nsim=options.adjust,
        r=analysis.run().r, rng=analysis.seed, workers=options.workers,
        progress=sys.stderr.isatty(), as_recorded=analysis.as_recorded,
        **analysis.test_options(analysis.test),
    )  # fmt: skip


def _adjusted_difference(
    analysis: Analysis, test: AdjustedTest, options: argparse.Namespace
) -> list[Note]:
    """A note if the very test that a file records now gives another p-value."""
    saved = analysis._adjustment
    if saved is None or saved.nsim != options.adjust or saved.pvalue == test.pvalue:
        return []
    text = (
        f"This run differs from the saved one: the {test.title} gives p = {test.pvalue:.6g}, but "
        f"the file records p = {saved.pvalue:.6g}. Check that it was not edited, or use the "
        "version of ppwidgets that saved it."
    )
    return [Note(text, code="not-reproduced")]


def analyze(options: argparse.Namespace) -> None:
    """Run the analysis, print the verdict, and write the files that were asked for."""
    check_outputs(options)
    _check_numbers(options)
    # The caveats repeat the warnings on the data, and describe only the points that were kept.
    with collected_warnings() as warned:
        analysis, fit = _analysis(options)
        analysis.run(workers=options.workers, progress=sys.stderr.isatty())
        adjusted = [] if options.adjust is None else [_adjusted(analysis, fit, options)]
    sentence, notes = conclusions(analysis, adjusted)
    notes[:0] = _adjusted_difference(analysis, adjusted[0], options) if adjusted else []
    notes[:0] = (note for note in as_notes(warned) if note.code == "not-reproduced")
    notes = list(gravest_first(notes))
    present(options, analysis, adjusted, sentence, notes)
