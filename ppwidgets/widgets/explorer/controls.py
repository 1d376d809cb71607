"""The Explorer's own controls. Each function lists the fields of one form."""

import functools
from collections.abc import Iterator
from typing import Any

from ..._base.errors import InputError, collected_warnings
from ..._base.notes import find_note
from ..._base.parameters import checked_number
from ...analysis.settings import ENVELOPE_KINDS
from ...inference.testing.criteria import NAMES
from ...io import datasets
from ...reporting.labels import is_linear, with_unit_label
from ...summaries.base import as_summary
from ...summaries.distances import up_to
from ..forms import Field, fields
from ..forms.fields import Scale, Setter
from .context import Context
from .settings import Settings

_TESTS = {kind: names.menu for kind, names in NAMES.items()}
_BRIEF_TESTS = {kind: names.short for kind, names in NAMES.items() if names.short != names.menu}
_BANDS = {
    "mad": "Global MAD",
    "erl": "Global rank (ERL)",
    "pointwise": "Pointwise",
    "quantile": "Pointwise quantiles",
}
_COUNTS = (19, 39, 99, 199, 499, 999, 1999, 4999, 9999)
_ALTERNATIVES = (("two-sided", "either way"), ("greater", "above only"), ("less", "below only"))


def _bound(settings: Settings, name: str) -> tuple[Any, Setter]:
    return getattr(settings, name), functools.partial(setattr, settings, name)


def _largest_distance(settings: Settings) -> float:
    if settings.r is not None and not isinstance(settings.r, str):
        return float(settings.r[-1])
    try:
        return float(as_summary(settings.summary).default_distances(settings.pattern)[-1])
    except InputError:
        return float(settings.pattern.window.shorter_side / 4)


@functools.cache
def _bundled() -> dict[str, int]:
    catalog = datasets.catalog()
    return dict(catalog.loc[catalog["bundled"], ["name", "points"]].to_numpy())


def data_fields(context: Context) -> Iterator[Field]:
    pattern = context.settings.pattern
    options = [(name, name) for name in _bundled()]
    options += [("blank", "Blank plot to draw in"), ("file", "Open a file…")]
    if _bundled().get(pattern.name) == len(pattern):
        current = pattern.name
    else:
        current = "present"
        is_part = find_note(pattern._notes, "subset") is not None
        part = f"Part of {pattern.name or 'your points'}"
        options.insert(0, (current, part if is_part else pattern.name or "Your points"))

    def choose(key: str) -> None:
        if key == "file":
            context.ask_for_file()
        elif key != current:
            with collected_warnings():  # the verdict's cautions repeat them
                context.open(None if key == "blank" else datasets.load(key))

    tooltip = "A real data set, a blank plot, or a file of your own. Undo brings the last one back."
    yield fields.select("data", "Data", tooltip, options, current, choose)


def test_fields(context: Context) -> Iterator[Field]:
    settings = context.settings

    def choose(test: str) -> None:
        if test == "pointwise" and settings.at is None:
            settings.at = float(f"{_largest_distance(settings) / 2:.2g}")
        settings.test = test

    tooltip = "How the gaps between the observed and the expected curve are turned into a p-value."
    yield fields.select(
        "test", "Test", tooltip, _TESTS.items(), settings.test, choose, briefs=_BRIEF_TESTS
    )
    counts = [(count, f"{count:,}") for count in sorted({*_COUNTS, settings.nsim})]
    tooltip = "How many patterns are drawn from the null model. More make the p-value more precise."
    yield fields.select("nsim", "Simulations", tooltip, counts, *_bound(settings, "nsim"))
    if settings.test == "pointwise":
        largest = _largest_distance(settings)
        yield fields.number(
            "at",
            with_unit_label("Test at the distance", settings.pattern.unit),
            "The test is valid only if you chose this distance before seeing the curve.",
            *_bound(settings, "at"),
            scale=Scale(0, largest, largest / 2, log=False),
        ).as_detail()


def mode_fields(context: Context) -> Iterator[Field]:
    settings = context.settings
    words, tooltip = "Menus", "Choose the summary, edge correction, null model and test yourself."
    if settings.menus:
        words, tooltip = "Questions", "Let a question choose the summary, null model and test."
    switch = functools.partial(setattr, settings, "menus", not settings.menus)
    yield fields.button("menus", words, tooltip, switch)


def plot_fields(context: Context) -> Iterator[Field]:
    settings = context.settings
    summary = as_summary(settings.summary)
    if summary.is_scalar:
        return
    if settings.interval is not None:
        tooltip = "Test over all distances again."
        yield fields.button(
            "whole", "Whole range", tooltip, lambda: setattr(settings, "interval", None)
        )
    own = settings.test if settings.test in ENVELOPE_KINDS else "mad"
    yield fields.select(
        "envelope",
        "Band",
        "A curve that leaves a global band anywhere is significant. A pointwise band holds only "
        "at one distance chosen in advance.",
        _BANDS.items(),
        settings.envelope or own,
        lambda kind: setattr(settings, "envelope", None if kind == own else kind),
    )
    usual = is_linear(summary)
    yield fields.checkbox(
        "centered",
        "Centered",
        "Subtract what is expected, so that departures stand out. The tests do not change.",
        usual if settings.centered is None else settings.centered,
        lambda centered: setattr(settings, "centered", None if centered == usual else centered),
    )


def _range_fields(settings: Settings) -> Iterator[Field]:
    (start, end), unit = settings.interval or (None, None), settings.pattern.unit
    tooltip = "The test and the band use only this range. You can also drag the plot's handles."

    def set_range(*ends: Any) -> None:
        if None not in ends and ends[0] > ends[1]:
            raise InputError(f"The range cannot run from {ends[0]:g} to {ends[1]:g}. Start lower.")
        settings.interval = ends

    def set_largest(largest: float | None) -> None:
        settings.r = None if largest is None else up_to(checked_number("It", largest, "length"))

    label = with_unit_label("Test from", unit)
    yield fields.number("start", label, tooltip, start, lambda x: set_range(x, end), blank="start")
    label = with_unit_label("Test to", unit)
    yield fields.number("end", label, tooltip, end, lambda x: set_range(start, x), blank="end")
    is_empirical = isinstance(settings.r, str)
    yield fields.select(
        "distances",
        "Distances",
        "Where the curves are computed: on a grid, or wherever a K or G curve takes a step.",
        ((False, "a grid"), (True, "every step")),
        is_empirical,
        lambda empirical: setattr(settings, "r", "empirical" if empirical else None),
    )
    if not is_empirical:
        label = with_unit_label("Largest distance", unit)
        largest = None if settings.r is None else float(settings.r[-1])
        tooltip = "Where the curves end. Changing it simulates again."
        yield fields.number("largest", label, tooltip, largest, set_largest, blank="auto")


def _resolution_field(context: Context) -> Field:
    editor, pattern = context.editor, context.settings.pattern
    found = f"{pattern.resolution:.4g}" if pattern.resolution else "exact"
    return fields.number(
        "resolution",
        with_unit_label("Resolution", pattern.unit),
        "The step to which the coordinates were rounded. Simulations are rounded alike. 0 says "
        "that they are exact; leave it empty to find it from the points.",
        (pattern.resolution or 0) if pattern._rounding.is_given else None,
        lambda step: editor._adopt(editor._draft.with_resolution(step)),
        blank=found,
    )


def settings_fields(context: Context) -> Iterator[Field]:
    settings = context.settings
    bound = functools.partial(_bound, settings)
    tooltip = "The chance of a false alarm that you accept, such as 0.05."
    yield fields.number("alpha", "Level α", tooltip, *bound("alpha"))
    tooltip = "Which departures from the expected curve count against the null model."
    yield fields.select("alternative", "Departures", tooltip, _ALTERNATIVES, *bound("alternative"))
    references = (("mean", "mean of the curves"), ("theory", "theoretical curve"))
    tooltip = "The expected curve, from which the gaps are measured."
    yield fields.select("reference", "Measured from", tooltip, references, *bound("reference"))
    tooltip = (
        "Divide each gap by the spread of the curves there, so that all distances weigh alike."
    )
    yield fields.checkbox("studentize", "Studentize", tooltip, *bound("studentize"))
    tooltip = "Any number of simulations. The menu above offers the usual ones."
    yield fields.number("count", "Number of simulations", tooltip, *bound("nsim"))
    tooltip = "The same seed gives the same simulations. Leave it empty to draw a new one."
    yield fields.number("seed", "Seed", tooltip, *bound("seed"), blank="new")
    yield _resolution_field(context)
    if not as_summary(settings.summary).is_scalar:
        yield from (field.as_detail() for field in _range_fields(settings))
