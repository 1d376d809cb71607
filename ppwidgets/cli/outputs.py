"""What `ppwidgets analyze` prints and writes."""

import argparse
import json
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from .._base.errors import InputError, collected_warnings, counted
from .._base.notes import Note, as_notes, serious
from ..analysis import Analysis, saved_finding
from ..analysis.saved_set import spare_sources
from ..inference import Finding
from ..io.files.atomic import atomic_write, refuse_to_overwrite
from ..io.files.seals import sealed
from ..patterns import Pattern, PatternSet
from ..patterns.resolution_notes import length_words
from ..reporting import caveats, report, verdict
from ..reporting.data_text import data_title, set_words
from ..reporting.findings import account_of
from ..reporting.page import result_row
from ..reporting.plotting import figure_bytes
from ..reporting.references import Bibliography
from .covariates import covariate_files
from .messages import in_flags, one_line

_FIGURE_TYPES = (".png", ".svg", ".pdf")


def check_outputs(options: argparse.Namespace) -> None:
    """Refuse, before any work, a path that cannot be written or that would destroy something."""
    taken = {"the input": options.file, "the --window file": options.window}
    taken["the --design file"] = options.design
    taken |= {f"the --covariate file {path!r}": path for path in covariate_files(options)}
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


def _settings(analysis: Analysis) -> Iterator[tuple[str, str]]:
    yield "Summary", analysis.summary.describe()
    yield "Null model", analysis.null.describe()
    yield "Simulations", f"{analysis.nsim:,}, seed {analysis.seed}"
    for test in analysis.tests():
        title, _, statistic, pvalue, margin, _ = result_row(test, analysis.alpha)
        yield "Test", f"{title}: p = {pvalue} (interval {margin}), statistic {statistic}"


def _aligned(table: list[list[str]]) -> list[str]:
    rows = [[one_line(cell) for cell in row] for row in table]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _data_words(pattern: Pattern | PatternSet) -> str:
    if isinstance(pattern, PatternSet):
        return set_words(pattern)
    data = f"{counted(len(pattern), 'point')} in a {pattern.window.describe(pattern.unit)}"
    step = pattern.resolution
    none = "unclear" if pattern._rounding.rival else "exact"
    return f"{data}; resolution {length_words(step, pattern.unit) if step else none}"


def _text(analysis: Analysis | Finding, notes: Sequence[Note]) -> list[str]:
    pattern, data, results = analysis.pattern, _data_words(analysis.pattern), []
    rows = [("Data", ": ".join(filter(None, [data_title(pattern), data])))]
    if isinstance(analysis, Finding):
        account = account_of(analysis, getattr(analysis, "alpha", 0.05), Bibliography())
        rows += [("Method", " ".join(account.method))]
        rows += [
            ("Seed", str(seed)) for seed in [analysis.arguments.get("rng")] if seed is not None
        ]
        results = ["", *_aligned(account.table)] if account.table else []
    else:
        rows += _settings(analysis)
    rows += [("Note", f"[{note.level}] {in_flags(note)}") for note in notes]
    table = (f"{key + ':':<13}{one_line(text)}" for key, text in rows)
    return [one_line(verdict(analysis)), "", *table, *results]


def _write_outputs(
    options: argparse.Namespace, analysis: Analysis | Finding, notes: Sequence[Note]
) -> None:
    if options.json is not None:
        result = analysis if isinstance(analysis, Finding) else analysis.result()
        remarks: dict[str, Any] = {
            "verdict": verdict(analysis),
            "pvalue": getattr(result, "pvalue", None),
            "is_reliable": not serious(notes),
            "notes": [{"code": n.code, "level": n.level, "text": in_flags(n)} for n in notes],
            "warnings": [in_flags(note) for note in notes],
        }
        if isinstance(analysis, Finding):
            rows = json.loads(analysis.to_frame().to_json(orient="records", double_precision=15))
            content = sealed(saved_finding.to_bytes(analysis, remarks | {"table": rows}))
        else:
            remarks |= {"adjusted": options.flags} if analysis.adjust else {}
            content = sealed(analysis.to_bytes(True, **remarks))
        if options.json == "-":
            sys.stdout.write(content.decode())
        else:
            _write(options.json, content)
    if options.report is not None:
        report(analysis, options.report)
    if options.figure is not None:
        _write(options.figure, figure_bytes(analysis, options.figure[-3:], dpi=300))


def _write(path: str, content: bytes) -> None:
    with atomic_write(path) as file:
        file.write(content)


def present(options: argparse.Namespace, analysis: Analysis | Finding) -> None:
    """Print the verdict, write the files that were asked for, and name any backups."""
    notes = caveats(analysis)
    for path in {options.report, options.json, options.figure} - {None, "-"}:
        spare_sources(path, analysis.pattern)
    if options.json != "-":
        print("\n".join(_text(analysis, notes)))
    with collected_warnings() as backups:
        try:
            _write_outputs(options, analysis, notes)
        finally:
            for note in (note for note in as_notes(backups) if note.code == "backup-kept"):
                print(f"ppwidgets: warning: {one_line(note)}", file=sys.stderr)
