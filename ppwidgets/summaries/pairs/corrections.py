"""The edge corrections for pairs: their names, where they apply, and their weighing rules."""

import numpy as np

from ..._base.errors import InputError, listing
from ...patterns import Circle, Rectangle, Window
from . import rules
from .polygon_overlap import overlap_rule
from .rules import Rule

CORRECTIONS = {
    "isotropic": "Ripley's isotropic",
    "translation": "translation",
    "border": "border",
    "toroidal": "toroidal",
    "buffer": "buffer zone",
    "getis-franklin": "Getis and Franklin's",
    "haase": "Haase's",
    "diggle": "Diggle's",
    "none": "none",
}
ALIASES = {
    "ripley": "isotropic",
    "iso": "isotropic",
    "translate": "translation",
    "trans": "translation",
    "reduced-sample": "border",
    "periodic": "toroidal",
}
# These see only the nearer edge, or copy, in each direction.
_RECTANGLE_ONLY = {
    "toroidal": rules.TORUS,
    "getis-franklin": rules.GETIS_FRANKLIN,
    "haase": rules.HAASE,
    "diggle": rules.DIGGLE,
}


def obstacle(correction: str, window: Window, largest_r: float = 0.0) -> str | None:
    """Why the correction does not apply, or None if it does."""
    if correction not in _RECTANGLE_ONLY:
        return None
    if not window._is_rectangle:
        return f"needs a rectangle, and the window is a {window.describe()}"
    if largest_r > window.shorter_side / 2 + window.tolerance:
        return (
            f"holds only up to half the shorter side ({window.shorter_side / 2:.6g}), "
            f"and r goes to {largest_r:.6g}"
        )
    return None


def require_applicable(
    correction: str, offered: list[str], window: Window, largest_r: float
) -> None:
    """Refuse a correction that does not apply, naming those on offer that do."""
    if reason := obstacle(correction, window, largest_r):
        fitting = [name for name in offered if not obstacle(name, window, largest_r)]
        raise InputError(f"The {correction!r} correction {reason}. Use one of {listing(fitting)}.")


def weighing_rule(correction: str, window: Window) -> Rule:
    """The rule that gives this correction's weights in this window."""
    if correction == "isotropic":
        formulas = (rules.RECTANGLE_ARCS, rules.CIRCLE_ARCS, rules.POLYGON_ARCS)
        formula = formulas[window.geometry.shape]
    elif correction != "translation":
        formula = _RECTANGLE_ONLY.get(correction, rules.UNWEIGHTED)
    elif isinstance(window, Rectangle | Circle):
        formula = rules.CIRCLE_OVERLAP if isinstance(window, Circle) else rules.RECTANGLE_OVERLAP
    else:
        return overlap_rule(window)
    return Rule(formula, np.empty((0, 0)), np.empty((0, 0)))
