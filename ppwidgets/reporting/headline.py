"""The short finding with which a verdict begins, with the size of the effect."""

import math

from .._base.notes import find_note
from ..inference import JointTest, MonteCarloTest
from ..inference.testing.criteria import at_most, fewest_simulations
from ..inference.testing.effects import Effect
from ..inference.testing.results import RankedResult
from ..models import CSR, InhomogeneousPoisson, Poisson
from ..patterns.windows import real_unit, with_unit
from ..summaries.effect_words import THE_PATTERN, Claim, as_values
from .labels import number, percent


def is_within_reach(test: RankedResult, alpha: float) -> bool:
    return test.nsim >= fewest_simulations(alpha, test._tails)


def _is_chance(test: MonteCarloTest) -> bool:
    """Whether the null model has none of what the summary looks for."""
    summary, null = test.summary, test.null
    if summary is None or null is None:
        return False
    if null.answers == "labeling":
        return bool(summary.types) or summary.question == "labeling"
    is_apart = null.answers == summary.question == "independence"
    return is_apart or isinstance(null, CSR | Poisson)


def _is_trend(test: MonteCarloTest) -> bool:
    return test.summary is not None and isinstance(test.null, InhomogeneousPoisson)


def _model_words(test: RankedResult) -> str:
    return "the fitted model" if getattr(test.null, "fitted", None) else "the null model"


def _claim(test: MonteCarloTest, is_indirect: bool = False) -> Claim:
    """`is_indirect`: the departure may only follow from the opposite one at shorter distances."""
    summary = test.summary
    if summary is None:
        return Claim("the observed curve is", "lower", "higher", " than expected")
    if is_indirect or find_note(test.notes, "not-at-short-range"):
        if len(summary.types) == 2:
            who = "types {} and {} form".format(*summary.types)
            return Claim(who, "fewer", "more", " pairs at these distances")
        return Claim(THE_PATTERN, "poorer", "richer", " in pairs at these distances")
    if _is_chance(test):
        return summary._claim(test.null is not None and test.null.answers == "labeling")
    rival = _model_words(test)
    if _is_trend(test):
        rival = "the trend explains"
        if scale := find_note(test.notes, "trend-scale"):
            width = with_unit(number(scale.values["bandwidth"], 3), test.unit)
            rival = f"a trend at the scale of {width} explains"
    return Claim(THE_PATTERN, *summary.directions, f" than {rival}")


def _length(effect: Effect, unit: str | None) -> str:
    factor, real = real_unit(unit)
    return f"{number(effect.r * factor)} {real}" if real else f"r = {number(effect.r)}"


def _size(test: MonteCarloTest, effect: Effect) -> str:
    """Empty where there are too few pairs for a figure."""
    if math.isnan(effect.observed):
        return ""
    length, baseline = _length(effect, test.unit), "by chance" if _is_chance(test) else "expected"
    if test.summary is None:
        return as_values("it", effect.observed, effect.expected, length, baseline)
    return test.summary._effect_words(effect.observed, effect.expected, length, baseline)


def _both_ways(test: MonteCarloTest, effects: list[Effect]) -> str:
    curve = test.summary.symbol if test.summary else "the curve"
    places = [
        _size(test, each)
        or f"{curve} is too {'high' if each.side == 'above' else 'low'} at "
        + _length(each, test.unit)
        for each in effects
    ]
    return f"departs in both directions: {', but '.join(places)}"


def _departure(test: MonteCarloTest, alpha: float) -> str:
    effects = sorted(test._effects, key=lambda each: each.r)
    side, is_indirect = test.direction, False
    if side == "both":
        clear = [each for each in effects if at_most(each.pvalue, alpha)]
        if len(clear) != 1:
            return _both_ways(test, effects) if effects else "departs in both directions"
        is_indirect = bool(test.summary and test.summary.moment) and clear[0] is effects[1]
        effects, side = clear, "above" if clear[0].side == "above" else "below"
    if side is None:
        return f"departs from {_model_words(test)}"
    finding = _claim(test, is_indirect).words(side).removeprefix(f"{THE_PATTERN} ")
    return ": ".join(filter(None, [finding, *(_size(test, each) for each in effects)]))


def headline(test: MonteCarloTest | JointTest, alpha: float) -> str:
    """Such as 'clustered: 2.6 times as many neighbors within 5 m as by chance'."""
    level, model = f"at the {percent(alpha)} level", _model_words(test)
    if not is_within_reach(test, alpha):
        return f"there are too few simulations for a test {level}"
    if at_most(test.pvalue, alpha):
        return f"departs from {model}" if isinstance(test, JointTest) else _departure(test, alpha)
    if isinstance(test, MonteCarloTest):
        side = {"greater": "above", "less": "below"}.get(test.alternative)
        is_plain = (_is_chance(test) or _is_trend(test)) and not _has_no_words(test)
        if side or is_plain:
            claim = _claim(test).words(side)
            if find_note(test.notes, "curves-pooled"):
                claim = claim.replace(THE_PATTERN, "the patterns are", 1)
            return f"no evidence {level} that {claim}"
    return f"no evidence {level} against {model}"


def _has_no_words(test: MonteCarloTest) -> bool:
    """Whether the summary says nothing of its sides, as a user's function does not."""
    return test.summary is None or test.summary.directions[0] == f"lower in {test.summary.symbol}"
