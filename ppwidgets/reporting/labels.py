"""Numbers and axis labels in words, the same in widgets, figures and reports. No matplotlib."""

import math
from typing import Any

import numpy as np

from .._base.arrays import Floats
from ..inference import Envelope, JointTest
from ..inference.testing.criteria import ROUNDING
from ..patterns.windows import real_unit, with_unit
from ..summaries.base import Summary

_POWERS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_CENTERS = {"mean": "mean", "separate": "mean", "theory": "theory", "given": "reference"}


def number(value: float, digits: int = 4) -> str:
    """A number to some significant digits, with no exponent at the usual sizes."""
    if value and not 1e-9 <= abs(value) < 1e9:
        return f"{value:.{digits}g}"
    return np.format_float_positional(value, digits, fractional=False, trim="-")


def format_pvalue(pvalue: float, alpha: float = 0.05, digits: int = 3) -> str:
    """A p-value with as many digits as keep it on its own side of alpha, and apart from 0 and 1.

    Examples
    --------
    >>> [format_pvalue(p) for p in (0.001, 0.05, 0.050004, 1 / 200_000, 0.9999)]
    ['0.001', '0.05', '0.050004', '0.000005', '0.9999']
    """

    def sides(value: float) -> list[int]:
        return [
            0 if math.isclose(value, mark, rel_tol=ROUNDING) else 1 if value > mark else -1
            for mark in (alpha, 1.0)
        ]

    texts = (number(pvalue, count) for count in range(digits, 18))
    return next(text for text in texts if sides(float(text)) == sides(pvalue))


def percent(share: float) -> str:
    """A share as a percentage that is 100% only if the share is 1."""
    return f"{number(100 * float(format_pvalue(share, 1.0)), 12)}%"


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def span_words(interval: tuple[float, float], unit: str | None) -> str:
    """'from 0 to 25 m', or 'at 4 m'."""
    start, end = map(number, interval)
    words = f"at {start}" if interval[0] == interval[1] else f"from {start} to {end}"
    if unit is None:
        return words.replace(" ", " r = ", 1)
    return with_unit(words, unit)


def with_unit_label(name: str, unit: str | None, power: int = 1) -> str:
    """An axis label such as 'K(r) (m²)'."""
    if not unit or not power:
        return name
    if power == 1:
        return f"{name} ({unit})"
    raised = str(power).translate(_POWERS)
    return f"{name} ({unit}{raised})" if unit.isalpha() else f"{name} ([{unit}]{raised})"


def distance_label(unit: str | None, end: float = 0.0) -> str:
    """An axis is in the coordinates' unit and prose in the real one, so this links the two."""
    if real_unit(unit)[1] == unit or not 0 < end < math.inf:
        return with_unit_label("Distance r", unit)
    power = 10.0 ** math.floor(math.log10(end))
    tick = number(math.floor(end / power + 1e-9) * power)
    return f"Distance r ({unit}, so {tick} is {with_unit(tick, unit)})"


def is_linear(summary: Summary | None) -> bool:
    """Whether the summary is a kind of L, which equals r under complete spatial randomness."""
    return summary is not None and summary.unit_power == 1 and not summary.is_scalar


def function_name(summary: Summary | None) -> str:
    """'L(r)', or the name alone for a summary that is one number."""
    if summary is None:
        return "Summary"
    if summary.is_scalar:
        return summary.symbol
    return " − ".join(f"{term}(r)" for term in summary.symbol.split(" − "))


def centering(
    summary: Summary | None,
    unit: str | None,
    r: Floats,
    central: Floats | None,
    centered: bool | None = None,
    reference: str = "mean",
    on_r: bool = True,
) -> tuple[Floats, str]:
    """What to subtract from every curve, and the label of the y axis.

    A kind of L is centered by default, on r if `on_r`. Others are on request, on `central`.
    """
    name, power = function_name(summary), summary.unit_power if summary else 0
    if on_r and is_linear(summary) and centered is not False:
        return r, with_unit_label(f"{name} − r", unit, power)
    if centered and central is not None:
        return central, with_unit_label(f"{name} − {_CENTERS[reference]}", unit, power)
    return np.zeros(len(r)), with_unit_label(name, unit, power)


def statistic_label(result: Any) -> str:
    """The name and unit of the statistic of a test or a trace."""
    power = result.summary.unit_power if result.summary else 0
    if isinstance(result, JointTest):
        return "Joint extreme rank length measure (small is extreme)"
    if result.kind == "pointwise":
        return with_unit_label(function_name(result.summary), result.unit, power)
    if result.kind == "erl":
        return "Extreme rank length measure (small is extreme)"
    power *= not result.studentize
    if result.kind == "dclf":
        power = 2 * power + (result.interval[0] < result.interval[1])
    name = f"{'Studentized ' * result.studentize}{result.kind.upper()} statistic"
    return with_unit_label(name, result.unit, power if result.summary else 0)


def envelope_label(envelope: Envelope) -> str:
    """The kind of band and its true level, such as '95% global MAD envelope'."""
    level = envelope.alpha if envelope.exact_alpha is None else envelope.exact_alpha
    side = "" if envelope.alternative == "two-sided" else ", one-sided"
    if envelope.kind == "ripley":
        return f"Ripley's approximate {percent(1 - level)} global envelope"
    return f"{percent(1 - level)} {envelope.title}{side}"
