"""The HTML report."""

import base64
import os
from collections.abc import Sequence
from importlib import resources
from typing import Any

from .._base.errors import InputError, counted
from .._base.notes import serious
from ..analysis.analysis import Analysis, as_analysis
from ..inference import AdjustedTest, Envelope, Finding, JointTest, MonteCarloTest
from ..inference.testing.criteria import DEVIATION_KINDS, fewest_simulations
from ..io import datasets
from ..io.files.atomic import atomic_write
from ..patterns import Pattern, PatternSet
from .cautions import caveats, caveats_beside
from .data_text import data_title, set_words
from .findings import account_of, as_finding, finding_methods, finding_script
from .labels import capitalized, envelope_label, format_pvalue, number, span_words
from .methods_text import methods_and_references
from .pattern_code import data_set_code
from .plotting import SIZE, figure_bytes
from .references import Bibliography
from .scripts import script_with
from .set_code import bundled_set_code
from .wording import _level, uncertainty_words, verdict


def _figure(thing: Any, alt: str, caption: str, **options: Any) -> dict[str, str]:
    content = base64.b64encode(figure_bytes(thing, "svg", dpi=200, **options)).decode()
    return {"source": f"data:image/svg+xml;base64,{content}", "alt": alt, "caption": caption}


def _credit(name: str | None, sets: bool = False) -> str:
    entry = datasets.catalog(sets=sets).set_index("name").loc[str(name)]
    return f" Data: {entry['credit']}; from the {entry['source']}."


def _map_figure(pattern: Pattern | PatternSet, by: str | None) -> dict[str, str]:
    if isinstance(pattern, PatternSet):
        caption = "The patterns in their windows, all at one scale."
        caption += _credit(pattern.name, sets=True) if bundled_set_code(pattern) else ""
        by = by if isinstance(by, str) and by in pattern._design.columns else None
        return _figure(pattern, "Maps of the patterns", caption, by=by)
    caption = f"The {counted(len(pattern), 'point')} in their window."
    caption += _credit(pattern.name) if data_set_code(pattern) else ""
    return _figure(pattern, "Map of the points", caption, by=by, size=SIZE)


def _main_figures(analysis: Analysis) -> list[dict[str, str]]:
    pattern, summary = analysis.pattern, analysis.summary
    by = getattr(summary, "by", None) or getattr(analysis.null, "by", None)
    what = capitalized(summary.describe())
    if len(analysis.run().r) == 1:
        what += ": the statistic of each simulation, and of the data."
    elif not analysis.has_band:
        what += ", with the simulated curves. They are too few for an envelope."
    else:
        band = analysis.band()
        what += f", with the {envelope_label(band)}. The band shows what the null model produces; "
        what += "it is not a confidence interval."
    return [
        _map_figure(pattern, by),
        _figure(analysis, "The data against the null model", what, with_map=False),
    ]


def _test_figures(analysis: Analysis) -> list[dict[str, str]]:
    curves, test, plain = analysis.run(), analysis.result(), analysis.plain_test(analysis.test)
    if len(curves.r) == 1:
        return []
    caption = f"The statistic of the {test.title} for each simulation, and for the data."
    if isinstance(test, AdjustedTest):
        caption = "The plain p-value of each refitted pattern, and of the data."
    figures = [_figure(test, "Null distribution of the test statistic", caption)]
    reachable = analysis.nsim >= fewest_simulations(analysis.alpha)
    if test.kind in DEVIATION_KINDS and len(test.r) > 2 and reachable:
        trace = curves.trace(test.kind, analysis.alpha, **analysis.test_options(test.kind))
        caption = (
            f"What the {plain.title} would say if its range ended sooner. This shows how much the "
            "range matters; a range chosen from it would not give a valid test."
        )
        figures.append(_figure(trace, "The test statistic against the range", caption))
    return figures


def _extra_figure(extra: Any, alpha: float) -> dict[str, str]:
    name = capitalized(getattr(extra, "title", ""))
    if isinstance(extra := as_finding(extra), Finding):
        return _figure(extra, account_of(extra, alpha, Bibliography()).title, verdict(extra))
    if isinstance(extra, Envelope):
        return _figure(extra, name, verdict(extra))
    if isinstance(extra, MonteCarloTest | JointTest):
        return _figure(extra, name, verdict(extra, alpha=alpha))
    return _figure(extra, name or "A further result", name and f"{name}.")


def result_row(test: MonteCarloTest, alpha: float) -> list[str]:
    """Name, distances, statistic, p-value, its interval and the number of simulations."""
    scalar = test.summary is not None and test.summary.is_scalar
    side = "" if test.alternative == "two-sided" else f", one-sided ({test.alternative})"
    plain = isinstance(test, AdjustedTest) and f" (plain p, {test.plain.nsim:,} simulations)"
    return [
        capitalized(test.title) + side,
        "–" if scalar else span_words(test.interval, test.unit),
        number(test.statistic, 5) + (plain or ""),
        format_pvalue(test.pvalue, alpha),
        uncertainty_words(test, alpha),
        f"{test.nsim:,}",
    ]


def _adjusts(extra: Any, analysis: Analysis) -> bool:
    if not isinstance(extra, AdjustedTest):
        return False
    theirs = extra.curves.pattern, extra.summary, extra.null
    return theirs == (analysis.pattern, analysis.summary, analysis.run().null)


def _about(pattern: Pattern | PatternSet) -> str:
    if isinstance(pattern, PatternSet):
        return set_words(pattern)
    crs = f" ({pattern.crs})" if pattern.crs and len(pattern.crs) < 40 else ""
    return f"{counted(len(pattern), 'point')} in a {pattern.window.describe(pattern.unit)}{crs}"


def _title(start: str, pattern: Pattern | PatternSet) -> str:
    return ": ".join(filter(None, [start, data_title(pattern)]))


def _finding_content(
    finding: Finding, title: str | None, alpha: float | None = None
) -> dict[str, Any]:
    pattern, alpha = finding.pattern, _level(finding, alpha)
    account = account_of(finding, alpha, Bibliography())
    paragraph, references = finding_methods(finding, alpha)
    try:
        code, no_script = finding_script(finding), ""
    except InputError as error:
        code, no_script = "", str(error)
    return {
        "title": title or _title(account.title, pattern),
        "about": _about(pattern),
        "history": pattern._history,
        "verdict": verdict(finding, alpha=alpha),
        "is_reliable": finding.is_reliable,
        "caveats": caveats(finding, alpha=alpha),
        "figures": [
            _map_figure(pattern, finding.arguments.get("by")),
            _figure(finding, account.title, account.caption),
        ],
        "table": account.table,
        "methods": paragraph,
        "references": references,
        "script": code,
        "no_script": no_script,
    }


def _content(analysis: Analysis, title: str | None, extras: list[Any]) -> dict[str, Any]:
    pattern, alpha = analysis.pattern, analysis.alpha
    adjusted = [extra for extra in extras if _adjusts(extra, analysis)]
    tests = [*adjusted, *analysis.tests()]
    test = analysis.result() if analysis.adjust else tests[0]
    notes = caveats_beside(analysis, test, None, alpha)
    paragraph, references = methods_and_references(analysis, extras)
    code, no_script, repeated = "", "", 0
    try:
        code = script_with(analysis)
        if adjusted:
            code, repeated = script_with(analysis, adjusted), len(adjusted)
    except InputError as error:
        no_script = str(error)
    return {
        "title": title or _title("Point pattern analysis", pattern),
        "about": f"{_about(pattern)} · "
        f"{counted(analysis.nsim, 'simulation')} · seed {analysis.seed}",
        "history": pattern._history,
        "verdict": verdict(test, alpha=alpha),
        "is_reliable": not serious(notes),
        "caveats": notes,
        "figures": _main_figures(analysis),
        "tests": [result_row(test, alpha) for test in tests],
        "details": _test_figures(analysis),
        "extras": [_extra_figure(extra, alpha) for extra in extras],
        "methods": paragraph,
        "references": references,
        "script": code,
        "no_script": no_script,
        "repeats_all": repeated == len(extras),
    }


def report(
    analysis: Any,
    path: str | os.PathLike[str] | None = None,
    *,
    title: str | None = None,
    extras: Sequence[Any] = (),
    **settings: Any,
) -> str | None:
    """One HTML page with the verdict, map, envelope, warnings, tests, methods and script.

    The page loads nothing from elsewhere and runs no JavaScript. Its script holds the data.

    Parameters
    ----------
    analysis : Analysis, CurveSet, AdjustedTest or Finding
    path : str or path, optional
        Where to write the page. Without a path, it is returned as text.
    title : str, optional
    extras : sequence, optional
        More results to show, such as a confidence band. An adjusted test of the same pattern,
        summary and null model gives the verdict.
    **settings
        Arguments of `Analysis`, such as ``test="dclf"``.

    Examples
    --------
    >>> curves = ppw.monte_carlo(ppw.datasets.load("cells"), nsim=99, rng=1)
    >>> "Regular: " in ppw.report(curves, test="dclf")
    True
    """
    import jinja2

    if not isinstance(extras, list | tuple):
        raise InputError("extras must be a list of results, such as extras=[adjusted].")
    content: dict[str, Any] = {"tests": [], "table": [], "details": [], "repeats_all": not extras}
    if isinstance(analysis := as_finding(analysis, settings), Finding):
        content |= _finding_content(analysis, title, **settings)
        content["extras"] = [_extra_figure(extra, _level(analysis, **settings)) for extra in extras]
    else:
        content |= _content(as_analysis(analysis, **settings), title, list(extras))
    if title and content["history"]:  # our own title has it
        content["about"] += f" · {content['history']}"
    source = (resources.files(__package__) / "report.html.jinja").read_text(encoding="utf-8")
    template = jinja2.Template(
        source, autoescape=True, trim_blocks=True, lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )  # fmt: skip
    page: str = template.render(content) + "\n"
    if path is None:
        return page
    with atomic_write(path) as file:
        file.write(page.encode("utf-8", errors="replace"))  # a file name may not be valid Unicode
    return None
