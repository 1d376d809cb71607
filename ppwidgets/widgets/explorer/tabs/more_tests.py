"""The core's other ways of judging the same pattern."""

from collections.abc import Callable, Iterator
from typing import Any

from ...._base.errors import InputError
from ....analysis.refitting import can_refit
from ....inference import joint_test, normal_envelope, ripley_envelope, simulations_needed
from ....inference.testing.criteria import TESTS
from ....inference.testing.planning import partition
from ....reporting import caveats, verdict
from ....reporting.labels import capitalized, format_pvalue, number, span_words
from ....reporting.scenes.curves import envelope_scene
from ....reporting.scenes.outcomes import distribution_scene
from ....reporting.wording import uncertainty_words
from ....summaries import PCF, F, G, J, L
from ...charts import Scene
from ...forms import Field, fields
from ...worker import paced
from ..outcome import Outcome
from .base import ChartTab

Shown = tuple[list[Scene], list[Field]]

_PARTNERS = (G, F, J, L, PCF)
_PRECISION = 0.01


def _decision(rejects: bool) -> str:
    return "rejects" if rejects else "does not reject"


def _side_by_side(outcome: Outcome, **options: Any) -> Shown:
    analysis, alpha = outcome.analysis, outcome.analysis.alpha
    rows = [["Test", "Statistic", "p", "Monte Carlo interval", "Plain", "Strict", "Exploratory"]]
    for kind in ("dclf", "mad", "sad", "erl"):
        test = analysis.plain_test(kind)
        numbers = number(test.statistic), format_pvalue(test.pvalue, alpha)
        rules = (test.rejects(alpha, rule=rule) for rule in ("plain", "strict", "exploratory"))
        name = capitalized(TESTS[kind])
        rows.append([name, *numbers, uncertainty_words(test, alpha), *map(_decision, rules)])
    advice = (
        "The plain rule rejects if p ≤ α, the strict one if all of the interval is below α, and "
        f"the exploratory one if any of it is. Pinning a p-value near {alpha:g} down to "
        f"±{_PRECISION:g} takes {simulations_needed(2 * _PRECISION, alpha):,} simulations."
    )
    return [], [fields.table("table", "Tests", rows), fields.note("advice", advice)]


def _sub_ranges(outcome: Outcome, parts: int, **options: Any) -> Shown:
    analysis, alpha = outcome.analysis, outcome.analysis.alpha
    kind = "dclf" if analysis.test == "pointwise" else analysis.test
    judging = analysis.test_options(kind)
    whole = outcome.curves.test(kind, **judging).interval
    del judging["interval"]
    table = outcome.curves.test_ranges(partition(parts, whole), kind, alpha=alpha, **judging)
    rows = [["Range", f"p of the {TESTS[kind]}", "Bonferroni p", "Decision"]]
    for row in table.to_dict("records"):
        span = span_words((row["r_min"], row["r_max"]), outcome.curves.unit)
        pvalues = (format_pvalue(row[name], alpha) for name in ("pvalue", "adjusted_pvalue"))
        rows.append([span, *pvalues, _decision(row["rejected"])])
    advice = "K, L and G are cumulative, so a rejected range need not be where the cause acts."
    return [], [fields.table("table", "Ranges", rows), fields.note("advice", advice)]


def _joint(outcome: Outcome, partner: Any, **options: Any) -> Shown:
    analysis = outcome.analysis
    sets = [outcome.curves, outcome.curves.with_summary(partner(), progress=False)]
    joint = joint_test(sets, intervals=[analysis.interval, None], alpha=analysis.alpha)
    words = (
        f"The two-sided {joint.title} of {analysis.summary.symbol} and {partner().symbol} gives "
        f"p = {format_pvalue(joint.pvalue, analysis.alpha)}. One level covers both bands."
    )
    notes = [fields.note(f"note-{k}", text) for k, text in enumerate(joint.notes)]
    scenes = [envelope_scene(band, band) for band in joint.envelopes]
    return scenes, [fields.note("finding", words, "note"), *notes]


def _finding(result: Any, alpha: float) -> list[Field]:
    notes = [fields.note(f"note-{k}", text) for k, text in enumerate(caveats(result, alpha=alpha))]
    return [fields.note("finding", verdict(result, alpha=alpha), "note"), *notes]


def _approximate(make: Any) -> Callable[..., Shown]:
    def shown(outcome: Outcome, **options: Any) -> Shown:
        analysis = outcome.analysis
        band = make(analysis.pattern, analysis.summary, outcome.curves.r, alpha=analysis.alpha)
        scene = envelope_scene(band, band, centered=analysis.centered)
        return [scene], _finding(band, analysis.alpha)

    return shown


def _adjusted(outcome: Outcome, adjustment: str, refits: int, report: Any, **options: Any) -> Shown:
    analysis = outcome.analysis
    if not can_refit(analysis.null):
        raise InputError('This is for a fitted null model. Choose one and press "Fit to data".')
    test = analysis.replace(adjust=refits).run_adjusted(adjustment, report, progress=False)
    return [distribution_scene(test, analysis.alpha)], _finding(test, analysis.alpha)


_METHODS: dict[str, tuple[str, Callable[..., Shown]]] = {
    "all": ("All tests and decision rules", _side_by_side),
    "ranges": ("Parts of the range, with Bonferroni's correction", _sub_ranges),
    "joint": ("Joint test with a second summary", _joint),
    "adjusted": ("Adjusted test of a fitted model", _adjusted),
    "ripley": ("Ripley's approximate band for L under CSR", _approximate(ripley_envelope)),
    "normal": ("Normal approximation under random labeling", _approximate(normal_envelope)),
}


class MoreTestsTab(ChartTab):
    title = "More tests"
    purpose = "Decision rules, parts of the range, joint and adjusted tests, approximate bands."
    options = {"method": "all", "parts": 3, "partner": G, "adjustment": "two-stage", "refits": 99}

    def _menu(self, name: str, label: str, tooltip: str, options: Any) -> Field:
        return fields.select(name, label, tooltip, options, *self._option(name))

    def _controls(self) -> Iterator[Field]:
        methods = [(key, words) for key, (words, _) in _METHODS.items()]
        yield self._menu("method", "Method", "Another way to judge the pattern.", methods)
        if self.options["method"] == "ranges":
            counts = [(count, str(count)) for count in range(2, 7)]
            yield self._menu(
                "parts", "Parts", "Into how many equal parts the range is cut.", counts
            )
        elif self.options["method"] == "joint":
            partners = [(cls, cls.title) for cls in _PARTNERS]
            yield self._menu("partner", "Second summary", "It gets the same simulations.", partners)
        elif self.options["method"] == "adjusted":
            kinds = (("two-stage", "two-stage"), ("dao-genton", "Dao–Genton"))
            tooltip = "Refit new simulations (two-stage), or those of the plain test (Dao–Genton)."
            yield self._menu("adjustment", "Adjustment", tooltip, kinds)
            counts = [(count, str(count)) for count in (19, 39, 99, 199, 499)]
            yield self._menu("refits", "Refits", "The time grows with its square.", counts)

    def _compute(self, outcome: Outcome, **options: Any) -> Callable[[], list[Field]]:
        _, run = _METHODS[options["method"]]
        shown = run(outcome, report=paced(self._report), **options)
        return lambda: self._show(*shown)
