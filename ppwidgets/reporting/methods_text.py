"""The methods paragraph of a paper."""

import re
from typing import Any, cast

import numpy as np

from .._base.arrays import Floats
from .._base.errors import counted
from .._base.notes import find_note, unreliable_words
from .._base.values import Value
from .._base.version import __version__
from ..analysis.analysis import Analysis, as_analysis
from ..inference import AdjustedTest, ConfidenceBand, Finding, MonteCarloTest
from ..inference.testing.criteria import NAMES, Criterion
from ..inference.testing.results import _REFERENCES
from ..models import Model, RandomShift
from ..patterns.raster_notes import disclosures
from ..patterns.resolution_notes import length_words
from ..summaries import Summary
from ..summaries.inhomogeneous_cross import InhomogeneousCross
from ..summaries.log_linear import trends_in
from .cautions import faults_of_the_curves
from .data_text import data_sentences
from .findings import as_finding, finding_methods
from .labels import capitalized, envelope_label, number, percent, span_words
from .references import Bibliography
from .tried import tried_sentences
from .wording import _level, made_its_own_fit

ADJUSTMENTS = {
    "two-stage": ("balanced independent two-stage test", "Baddeley et al. 2017"),
    "dao-genton": ("Dao–Genton adjustment", "Dao and Genton 2014"),
}


def citations_of(value: Value) -> list[str]:
    """The keys of a summary or a model, of its edge correction, and of the models within it."""
    keys = [*getattr(value, "citations", ()), *getattr(value, "correction_citations", ())]
    inner = (part for part in value._arguments().values() if isinstance(part, Model))
    return keys + [key for part in inner for key in citations_of(part)]


def _with_article(words: str) -> str:
    """'the L function', but "Ripley's K function"."""
    first = words.split(" ", 1)[0]
    return words if first in ("the", "a", "an") or first.endswith("'s") else f"the {words}"


def estimate_sentence(summary: Summary, r: Floats, unit: str | None, book: Bibliography) -> str:
    span = span_words((r[0], r[-1]), unit)
    even = "equally spaced " * (len(r) > 2 and np.allclose(np.diff(r), r[1] - r[0], atol=0))
    where = f" at {len(r):,} {even}distances {span}" if len(r) > 1 else f" {span}"
    name, method = _with_article(summary.describe()), ""
    before, found, after = name.rpartition(f" ({summary.correction_words}")
    if found:  # the correction gets a clause and citations of its own
        words, settings = summary.correction_words, after.removeprefix(", ").removesuffix(")")
        words = words if words.startswith("no ") else _with_article(words)
        name = f"{before} ({settings})" if settings else before
        method = f", with {book.cite(words, getattr(summary, 'correction_citations', ()))}"
    name = book.cite(name, summary.citations if found else citations_of(summary))
    return f"We estimated {name}{'' if summary.is_scalar else where}{method}."


def _estimate(analysis: Analysis, book: Bibliography) -> list[str]:
    pattern = analysis.pattern
    sentences = data_sentences(pattern, book)
    if note := find_note(analysis.run().notes, "marks-missing"):
        sentences.append(
            f"We left the {counted(note.values['count'], 'point')} with no value of "
            f"{note.values['column']} out of the estimate and of the simulations."
        )
    return [*sentences, estimate_sentence(analysis.summary, analysis.run().r, pattern.unit, book)]


def _recording(analysis: Analysis) -> list[str]:
    notes, sentences = analysis.run().notes, []
    if note := find_note(notes, "rounded"):
        step = length_words(note.values["step"], analysis.pattern.unit)
        unique = ", with no two points at one place" * note.values["is_unique"]
        sentences.append(f"Like the data, the simulations were rounded to {step}{unique}.")
    if note := find_note(notes, "points-rounded"):
        moved, merged = counted(note.values["count"], "point"), note.values["merged"]
        left_out = f", and left out the {merged:,} that then coincided" * bool(merged)
        sentences.append(f"We first moved {moved} onto that grid{left_out}.")
    if note := find_note(notes, "points-held"):
        held = counted(note.values["count"], "point")
        sentences.append(f"The simulations were conditional on the {held} {note.values['where']}.")
    return sentences


def _trend(analysis: Analysis, book: Bibliography) -> list[str]:
    in_summary, in_null = trends_in(analysis.summary), trends_in(analysis.run().null)
    kinds = " or ".join(dict.fromkeys(trend.describe() for trend in in_summary + in_null))
    if not kinds:
        return []
    likelihood = book.cite("Poisson likelihood", ["Waagepetersen 2007"])
    again = ""
    if in_summary and not isinstance(analysis.run().null, RandomShift):
        again = ", and the summary fitted it again to each simulation"
    whose = "Each type's" if analysis.summary.types else "The"
    return [f"{whose} trend, {kinds}, was fitted by {likelihood}{again}."]


def _null(analysis: Analysis, book: Bibliography) -> list[str]:
    null = cast(Model, analysis.run().null)
    fit = null.fitted
    words = re.sub("^a model that ", "one that ", null.describe())
    sentences = [
        f"The null model was {book.cite(words, citations_of(null))}, which we simulated "
        f"{counted(analysis.nsim, 'time')}."
    ]
    if isinstance(null, RandomShift) and isinstance(analysis.summary, InhomogeneousCross):
        carried = book.cite("kept its intensity", ["Cronie and van Lieshout 2016"])
        sentences.append(
            f"Each shifted point {carried}, and the variance was corrected by the sum of the "
            "pairs' squared weights."
        )
    sentences += _trend(analysis, book) + _recording(analysis)
    if fit is not None:
        power = "" if fit.power is None else f", raised to the power {number(fit.power)},"
        source = "Loosmore and Ford 2006" if fit.power is None else "Diggle and Gratton 1984"
        span = span_words(fit.range, analysis.pattern.unit)
        k = "inhomogeneous K" if null._is_thinned else "K"
        compared = f"the observed and the model's {k if power else 'curves'}{power} {span}"
        sentences.append(book.cite(f"The fit compared {compared}", [source]) + ".")
    if too_small := analysis.run().too_small:
        sentences.append(
            f"Of the simulated patterns, {too_small:,} had too few points for an estimate and "
            "were given the curve of a pattern with no neighbors."
        )
    return sentences


def _test(test: MonteCarloTest, alpha: float, book: Bibliography) -> list[str]:
    name, keys = NAMES[test.kind].formal, NAMES[test.kind].citations
    sides = {"two-sided": "two-sided", "greater": "one-sided (greater)", "less": "one-sided (less)"}
    name = book.cite(f"{sides[test.alternative]} {'studentized ' * test.studentize}{name}", keys)
    scalar = test.summary is not None and test.summary.is_scalar
    span = "" if scalar else f" {span_words(test.interval, test.unit)}"
    ranked = test.kind in ("erl", "pointwise")
    reference = "the mean of the observed and simulated " + ("values" if scalar else "curves")
    reference = reference if test.reference == "mean" else _REFERENCES[test.reference]
    formula = f"(1 + k)/{test.nsim + 1:,}"
    extreme = "at least as extreme as the data"
    if test._tails == 2:
        formula, extreme = f"2{formula}, at most 1", f"{extreme} in the nearer tail"
    return [
        f"We applied the {name}{span}{'' if ranked else f', with deviations from {reference},'} "
        f"at the {percent(alpha)} level.",
        f"The p-value is {formula}, where k is the number of simulations {extreme}.",
    ]


def _adjustment(test: AdjustedTest, analysis: Analysis, book: Bibliography) -> list[str]:
    """In place of `_test`, where the adjusted test is the result."""
    name, key = ADJUSTMENTS[test.method]
    own = f"Its own fit to the data was {cast(Model, test.null).describe()}."
    return [
        _test(test.plain, analysis.alpha, book)[0],
        f"To allow for the fit, we adjusted it by the {book.cite(name, [key])}, using "
        f"{test.nsim:,} refitted patterns with {counted(test.plain.nsim, 'simulation')} each, "
        "and as many for the data.",
        *[own] * made_its_own_fit(test, analysis),
        f"The p-value is (1 + k)/{test.nsim + 1:,}, where k is the number of those patterns that "
        "were at least as extreme in their own test as the data were in theirs.",
    ]


def _band(analysis: Analysis, book: Bibliography) -> list[str]:
    if len(analysis.run().r) == 1 or not analysis.has_band:
        return []
    band = analysis.band()
    name = envelope_label(band)
    if band.is_global:
        return [f"The figure shows the {book.cite(name, NAMES[band.kind].citations[:1])}."]
    return [
        f"The figure shows the {name}, which is descriptive and is not a test over all distances."
    ]


def _extra(extra: Any, book: Bibliography) -> list[str]:
    if isinstance(extra, AdjustedTest):
        name, key = ADJUSTMENTS[extra.method]
        return [
            f"To allow for the fit, we also ran the {extra.plain.title} "
            f"{span_words(extra.interval, extra.unit)} with the {book.cite(name, [key])}, using "
            f"{extra.nsim:,} refitted patterns with {counted(extra.plain.nsim, 'simulation')} "
            f"each (seed {extra.seed})."
        ]
    if isinstance(extra, ConfidenceBand):
        return [
            f"A {extra.title} came from {extra.nsim:,} resamples of "
            f"{book.cite('the spatial bootstrap', ['Loh 2008'])}, with seed {extra.seed}."
        ]
    return []


def methods_and_references(analysis: Analysis, extras: Any = ()) -> tuple[str, list[str]]:
    """The paragraph, and the works that it cites."""
    book, test = Bibliography(), analysis.result()
    adjusted = [extra for extra in extras if isinstance(extra, AdjustedTest)]
    notes = [note for each in (test, *adjusted) for note in each.notes]
    warning = unreliable_words(notes + faults_of_the_curves(analysis, test))
    sentences = [warning] * bool(warning) + _estimate(analysis, book) + _null(analysis, book)
    sentences += disclosures(analysis.run().notes)
    if isinstance(test, AdjustedTest):
        sentences += _adjustment(test, analysis, book)
    else:
        sentences += _test(test, analysis.alpha, book)
    asked = analysis.run().r[Criterion.checked("mad", analysis.interval).selects(analysis.run().r)]
    if analysis.at is None and len(test.r) < len(asked):
        sentences.append("Distances at which any curve was undefined were left out for all curves.")
    if test.is_conservative:
        words = "because the null model was estimated from the data, this test is conservative"
        sentences.append(capitalized(book.cite(words, ["Baddeley et al. 2014"])) + ".")
    sentences += tried_sentences(analysis.view) + _band(analysis, book)
    sentences += [sentence for extra in extras for sentence in _extra(extra, book)]
    sentences.append(f"Calculations used ppwidgets {__version__} with seed {analysis.seed}.")
    return " ".join(sentences), book.references()


def methods_paragraph(analysis: Any, *, references: bool = True, **settings: Any) -> str:
    """A paragraph for a paper: estimator, correction, null model, simulations, range and seed.

    Parameters
    ----------
    analysis : Analysis, CurveSet, AdjustedTest or Finding
    references : bool
        Whether the full references follow, after an empty line and one to a line.
    **settings
        Arguments of `Analysis`, such as ``test="dclf"``.

    Examples
    --------
    >>> analysis = ppw.Analysis(ppw.datasets.load("longleaf"), nsim=99, seed=1)
    >>> ppw.methods_paragraph(analysis)[:50]
    'We analyzed 584 points in a 200 × 200 m rectangle.'
    """
    if isinstance(analysis := as_finding(analysis, settings), Finding):
        paragraph, cited = finding_methods(analysis, _level(analysis, **settings))
    else:
        paragraph, cited = methods_and_references(as_analysis(analysis, **settings))
    return "\n".join([paragraph, "", *cited]) if references else paragraph
