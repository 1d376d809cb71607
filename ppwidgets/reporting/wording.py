"""What a result says, in one sentence, and what to bear in mind beside it.

Following Baddeley et al. (2014), nothing here accepts a null model, names the distances at which
a curve departs as a scale of interaction, or calls an envelope a confidence interval.
"""

import math
from collections.abc import Iterator
from typing import Any

from .._base.errors import InputError, counted
from ..inference import CurveSet, Envelope, JointTest, MonteCarloTest
from ..inference.criteria import at_most, checked_level, fewest_simulations
from ..inference.results import CONSERVATIVE_NOTE, RankedResult
from ..io.analysis import Analysis
from ..models.poisson import CSR, Poisson
from ..patterns import Pattern
from ..summaries import InhomogeneousK, InhomogeneousL
from ..summaries.base import Summary
from .labels import capitalized, format_pvalue, percent, span_words

CONSERVATIVE = (
    "The null model was estimated from these same data, so the test is conservative: the p-value "
    "is probably too large, and a real departure may be missed."
)


def uncertainty_words(test: RankedResult, alpha: float = 0.05) -> str:
    """The 95% Monte Carlo interval of the p-value: '0.012 to 0.031', or 'below 0.0037'."""
    low, high = (format_pvalue(end, alpha, 2) for end in test.pvalue_interval)
    return f"below {high}" if test.pvalue_interval[0] == 0 else f"{low} to {high}"


def _null_words(result: Any) -> str:
    return "the null model" if result.null is None else result.null.describe()


def _where(result: Any) -> str:
    summary = result.summary
    if summary is not None and summary.is_scalar:
        return f" of {summary.symbol}"
    return (
        f"{f' of {summary.symbol}' if summary else ''} {span_words(result.interval, result.unit)}"
    )


def _claim(test: MonteCarloTest, side: str) -> str:
    if test.summary is None:
        return f"the observed curve is {'higher' if side == 'above' else 'lower'} than expected"
    return f"the pattern is {test.summary.directions[side == 'above']} than expected"


def _is_within_reach(test: RankedResult, alpha: float) -> bool:
    return test.nsim >= fewest_simulations(alpha, test._tails)


def _finding(test: MonteCarloTest | JointTest, alpha: float) -> str:
    null, level = _null_words(test), f"the {percent(alpha)} level"
    rejected, nothing = at_most(test.pvalue, alpha), f"there is no evidence at {level}"
    if not _is_within_reach(test, alpha):
        return f"there are too few simulations to test {null} at {level}"
    if isinstance(test, JointTest):
        return f"the pattern departs from {null}" if rejected else f"{nothing} against {null}"
    side = {"greater": "above", "less": "below"}.get(test.alternative)
    if not rejected:
        return (
            f"{nothing} that {_claim(test, side)} under {null}"
            if side
            else f"{nothing} against {null}"
        )
    side = side or test.direction
    if side in ("above", "below"):
        return f"{_claim(test, side)} under {null}"
    departs = f"the {'pattern' if test.summary else 'observed curve'} departs from {null}"
    if side is None:
        return departs
    curve = test.summary.symbol if test.summary else "it"
    return f"{departs} in both directions, with {curve} too high in places and too low in others"


def _test_sentence(test: MonteCarloTest | JointTest, alpha: float) -> str:
    parts = test.tests if isinstance(test, JointTest) else (test,)
    name = f"{'one-sided ' * (parts[0].alternative != 'two-sided')}{test.title}"
    return (
        f"{_finding(test, alpha)}: the {name}{' and'.join(map(_where, parts))} gives "
        f"p = {format_pvalue(test.pvalue, alpha)} ({counted(test.nsim, 'simulation')}; "
        f"95% Monte Carlo interval {uncertainty_words(test, alpha)})."
    )


def _band_sentence(envelope: Envelope) -> str:
    """For a band that depicts no test."""
    outcome = "leaves" if envelope.direction else "stays inside"
    name = envelope.title if envelope.kind == "ripley" else f"the {envelope.title}"
    if not envelope.is_global:
        limit = "is no test of the whole range: use the DCLF or the MAD test for a p-value"
    elif envelope.exact_alpha is None:
        limit = "is only approximate: use the MAD test for a p-value"
    else:
        limit = "is one part of a joint test, which has the p-value"
    return (
        f"the observed curve {outcome} {name}{_where(envelope)} under {_null_words(envelope)}, "
        f"but this band {limit}."
    )


def _level(thing: Any, alpha: float | None) -> float:
    return checked_level(getattr(thing, "alpha", 0.05) if alpha is None else alpha)


def _not_a_result(thing: Any) -> InputError:
    return InputError(
        "Expected a test, an envelope, the curves of ppw.monte_carlo or a ppw.Analysis, "
        f"not {type(thing).__name__}."
    )


def verdict(result: Any, *, alpha: float | None = None, provisional: bool = False) -> str:
    """One plain sentence with the direction, test, range, p-value and its uncertainty.

    Parameters
    ----------
    result : MonteCarloTest, JointTest, Envelope, CurveSet or Analysis
        A `CurveSet` is judged by the MAD test over its whole range.
    alpha : float, optional
        The level. By default that of the envelope or the analysis, or else 0.05.
    provisional : bool
        Say that more simulations are to come.

    See Also
    --------
    caveats

    Examples
    --------
    >>> curves = ppw.monte_carlo(ppw.datasets.load("longleaf"), rng=1)
    >>> print(ppw.verdict(curves.test("dclf")))  # doctest: +NORMALIZE_WHITESPACE
    The pattern is more clustered than expected under complete spatial randomness with the number
    of points fixed: the DCLF test of L from 0 to 50 m gives p = 0.001 (999 simulations; 95% Monte
    Carlo interval below 0.0037).
    """
    alpha = _level(result, alpha)
    if isinstance(result, Analysis):
        result = result.result()
    elif isinstance(result, CurveSet):
        result = result.test("mad")
    elif isinstance(result, Envelope) and result.test is not None:
        result = result.test
    if isinstance(result, MonteCarloTest | JointTest):
        sentence = _test_sentence(result, alpha)
    elif isinstance(result, Envelope):
        sentence = _band_sentence(result)
    else:
        raise _not_a_result(result)
    return f"Provisionally, {sentence}" if provisional else capitalized(sentence)


def _test_caveats(test: RankedResult, alpha: float) -> Iterator[str]:
    low, high = test.pvalue_interval
    rejected = at_most(test.pvalue, alpha)
    if not _is_within_reach(test, alpha):
        needed = fewest_simulations(alpha, test._tails)
        yield f"The {percent(alpha)} level needs at least {counted(needed, 'simulation')}."
    elif low <= alpha < high:
        yield (
            f"The Monte Carlo interval of the p-value includes {format_pvalue(alpha, alpha)}, so "
            "another seed could change the verdict. Run more simulations."
        )
    if (test.null_distribution == test.statistic).all():
        yield (
            "Every simulation gives the same statistic as the data, so this test can detect "
            "nothing. Choose a summary and a range that the null model can change."
        )
    elif not rejected:
        yield (
            "A lack of evidence does not confirm the null model: the test may have too little "
            "power to see a departure."
        )
    uniform = isinstance(test.null, CSR | Poisson)
    if rejected and uniform and isinstance(test, MonteCarloTest) and test.summary is not None:
        yield from _other_causes(test, test.summary)


def _other_causes(test: MonteCarloTest, summary: Summary) -> Iterator[str]:
    """What else makes a test reject complete spatial randomness."""
    if len(set(summary.types)) > 1:
        yield (
            "This null model also makes each type random in itself, so the small p-value may come "
            "from the pattern within a type. To test the relation between the types, use a "
            "toroidal shift or random labeling."
        )
    elif test.direction in ("above", "below") and "clustered" in _claim(test, test.direction):
        yield (
            "Points that attract each other and a density that varies across the window both look "
            "like clustering. This test cannot tell them apart."
        )


def _band_caveats(envelope: Envelope, test: RankedResult | None, alpha: float) -> Iterator[str]:
    if len(envelope.r) == 1:
        return
    if not envelope.is_global:
        level = envelope.alpha if envelope.exact_alpha is None else envelope.exact_alpha
        rate = envelope.overall_error
        often = "far more often" if rate is None else f"about {rate:.0%} of the time"
        yield (
            f"The band is pointwise: its {percent(level)} error rate holds only at one distance "
            f"chosen in advance. A pattern from the null model leaves it somewhere {often}."
        )
    elif test and envelope.test and bool(envelope.direction) != at_most(test.pvalue, alpha):
        yield (
            f"The band shows the {envelope.test.title} (p = "
            f"{format_pvalue(envelope.test.pvalue, alpha)}), which disagrees with the "
            f"{test.title}. Report the test that you chose before seeing the results."
        )
    if envelope.direction:
        yield "The distances at which the curve leaves the band are not the scale of interaction."


def _origin_caveats(result: Any) -> Iterator[str]:
    for note in result.notes:
        if note == CONSERVATIVE_NOTE:
            exact = isinstance(result.null, Poisson)
            cure = "CSR, with the number of points fixed," if exact else "An adjusted test"
            yield f"{CONSERVATIVE} {cure} avoids this."
        else:
            yield note
    fit = getattr(result.null, "fitted", None)
    if fit is not None and not fit.ok:
        yield f"The fit of the null model is unreliable. {fit.message}"
    if getattr(result.summary, "correction", None) == "none" and result.reference == "theory":
        yield (
            "With no edge correction the estimate is biased, so the theoretical curve is a poor "
            "reference. The test is valid, but it has more power against the mean."
        )


def pattern_caveats(pattern: Pattern) -> Iterator[str]:
    """The pattern's own notes, and its duplicates."""
    yield from pattern.notes
    if pattern.duplicate_count:
        yield (
            f"The pattern has {counted(pattern.duplicate_count, 'duplicate point')}. Duplicates "
            "count as neighbors at distance 0, which looks like clustering if they come from "
            "rounding or from errors."
        )


def _bandwidth_caveats(summary: Summary | None, pattern: Pattern | None) -> Iterator[str]:
    if not isinstance(summary, InhomogeneousK | InhomogeneousL) or summary.intensity is not None:
        return
    if summary.bandwidth is None:
        yield (
            "The bandwidth decides what counts as trend, and it was chosen by a rule of thumb. If "
            "you know the scale of the habitat, give that instead."
        )
    elif pattern is not None and summary.bandwidth**2 * pattern.intensity < 1:
        yield (
            "The bandwidth is smaller than the points' mean spacing. A regular pattern can then "
            f"raise {summary.symbol} and a clustered one lower it, so do not interpret the "
            "direction. Give a bandwidth at the scale of the habitat."
        )


def _range_caveats(result: Any, pattern: Pattern) -> Iterator[str]:
    if isinstance(result, JointTest) or result.summary is None or result.summary.is_scalar:
        return
    width, height = pattern.window.width, pattern.window.height
    if result.interval[1] > math.hypot(width, height) / 2:
        yield (
            "The range reaches beyond half of the window's diagonal, where no edge correction is "
            "reliable. The test is valid, but noise there can hide a departure. Check the unit."
        )


def caveats(
    result: Any,
    *,
    envelope: Envelope | None = None,
    pattern: Pattern | None = None,
    alpha: float | None = None,
) -> list[str]:
    """What a reader of the verdict should bear in mind, the weightiest first.

    Parameters
    ----------
    result : MonteCarloTest, JointTest, Envelope, CurveSet or Analysis
    envelope : Envelope, optional
        The band that is shown beside a test.
    pattern : Pattern, optional
        The data, whose notes and duplicates are then reported. An analysis has its own.
    alpha : float, optional
        As in `verdict`.

    Examples
    --------
    >>> curves = ppw.monte_carlo(ppw.datasets.load("cells"), null=ppw.Poisson(), nsim=99, rng=1)
    >>> ppw.caveats(curves.test("dclf"))[0][:80]
    'The null model was estimated from these same data, so the test is conservative: '
    """
    alpha, found = _level(result, alpha), list[str]()
    if isinstance(result, Analysis):
        found += filter(None, [result._difference(result.run()), result._unadjusted_note])
        if envelope is None and result._band_is_within_reach:
            envelope = result.band()
        result, pattern = result.result(), result.pattern
    elif isinstance(result, CurveSet):
        result, pattern = result.test("mad"), result.pattern if pattern is None else pattern
    elif isinstance(result, Envelope):
        result, envelope = result.test or result, result
    elif not isinstance(result, MonteCarloTest | JointTest):
        raise _not_a_result(result)
    test = None if isinstance(result, Envelope) else result
    of_band = [] if envelope is None else list(_band_caveats(envelope, test, alpha))
    if envelope is not None and not envelope.is_global:
        found += of_band[:1]
    found += _bandwidth_caveats(result.summary, pattern)
    found += _origin_caveats(result)
    found += (
        () if pattern is None else (*pattern_caveats(pattern), *_range_caveats(result, pattern))
    )
    found += () if test is None else _test_caveats(test, alpha)
    return list(dict.fromkeys(found + of_band))
