"""What a result says, in a short finding and a sentence on its test.

Following Baddeley et al. (2014), nothing here accepts a null model, names the distances at which
a curve departs as a scale of interaction, or calls an envelope a confidence interval.
"""

from typing import Any

from .._base.errors import InputError, counted
from .._base.notes import find_note, unreliable_words
from ..analysis.analysis import Analysis
from ..inference import CurveSet, Envelope, Finding, JointTest, MonteCarloTest
from ..inference.testing.criteria import checked_level
from ..inference.testing.results import RankedResult
from .findings import as_finding, finding_verdict
from .headline import headline
from .labels import capitalized, format_pvalue, span_words


def uncertainty_words(test: RankedResult, alpha: float = 0.05) -> str:
    """The 95% Monte Carlo interval of the p-value: '0.012 to 0.031', or 'below 0.0037'."""
    low, high = (format_pvalue(end, alpha, 2) for end in test.pvalue_interval)
    return f"below {high}" if test.pvalue_interval[0] == 0 else f"{low} to {high}"


def _null_words(result: Any) -> str:
    return "the null model" if result.null is None else result.null.describe()


def made_its_own_fit(adjusted: MonteCarloTest, analysis: Analysis) -> bool:
    """Whether an adjusted test is of another model than the analysis's band shows."""
    return _null_words(adjusted) != _null_words(analysis.run())


def _where(result: Any) -> str:
    summary = result.summary
    if summary is not None and summary.is_scalar:
        return f" of {summary.symbol}"
    return (
        f"{f' of {summary.symbol}' if summary else ''} {span_words(result.interval, result.unit)}"
    )


def named_in_full(test: MonteCarloTest | JointTest) -> str:
    """Such as 'the MAD test of L from 0 to 5 m against random labeling'."""
    parts = test.tests if isinstance(test, JointTest) else (test,)
    name = f"{'one-sided ' * (parts[0].alternative != 'two-sided')}{test.title}"
    return f"the {name}{' and'.join(map(_where, parts))} against {_null_words(test)}"


def verdict_parts(
    test: MonteCarloTest | JointTest, alpha: float, provisional: bool = False
) -> tuple[str, str, str]:
    """The sentences of a verdict: why it is unreliable, if it is; the finding; and the test."""
    pooled = find_note(test.notes, "curves-pooled")
    start = f"pooled over {counted(pooled.values['count'], 'pattern')}, " if pooled else ""
    figures = (
        f"{start}{named_in_full(test)} gives p = {format_pvalue(test.pvalue, alpha)} "
        f"({counted(test.nsim, 'simulation')}; 95% Monte Carlo interval "
        f"{uncertainty_words(test, alpha)})."
    )
    finding = _begun(f"{headline(test, alpha)}.", provisional)
    return unreliable_words(test.notes), finding, capitalized(figures)


def _begun(sentence: str, provisional: bool) -> str:
    return f"Provisionally, {sentence}" if provisional else capitalized(sentence)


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


def _level(thing: Any, alpha: float | None = None) -> float:
    return checked_level(getattr(thing, "alpha", 0.05) if alpha is None else alpha)


def _not_a_result(thing: Any) -> InputError:
    return InputError(
        "Expected a test, an envelope, the curves of ppw.monte_carlo or a ppw.Analysis, "
        f"not {type(thing).__name__}."
    )


def verdict(result: Any, *, alpha: float | None = None, provisional: bool = False) -> str:
    """A short finding with the size of the effect; then the test, its range and its p-value.

    If the result is not reliable, a sentence before them says so, and why. See
    [the size of an effect](../methods/inference.md#the-size-of-an-effect).

    Parameters
    ----------
    result : MonteCarloTest, JointTest, Envelope, CurveSet, Analysis or Finding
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
    Clustered: 80% more neighbors within 10 m than by chance. The DCLF test of L from 0 to 50 m
    against complete spatial randomness with the number of points fixed gives p = 0.001 (999
    simulations; 95% Monte Carlo interval below 0.0037).
    """
    alpha = _level(result, alpha)
    if isinstance(result := as_finding(result), Finding):
        return finding_verdict(result, alpha)
    if isinstance(result, Analysis):
        result = result.result()
    elif isinstance(result, CurveSet):
        result = result.test("mad")
    elif isinstance(result, Envelope) and result.test is not None:
        result = result.test
    if isinstance(result, MonteCarloTest | JointTest):
        return " ".join(filter(None, verdict_parts(result, alpha, provisional)))
    if not isinstance(result, Envelope):
        raise _not_a_result(result)
    sentence = _begun(_band_sentence(result), provisional)
    return " ".join(filter(None, [unreliable_words(result.notes), sentence]))
