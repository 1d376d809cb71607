"""The traits that make up an Explorer's analysis. They are checked on assignment."""

from collections.abc import Mapping
from typing import Any

import traitlets

from ..._base.arrays import frozen
from ..._base.parameters import checked_number
from ..._base.streams import resolve_seed
from ...analysis.analysis import ENVELOPE_KINDS, Analysis
from ...inference.testing.advice import suited_test
from ...inference.testing.criteria import TESTS, checked_count, choice
from ...models.base import as_model
from ...models.pairing import suited_null
from ...summaries import L
from ...summaries.base import as_summary
from ...summaries.distances import as_distances
from ..forms.traits import Checked
from ..map.editor import _or_blank
from ..map.traits import HeedfulTrait
from ..plots.judging import JUDGING, Judging

SETTINGS = (
    "pattern", "summary", "null", "nsim", "r", "seed", "test", "envelope", "at", "centered",
    "as_recorded", *JUDGING,
)  # fmt: skip


def _unless_none(check: Any) -> Any:
    return lambda value: None if value is None else check(value)


def _kept(check: Any, usual: Any) -> Any:
    """Users get their own function or object back, not our wrapper."""
    return lambda value: usual if value is None else (check(value), value)[1]


def _checked_r(r: Any) -> Any:
    return choice("r", r, ("empirical",)) if isinstance(r, str) else frozen(as_distances(r))


_CHECKS = {
    "pattern": _or_blank,
    "summary": _kept(as_summary, L()),
    "nsim": lambda value: checked_count("nsim", value),
    "r": _unless_none(_checked_r),
    "seed": resolve_seed,
    "test": lambda value: choice("test", value, TESTS),
    "envelope": _unless_none(lambda value: choice("envelope", value, ENVELOPE_KINDS)),
    "at": _unless_none(lambda value: checked_number("at", value)),
}


def suited_settings(summary: Any, settings: Mapping[str, Any]) -> dict[str, Any]:
    """The null model and the test with which a summary starts, given the other settings."""
    summary = L() if summary is None else as_summary(summary)
    # The rank test would ignore these.
    wants_deviations = settings.get("studentize") or settings.get("reference", "mean") != "mean"
    test = "mad" if wants_deviations else suited_test(summary)
    return {"null": suited_null(summary), "test": test}


class Settings(Judging):
    """One trait for each argument of `Analysis`."""

    pattern: Any = HeedfulTrait()
    summary: Any = Checked()
    null: Any = Checked()
    nsim: Any = Checked(999)
    r: Any = traitlets.Any()
    seed: Any = Checked()
    test: Any = Checked("mad")
    envelope: Any = traitlets.Any()
    at: Any = traitlets.Any()
    centered = traitlets.Bool(None, allow_none=True)
    as_recorded = traitlets.Bool(True)

    @traitlets.validate(*_CHECKS)
    def _check_setting(self, proposal: Any) -> Any:
        return _CHECKS[proposal.trait.name](proposal.value)

    @traitlets.validate("null")
    def _check_null(self, proposal: Any) -> Any:
        return _kept(as_model, self._suited(self.summary)["null"])(proposal.value)

    def _suited(self, summary: Any) -> dict[str, Any]:
        return suited_settings(summary, {name: getattr(self, name) for name in JUDGING})

    @property
    def analysis(self) -> Analysis:
        """The present settings as an `Analysis`, for `report`, `plot` and the like."""
        settings = {name: getattr(self, name) for name in SETTINGS}
        if self.test != "pointwise":
            del settings["at"]
        return Analysis(**settings)
