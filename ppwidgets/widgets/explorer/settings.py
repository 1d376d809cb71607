"""The traits that make up an Explorer's analysis. They are checked on assignment."""

from collections.abc import Mapping
from typing import Any

import traitlets

from ...analysis.analysis import Analysis
from ...analysis.refitting import can_refit
from ...analysis.settings import DEFAULTS, checked, names
from ...inference.testing.advice import suited_test
from ...models.pairing import suited_null
from ...summaries.sizes import MarkSummary
from ..forms.traits import Checked
from ..map.editor import _or_blank
from ..map.traits import HeedfulTrait
from ..plots.judging import JUDGING, Judging, setting
from .covariates import checked_or_none

SETTINGS = tuple(name for name in names() if name != "view")


def suited_settings(summary: Any, settings: Mapping[str, Any]) -> dict[str, Any]:
    """The null model and the test with which a summary starts, given the other settings."""
    summary = checked("summary", summary)
    # The rank test would ignore these.
    wants_deviations = settings.get("studentize") or settings.get("reference", "mean") != "mean"
    test = "mad" if wants_deviations else suited_test(summary)
    return {"null": suited_null(summary), "test": test}


class Settings(Judging):
    """One trait for each argument of `Analysis`, the covariates for a trend, and what is shown."""

    pattern: Any = HeedfulTrait()
    summary: Any = Checked()
    null: Any = Checked()
    nsim: Any = setting("nsim")
    r: Any = setting("r")
    seed: Any = setting("seed")
    test: Any = setting("test")
    envelope: Any = setting("envelope")
    at: Any = setting("at")
    centered = traitlets.Bool(DEFAULTS["centered"], allow_none=True)
    as_recorded = traitlets.Bool(DEFAULTS["as_recorded"])
    adjust: Any = setting("adjust")
    refit_seed: Any = setting("refit_seed")
    covariates: Any = Checked(None, checked_or_none)
    menus = traitlets.Bool(False)
    tab: Any  # the Explorer knows which there are

    @traitlets.validate("pattern")
    def _check_pattern(self, proposal: Any) -> Any:
        return _or_blank(proposal.value)

    @traitlets.validate("summary", "null")
    def _check_choice(self, proposal: Any) -> Any:
        """Users get their own function or object back, not our wrapper."""
        value = checked(proposal.trait.name, proposal.value) or self._suited(self.summary)["null"]
        return value if proposal.value is None else proposal.value

    @traitlets.validate("adjust")
    def _check_adjust(self, proposal: Any) -> int | None:
        return proposal.value and self.analysis.replace(adjust=proposal.value).adjust

    def _suited(self, summary: Any) -> dict[str, Any]:
        return suited_settings(summary, {name: getattr(self, name) for name in JUDGING})

    @property
    def analysis(self) -> Analysis:
        """The present settings as an `Analysis`, for `report`, `plot` and the like."""
        settings = {name: getattr(self, name) for name in SETTINGS}
        if self.test != "pointwise":
            del settings["at"]
        if self.adjust and not can_refit(checked("null", self.null)):  # it is about to be dropped
            del settings["adjust"]
        return Analysis(**settings, view=self._record())

    def _record(self) -> dict[str, Any]:
        """What a report should know besides the settings."""
        return {}

    def _followers(self, old: Any) -> dict[str, Any]:
        """The settings that suited the `old` summary, as they suit the present one."""
        before, after = self._suited(old), self._suited(self.summary)
        followers = [name for name in after if getattr(self, name) == before[name] != after[name]]
        changes = {name: after[name] for name in followers}
        if isinstance(self.summary, MarkSummary) and after["null"] != before["null"]:
            # No other model suits it. Shuffling within types carries over to another column.
            changes["null"] = after["null"].replace(within=getattr(self.null, "within", None))
        elif isinstance(old, MarkSummary) and not isinstance(self.summary, MarkSummary):
            changes["null"] = after["null"]
        return changes
