"""`ppwidgets analyze`: the main job, with no browser."""

import argparse
import functools
import os
import sys
from pathlib import Path
from typing import Any

import numpy as np

from .._base.errors import InputError, collected_warnings, counted
from .._base.limits import MAX_DISTANCES
from .._base.notes import as_notes
from .._base.parameters import checked_number
from ..inference import AdjustedTest, adjusted_test
from ..inference.criteria import Criterion, critical_rank, fewest_simulations
from ..io import Analysis
from ..io.atomic import atomic_write, refuse_to_overwrite
from ..models import Model
from ..patterns import Pattern
from ..patterns.marks import resolve_column
from ..reporting import report
from ..reporting.page import conclusions, result_row
from ..reporting.plotting import figure_bytes
from ..summaries import Summary
from ..summaries.distances import DEFAULT_COUNT
from .messages import in_flags, one_line
from .recipes import null_from, numbers, summary_from
from .sources import open_source

_FIGURE_TYPES = (".png", ".svg", ".pdf")
_SETTINGS = (
    "nsim", "seed", "test", "envelope", "alpha", "reference", "alternative", "studentize", "at",
)  # fmt: skip


def _check_outputs(options: argparse.Namespace) -> None:
    """Refuse, before any work, a path that cannot be written or that would destroy something."""
    taken = {"the input": options.file, "the --window file": options.window}
    for flag in ("report", "json", "figure"):
        path = getattr(options, flag)
        if path is None or (flag, path) == ("json", "-"):
            continue
        for role, other in taken.items():
            refuse_to_overwrite(path, other, role)
        target = Path(os.path.expanduser(path))
        if target.is_dir() or not target.parent.is_dir():
            raise InputError(f"--{flag} needs a file name in a folder that exists, not {path!r}.")
        taken[f"the --{flag} file"] = path
    if options.figure is not None and not options.figure.lower().endswith(_FIGURE_TYPES):
        raise InputError(f"--figure must end in .png, .svg or .pdf, not {options.figure!r}.")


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


def _null(options: argparse.Namespace, pattern: Pattern, null: Model) -> tuple[Model, Any]:
    """The model, and what an adjusted test takes as its `fit`."""
    chosen = null if options.null is None else null_from(options.null, pattern, options.by)
    if isinstance(chosen, Model):
        refits_itself = chosen.is_estimated and not chosen._needs_fitting
        adjust = None if refits_itself else options.adjust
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


def _resume_adjustment(options: argparse.Namespace, saved: Analysis | None) -> None:
    """Take up the flags of a saved adjusted test, unless another null model is asked for."""
    if saved and saved._adjustment and options.null is None:
        options.null = saved._adjustment.null_flag
        options.fit_range = options.fit_range or saved._adjustment.fit_range_flag
        options.adjust = saved._adjustment.nsim if options.adjust is None else options.adjust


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
    _resume_adjustment(options, saved)
    if options.by is not None:
        resolve_column(pattern._marks, options.by)
    if options.seed is not None:
        checked_number("--seed", options.seed, "count")
    changes = {name: getattr(options, name) for name in _SETTINGS}
    changes = {name: value for name, value in changes.items() if value is not None}
    if options.at is not None:
        changes.setdefault("test", "pointwise")
    if options.range is not None:
        changes["interval"] = _span("--range", options.range)
    analysis = saved or Analysis(pattern)
    if saved and saved.r is not None and options.summary is not None:
        changes["r"] = None
    if saved and pattern is not saved.pattern:
        changes["view"] = {}  # it describes the other pattern
    if saved and options.null is None:
        _require_same_points(saved, pattern)
    summary = _summary(options, pattern, analysis.summary)
    analysis = analysis.replace(pattern=pattern, summary=summary, **changes)
    analysis = analysis.replace(r=_distances(options, analysis, saved is not None))
    if analysis.test == "pointwise" and analysis.at is None and not summary.is_scalar:
        raise InputError("--test pointwise needs --at, a distance chosen before seeing the data.")
    tails = Criterion.checked(analysis.test, None, analysis.alternative).tails
    critical_rank(analysis.alpha, analysis.nsim, tails)
    if options.envelope is not None and not analysis._band_is_within_reach:
        critical_rank(analysis.alpha, analysis.nsim, tails=2)
    least = fewest_simulations(analysis.alpha, tails)
    if options.adjust is not None and options.adjust < least:
        raise InputError(f"--adjust must be {least} or more to reach the level of --alpha.")
    null, fit = _null(options, pattern, analysis.null)
    return analysis.replace(null=null), fit


def _adjusted(analysis: Analysis, fit: Any, options: argparse.Namespace) -> AdjustedTest:
    return adjusted_test(
        analysis.pattern, analysis.summary, fit, test=analysis.test, nsim=options.adjust,
        r=analysis.run().r, rng=analysis.seed, workers=options.workers,
        progress=sys.stderr.isatty(), **analysis._options(analysis.test),
    )  # fmt: skip


def _adjusted_difference(
    analysis: Analysis, test: AdjustedTest, options: argparse.Namespace
) -> list[str]:
    """A note if the very test that a file records now gives another p-value."""
    saved = analysis._adjustment
    if saved is None or saved.nsim != options.adjust or saved.pvalue == test.pvalue:
        return []
    return [
        f"This run differs from the saved one: the {test.title} gives p = {test.pvalue:.6g}, but "
        f"the file records p = {saved.pvalue:.6g}. Check that it was not edited, or use the "
        "version of ppwidgets that saved it."
    ]


def _text(
    analysis: Analysis, adjusted: list[AdjustedTest], sentence: str, notes: list[str]
) -> list[str]:
    pattern = analysis.pattern
    data = f"{counted(len(pattern), 'point')} in a {pattern.window.describe(pattern.unit)}"
    rows = [
        ("Data", f"{pattern.name}: {data}" if pattern.name else data),
        ("Summary", analysis.summary.describe()),
        ("Null model", analysis.null.describe()),
        ("Simulations", f"{analysis.nsim:,}, seed {analysis.seed}"),
    ]
    for test in [*adjusted, *analysis._tests(analysis.run())]:
        title, _, statistic, pvalue, margin, _ = result_row(test, analysis.alpha)
        rows.append(("Test", f"{title}: p = {pvalue} (interval {margin}), statistic {statistic}"))
    rows += [("Note", note) for note in notes]
    table = (f"{key + ':':<13}{one_line(text)}" for key, text in rows)
    return [one_line(sentence), "", *table]


def analyze(options: argparse.Namespace) -> None:
    """Run the analysis, print the verdict, and write the files that were asked for."""
    _check_outputs(options)
    # What these warnings say is in the caveats, where it describes the points that were kept.
    with collected_warnings():
        analysis, fit = _analysis(options)
        analysis.run(workers=options.workers, progress=sys.stderr.isatty())
        adjusted = [] if options.adjust is None else [_adjusted(analysis, fit, options)]
    sentence, notes = conclusions(analysis, adjusted)
    notes[:0] = _adjusted_difference(analysis, adjusted[0], options) if adjusted else []
    notes = [in_flags(note) for note in notes]
    if options.json != "-":
        print("\n".join(_text(analysis, adjusted, sentence, notes)))
    with collected_warnings() as backups:
        try:
            _write_outputs(options, analysis, adjusted, sentence, notes)
        finally:
            for note in (note for note in as_notes(backups) if note.code == "backup-kept"):
                print(f"ppwidgets: warning: {one_line(note)}", file=sys.stderr)


def _write_outputs(
    options: argparse.Namespace,
    analysis: Analysis,
    adjusted: list[AdjustedTest],
    sentence: str,
    notes: list[str],
) -> None:
    if options.json is not None:
        decisive = adjusted[0] if adjusted else analysis.result()
        remarks = {"verdict": sentence, "pvalue": decisive.pvalue, "warnings": notes}
        flags = {"null_flag": options.null, "fit_range_flag": options.fit_range}
        remarks |= {"adjusted": decisive._row() | flags} if adjusted else {}
        content = analysis._to_bytes(True, **remarks)
        if options.json == "-":
            sys.stdout.write(content.decode())
        else:
            _write(options.json, content)
    if options.report is not None:
        report(analysis, options.report, extras=adjusted)
    if options.figure is not None:
        _write(options.figure, figure_bytes(analysis, options.figure[-3:], dpi=300))


def _write(path: str, content: bytes) -> None:
    with atomic_write(path) as file:
        file.write(content)
