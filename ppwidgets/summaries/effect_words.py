"""What summaries build their findings from. A `baseline` is 'by chance' or 'expected'."""

from typing import NamedTuple

import numpy as np

THE_PATTERN = "the pattern is"


class Claim(NamedTuple):
    """What a low and a high curve say, in the parts of a clause."""

    subject: str
    low: str
    high: str
    ending: str = ""

    def words(self, side: str | None) -> str:
        """For the side "above" or "below", or for either."""
        qualities = {"above": self.high, "below": self.low}
        either = f"{self.high.rstrip(',')} or {self.low}"
        return f"{self.subject} {qualities.get(side or '', either)}{self.ending}"


def _rounded(value: float, digits: int = 2) -> str:
    if value and not 1e-6 <= abs(value) < 1e9:
        return f"{value:.{digits}g}"
    return np.format_float_positional(value, digits, fractional=False, trim="-")


def _change(ratio: float) -> str:
    share = _rounded(100 * abs(ratio - 1))
    return "over 99%" if share == "100" and 0 < ratio < 1 else f"{share}%"


def as_many(ratio: float, things: str, baseline: str) -> str:
    """'2.6 times as many things as by chance', or '35% fewer things than by chance'."""
    if ratio >= 1.995:
        return f"{_rounded(ratio)} times as many {things} as {baseline}"
    if ratio <= 0:
        return f"no {things} were counted"
    return f"{_change(ratio)} {'more' if ratio > 1 else 'fewer'} {things} than {baseline}"


def as_large(ratio: float, baseline: str) -> str:
    """'2.6 times as large as by chance', or '35% smaller than by chance'."""
    if ratio >= 1.995:
        return f"{_rounded(ratio)} times as large as {baseline}"
    return f"{_change(ratio)} {'larger' if ratio > 1 else 'smaller'} than {baseline}"


def told_apart(one: float, other: float) -> tuple[str, str]:
    """Two numbers, with as many digits as show that they differ."""
    pairs = [(_rounded(one, digits), _rounded(other, digits)) for digits in range(2, 17)]
    return next((pair for pair in pairs if pair[0] != pair[1]), pairs[0])


def as_values(name: str, observed: float, expected: float, length: str, baseline: str) -> str:
    """'J is 0.62 at 2 m, against 1 by chance'."""
    ours, theirs = told_apart(observed, expected)
    return f"{name} is {ours}{f' at {length}' * bool(length)}, against {theirs} {baseline}"
