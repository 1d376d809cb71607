"""What to bear in mind beside a verdict: the result's notes, and those that depend on the level."""

import math
from collections.abc import Iterator
from typing import Any

from .._base.errors import counted
from .._base.notes import Cure, Note, find_note, gravest_first
from ..analysis.analysis import Analysis
from ..inference import (
    AdjustedTest,
    CurveSet,
    Envelope,
    Finding,
    JointTest,
    MonteCarloTest,
    PooledTest,
)
from ..inference.testing.criteria import at_most, fewest_simulations
from ..inference.testing.results import RankedResult
from ..models import CSR, Poisson
from ..patterns import Pattern
from ..summaries.sizes import MarkSummary
from .findings import as_finding
from .headline import is_within_reach
from .labels import format_pvalue, percent
from .tried import tried_notes
from .wording import _level, _not_a_result, made_its_own_fit

_MOST_OFFERED = 99_999


def _test_caveats(test: RankedResult, alpha: float) -> Iterator[Note]:
    low, high = test.pvalue_interval
    rejected = at_most(test.pvalue, alpha)
    if not is_within_reach(test, alpha):
        needed = fewest_simulations(alpha, test._tails)
        text = f"The {percent(alpha)} level needs at least {counted(needed, 'simulation')}."
        yield Note(text, code="too-few-simulations", cure=_more(test, needed))
    elif low <= alpha < high:
        yield Note(
            f"The Monte Carlo interval of the p-value includes {format_pvalue(alpha, alpha)}, so "
            "another seed could change the verdict. Run more simulations.",
            code="borderline",
            cure=_more(test, 10 * test.nsim + 9),
        )
    if (test.null_distribution == test.statistic).all():
        yield Note(
            "Every simulation gives the same statistic as the data, so this test can detect "
            "nothing. Choose a summary and a range that the null model can change.",
            code="statistics-identical",
        )
    elif not rejected:
        yield Note(
            "A lack of evidence does not confirm the null model: the test may have too little "
            "power to see a departure.",
            code="no-evidence",
        )
    if rejected and isinstance(test, MonteCarloTest) and _finds_clusters(test):
        if estimate := find_note(test.notes, "window-estimated"):
            yield Note(
                "The window was estimated from the points. Any part of it that was not surveyed, "
                "as beside a plot of another shape, is a gap that looks like clustering.",
                code="gaps-or-clusters", cure=estimate.cure,
            )  # fmt: skip
        yield Note(
            "Points that attract each other and a density that varies across the window both look "
            "like clustering. This test cannot tell them apart.",
            code="clusters-or-trend",
        )


def _more(test: RankedResult, nsim: int) -> Cure | None:
    if isinstance(test, AdjustedTest):  # its time grows with the square
        return Cure(f"Run {nsim:,} refits", {"adjust": nsim}) if nsim < 1000 else None
    return Cure(f"Run {nsim:,} simulations", {"nsim": nsim}) if nsim <= _MOST_OFFERED else None


def _finds_clusters(test: MonteCarloTest) -> bool:
    summary = test.summary
    if summary is None or not isinstance(test.null, CSR | Poisson) or len(summary.types) > 1:
        return False
    is_clear = not find_note(test.notes, "not-at-short-range")
    return is_clear and test.direction is not None and test.direction == summary.clustered_side


def _band_caveats(envelope: Envelope, test: RankedResult | None, alpha: float) -> Iterator[Note]:
    if len(envelope.r) == 1:
        return
    if not envelope.is_global:
        level = envelope.alpha if envelope.exact_alpha is None else envelope.exact_alpha
        rate = envelope.overall_error
        often = "far more often" if rate is None else f"about {rate:.0%} of the time"
        yield Note(
            f"The band is pointwise: its {percent(level)} error rate holds only at one distance "
            f"chosen in advance. A pattern from the null model leaves it somewhere {often}.",
            code="pointwise-band",
        )
    elif test and envelope.test and bool(envelope.direction) != at_most(test.pvalue, alpha):
        yield Note(
            f"The band shows the {envelope.test.title} (p = "
            f"{format_pvalue(envelope.test.pvalue, alpha)}), which disagrees with the "
            f"{test.title}. Report the test that you chose before seeing the results.",
            code="band-disagrees",
        )
    if envelope.direction:
        text = "The distances at which the curve leaves the band are not the scale of interaction."
        yield Note(text, code="not-a-scale")


def _setting_caveats(result: Any, pattern: Pattern | None) -> Iterator[Note]:
    summary = result.summary
    is_uncorrected = getattr(summary, "correction", None) == "none"
    # In a mean over pairs, the pairs that are missed cancel.
    if is_uncorrected and not isinstance(summary, MarkSummary) and result.reference == "theory":
        yield Note(
            "With no edge correction the estimate is biased, so the theoretical curve is a poor "
            "reference. The test is valid, but it has more power against the mean.",
            code="biased-reference",
            cure=Cure("Measure from the mean", {"reference": "mean"}),
        )
    if pattern is None:
        return
    yield from (*pattern.notes, *filter(None, [pattern._duplicates_note]))
    half_diagonal = math.hypot(pattern.window.width, pattern.window.height) / 2
    if summary is not None and not summary.is_scalar and result.interval[1] > half_diagonal:
        yield Note(
            "The range reaches beyond half of the window's diagonal, where no edge correction is "
            "reliable. The test is valid, but noise there can hide a departure. Check the unit.",
            code="range-too-long",
        )


def caveats(
    result: Any,
    *,
    envelope: Envelope | None = None,
    pattern: Pattern | None = None,
    alpha: float | None = None,
) -> list[Note]:
    """What a reader of the verdict should bear in mind, as notes, the gravest first.

    Parameters
    ----------
    result : MonteCarloTest, JointTest, Envelope, CurveSet, Analysis or Finding
    envelope : Envelope, optional
        The band that is shown beside a test.
    pattern : Pattern, optional
        The data, to check the range against its window. An analysis has its own.
    alpha : float, optional
        As in `verdict`.

    Examples
    --------
    >>> curves = ppw.monte_carlo(ppw.datasets.load("cells"), null=ppw.Poisson(), nsim=99, rng=1)
    >>> ppw.caveats(curves.test("dclf"))[0][:80]
    'The null model was estimated from these same data, so the test is conservative: '
    """
    alpha, found = _level(result, alpha), list[str]()
    if isinstance(result, PooledTest):
        return caveats(result.test, envelope=result.envelope, alpha=alpha)
    if isinstance(result := as_finding(result), Finding):
        return list(result.notes)
    if isinstance(result, Analysis):
        return caveats_beside(result, result.result(), envelope, alpha)
    if isinstance(result, CurveSet):
        result, pattern = result.test("mad"), result.pattern if pattern is None else pattern
    elif isinstance(result, Envelope):
        result, envelope = result.test or result, result
    elif not isinstance(result, MonteCarloTest | JointTest):
        raise _not_a_result(result)
    test = None if isinstance(result, Envelope) else result
    of_band = [] if envelope is None else list(_band_caveats(envelope, test, alpha))
    if envelope is not None and not envelope.is_global:
        found += of_band[:1]
    found += (*result.notes, *_setting_caveats(result, pattern))
    found += () if test is None else _test_caveats(test, alpha)
    return list(gravest_first(found + of_band))


def faults_of_the_curves(analysis: Analysis, test: MonteCarloTest) -> list[Note]:
    """What makes the band and the plain tests unreliable, though not `test`: a stale fit, say."""
    known = {note.code for note in test.notes}
    return [n for n in analysis.run().notes if n.level == "serious" and n.code not in known]


def caveats_beside(
    analysis: Analysis, test: MonteCarloTest, band: Envelope | None, alpha: float
) -> list[Note]:
    """Those of the test that gives an analysis its verdict, by default beside its own band."""
    is_adjusted = isinstance(test, AdjustedTest)
    if band is None and analysis.has_band:
        band = analysis.band()
    if is_adjusted and band is not None and band.is_global:
        band = None  # the test is meant to overrule it, so a disagreement is no cause for caution
    found = caveats(test, envelope=band, pattern=analysis.pattern, alpha=alpha)
    if is_adjusted:
        text = (
            "The envelope and the plain tests do not allow for the fit, so they are conservative."
        )
        found += [*faults_of_the_curves(analysis, test), Note(text, code="plain-beside-adjusted")]
        if made_its_own_fit(test, analysis):
            text = "The adjusted test made its own fit, which the verdict names."
            found.append(Note(text, code="own-fit", level="info"))
    return list(gravest_first([*analysis.differences(), *tried_notes(analysis.view), *found]))
