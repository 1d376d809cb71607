"""Comparing numbers, functions and drawings with what is expected."""

import numbers
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

import ppwidgets as ppw

from .marking import Blank, Wrong

PLOT = ppw.Rectangle(0, 10, 0, 10)


def as_number(answer: Any) -> float:
    if isinstance(answer, np.ndarray) and answer.size == 1:
        answer = answer.item()
    if isinstance(answer, bool) or not isinstance(answer, numbers.Real):
        raise Wrong(f"The answer is one number, and yours is of type {type(answer).__name__}.")
    if not np.isfinite(float(answer)):
        raise Wrong(f"The answer is a finite number, and yours is {answer}.")
    return float(answer)


def compare_number(
    answer: Any, expected: float, slips: Mapping[str, float], tolerance: float = 0.005
) -> None:
    """`slips` maps a diagnosis to the number which that mistake gives. `tolerance` is relative."""
    value = as_number(answer)
    if np.isclose(value, expected, rtol=tolerance, atol=0):
        return
    for diagnosis, result in slips.items():
        if np.isclose(value, result, rtol=tolerance, atol=0):
            raise Wrong(diagnosis)
    rounding = " Keep more digits." if np.isclose(value, expected, rtol=0.03, atol=0) else ""
    raise Wrong(f"{value:g} is too {'high' if value > expected else 'low'}.{rounding}")


def _call(function: Callable[..., Any], arguments: Sequence[Any]) -> Any:
    try:
        result = function(*(a.copy() if isinstance(a, np.ndarray) else a for a in arguments))
    except Exception as error:
        raise Wrong(f"Your function raised {type(error).__name__}: {error}") from error
    if result is ...:
        raise Blank
    if result is None:
        raise Wrong("Your function returns nothing. Does it end with `return`?")
    try:
        return np.asarray(result, dtype=float)
    except (TypeError, ValueError):
        raise Wrong(f"Your function should return numbers, not {type(result).__name__}.") from None


def compare_function(
    answer: Any,
    expected: Callable[..., Any],
    cases: Sequence[Sequence[Any]],
    slips: Mapping[str, Callable[..., Any]],
) -> None:
    """Try the student's function on each case. `slips` maps a diagnosis to a faulty version."""
    if not callable(answer):
        raise Wrong("Pass the function itself: its name, with no parentheses after it.")
    results = [_call(answer, case) for case in cases]

    def differences(function: Callable[..., Any]) -> list[tuple[Any, Any]]:
        pairs = zip(results, (np.asarray(function(*case)) for case in cases), strict=True)
        return [(a, b) for a, b in pairs if a.shape != b.shape or not np.allclose(a, b)]

    if not (found := differences(expected)):
        return
    for diagnosis, slip in slips.items():
        if not differences(slip):
            raise Wrong(diagnosis)
    yours, right = found[0]
    if yours.shape != right.shape:
        wanted = "one number" if right.ndim == 0 else f"an array of shape {right.shape}"
        raise Wrong(f"Your function returns an array of shape {yours.shape}, not {wanted}.")
    raise Wrong(f"On a trial your function gives {yours.round(4)}, not {right.round(4)}.")


def as_drawing(answer: Any, least: int) -> ppw.Pattern:
    if not isinstance(answer, ppw.Pattern):
        raise Wrong("Pass the pattern: `editor.value`, or `explorer.pattern`.")
    if len(answer) == 0:
        raise Blank
    if answer.window != PLOT:
        raise Wrong("Keep the 10 × 10 m window. Undo, or run the cell that makes the map again.")
    if len(answer) < least:
        raise Wrong(f"Draw at least {least} points. You have {len(answer)}.")
    return answer


def require_data(pattern: ppw.Pattern | None, name: str) -> None:
    if pattern is None or not np.array_equal(pattern.xy, ppw.datasets.load(name).xy):
        raise Wrong(f"Use all the points of the data set {name!r}.")
