"""The traits that say how curves are judged. They are checked on assignment."""

from typing import Any

import traitlets

from ..._base.errors import InputError
from ...analysis.settings import DEFAULTS, checked
from ...inference import CurveSet
from ..forms.traits import Checked

JUDGING = ("alpha", "interval", "reference", "alternative", "studentize")


def setting(name: str) -> Checked:
    """A trait with the default and the check of the `Analysis` argument of this name."""
    return Checked(DEFAULTS[name], lambda value: checked(name, value))


class Judging(traitlets.HasTraits):
    """The arguments that `CurveSet.test`, `envelope` and `trace` share."""

    alpha: Any = setting("alpha")
    interval: Any = setting("interval")
    reference: Any = setting("reference")
    alternative: Any = setting("alternative")
    studentize = traitlets.Bool(DEFAULTS["studentize"])

    def _judging(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in JUDGING}


def checked_curves(value: Any) -> CurveSet | None:
    if value is not None and not isinstance(value, CurveSet):
        raise InputError(
            f"Expected a CurveSet, such as ppw.monte_carlo returns, not {type(value).__name__}."
        )
    return value
