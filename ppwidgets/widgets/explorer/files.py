"""The files that an Explorer can export."""

import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from ..._base.errors import InputError
from ...io import write
from ...reporting import report
from ...reporting.plotting import figure_bytes
from .outcome import Outcome
from .saving import to_save

if TYPE_CHECKING:
    from .explorer import Explorer


class Export(NamedTuple):
    group: str
    words: str
    tooltip: str
    ending: str
    make: Callable[["Explorer"], bytes]


def file_name(explorer: "Explorer", export: Export) -> str:
    stem = re.sub(r"[^\w]+", "-", explorer.pattern.name or "").strip("-")[:60]
    return f"{stem or 'pattern'}{export.ending}"


def _outcome(explorer: "Explorer") -> Outcome:
    status = explorer._live.settled()
    if status.outcome is None:
        raise status.error or InputError('There is no result to export. Press "Go on" first.')
    return status.outcome


def _pattern(words: str, ending: str) -> Export:
    def make(explorer: "Explorer") -> bytes:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"pattern{ending}")
            write(explorer.pattern, path)
            return path.read_bytes()

    return Export("Pattern", words, f"The points, marks and window as {words}.", ending, make)


def _figure(kind: str) -> Export:
    def make(explorer: "Explorer") -> bytes:
        return figure_bytes(_outcome(explorer).analysis, kind, dpi=300)

    tooltip = f"The map and the envelope, drawn for print, as {kind.upper()}."
    return Export("Figure", kind.upper(), tooltip, f"-figure.{kind}", make)


def _table(
    words: str, tooltip: str, ending: str, make: Callable[[Outcome], pd.DataFrame]
) -> Export:
    def as_csv(explorer: "Explorer") -> bytes:
        return make(_outcome(explorer)).to_csv(index=False).encode()

    return Export("Numbers", words, f"{tooltip}, as CSV.", ending, as_csv)


def _tests(outcome: Outcome) -> pd.DataFrame:
    tests = [*(outcome.tests or [outcome.analysis.result()]), outcome.adjusted]
    return pd.concat([test.to_frame() for test in tests if test is not None], ignore_index=True)


def _report(explorer: "Explorer") -> bytes:
    outcome = _outcome(explorer)
    return str(
        report(outcome.analysis, extras=[outcome.adjusted] if outcome.adjusted else [])
    ).encode()


def _saved(explorer: "Explorer") -> bytes:
    analysis, has_results = to_save(explorer)
    return analysis.to_bytes(has_results)


EXPORTS = {
    "csv": _pattern("CSV", ".csv"),
    "xlsx": _pattern("Excel", ".xlsx"),
    "geojson": _pattern("GeoJSON", ".geojson"),
    "envelope": _table(
        "Envelope", "The curve and its band", "-envelope.csv",
        lambda o: o.analysis.band().to_frame()
    ),
    "curves": _table(
        "All curves", "The observed and every simulated curve", "-curves.csv",
        lambda o: o.curves.to_frame()
    ),
    "tests": _table("Tests", "The statistics and p-values", "-tests.csv", _tests),
    **{kind: _figure(kind) for kind in ("png", "svg", "pdf")},
    "report": Export(
        "Everything", "Report", "A web page with figures, tests and a methods paragraph.",
        "-report.html", _report,
    ),
    "analysis": Export(
        "Everything", "Saved analysis", "A file that reopens to the same numbers.",
        "-analysis.json", _saved,
    ),
}  # fmt: skip
