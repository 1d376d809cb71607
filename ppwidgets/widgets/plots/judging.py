"""The traits that say how curves are judged. They are checked on assignment."""

import math
from typing import Any

import traitlets

from ..._base.errors import InputError
from ...inference import CurveSet
from ...inference.testing.criteria import ALTERNATIVES, checked_interval, checked_level, choice
from ..forms.traits import Checked

JUDGING = ("alpha", "interval", "reference", "alternative", "studentize")


class Judging(traitlets.HasTraits):
    """The arguments that `CurveSet.test`, `envelope` and `trace` share."""

    alpha: Any = Checked(0.05)
    interval: Any = traitlets.Any(None, allow_none=True)
    reference: Any = Checked("mean")
    alternative: Any = Checked("two-sided")
    studentize = traitlets.Bool(False)

    @traitlets.validate("alpha")
    def _check_alpha(self, proposal: Any) -> float:
        return checked_level(proposal.value)

    @traitlets.validate("interval")
    def _check_interval(self, proposal: Any) -> tuple[float | None, ...] | None:
        ends = tuple(e if math.isfinite(e) else None for e in checked_interval(proposal.value))
        return None if ends == (None, None) else ends

    @traitlets.validate("reference")
    def _check_reference(self, proposal: Any) -> str:
        return choice("reference", proposal.value, ("mean", "theory"))

    @traitlets.validate("alternative")
    def _check_alternative(self, proposal: Any) -> str:
        return choice("alternative", proposal.value, ALTERNATIVES)

    def _judging(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in JUDGING}


def checked_curves(value: Any) -> CurveSet | None:
    if value is not None and not isinstance(value, CurveSet):
        raise InputError(
            f"Expected a CurveSet, such as ppw.monte_carlo returns, not {type(value).__name__}."
        )
    return value
