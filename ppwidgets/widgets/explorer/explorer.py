"""The Explorer: a map, an envelope and a verdict that follow each other live."""

import functools
import logging
import os
import textwrap
from typing import Any, cast

import traitlets

from ..._base.errors import InputError
from ..._base.streams import RandomSource
from ...analysis.analysis import Analysis
from ...inference import CurveSet
from ...inference.testing.criteria import choice
from ...io.files.atomic import refuse_to_overwrite
from ...patterns import Pattern
from ...reporting import script, verdict
from ...summaries import L
from ...summaries.sizes import MarkSummary
from ..base import Panel
from ..charts import Chart, message_scene
from ..forms import Form
from ..forms.traits import Checked
from ..map.background import as_extent
from ..map.editor import PatternEditor, _or_blank
from ..map.photo import as_photo
from ..pickers import NullModelPicker, SummaryPicker
from ..pickers.picker import differ_only_in_places
from ..pickers.trend import following_trend
from . import controls
from .actions import act
from .context import Context
from .covariates import in_trends, offered
from .live import LiveAnalysis, Status
from .picture import main_scene
from .questions import Asking
from .saving import restore_view, view_of
from .settings import SETTINGS, Settings, suited_settings
from .shared_columns import SharedColumns
from .tab_bar import TabBar
from .tabs import TABS
from .tabs.inputs import DataTab
from .verdict import VerdictView

_MAP_HEIGHT = 400
_PICTURE_SECONDS = 1.5


def _group(css_class: str, *children: Any) -> Panel:
    return Panel(children=children).add_class(css_class)


class Explorer(Settings, Panel):
    """Load or draw a pattern, and watch its envelope and tests follow.

    The work runs in the background, and a newer change cancels older work. Every argument but
    `rng` is also a trait: assign to it and the controls follow, and the other way around.

    Parameters
    ----------
    pattern : Pattern, optional
        By default a blank plot to draw in.
    summary : Summary or callable, default ``L()``
    null : Model, optional
        By default the one that suits the summary, as in `monte_carlo`. That one, and the test
        that suits it, follow a change of summary until you choose others.
    nsim : int
    rng : int or numpy.random.Generator, optional
        Gives the trait `seed`, a whole number that edits and other settings leave as it is.
    background, background_extent : optional
        A photograph to mark points on, as in `PatternEditor`. They are traits of `editor` only.
    covariates : dict, optional
        Rasters or functions by name, for the Where tab and for trends. Uploads are added to it.
    **settings
        `r`, `test`, `envelope`, `interval`, `alpha`, `reference`, `alternative`, `studentize`,
        `at`, `centered`, `as_recorded`, `adjust` and `refit_seed`, as in `Analysis`; and `tab`, the
        tab that is open. `adjust` goes back to None when anything changes that the test depends on.
        `menus` shows the menus in place of the question, as settings that no question has do.

    Attributes
    ----------
    value : CurveSet or None
        The finished curves of the present settings, and None until they are ready. Its
        observers are called in the background thread.
    editor : PatternEditor
        The map.

    Examples
    --------
    >>> explorer = ppw.Explorer(ppw.datasets.load("cells"), nsim=99, rng=1)
    >>> explorer.summary = ppw.G()
    >>> explorer.wait().test("dclf").pvalue
    0.01
    >>> explorer.close()
    """

    _picture_inches = (9.0, 3.6)

    value: Any = traitlets.Any(None, allow_none=True, read_only=True)
    tab: Any = Checked("guide", lambda tab: choice("tab", tab, TABS))

    def __init__(
        self,
        pattern: Pattern | None = None,
        summary: Any = L(),  # noqa: B008 (summaries and models are immutable)
        null: Any = None,
        nsim: int = 999,
        rng: RandomSource = None,
        *,
        background: Any = None,
        background_extent: Any = None,
        covariates: Any = None,
        **settings: Any,
    ) -> None:
        image = as_photo(background), as_extent(background_extent)
        if rng is not None and "seed" in settings:
            raise InputError("Give either rng or seed, not both.")
        settings = {"seed": rng, **suited_settings(summary, settings)} | settings
        settings |= {} if null is None else {"null": null}
        self._is_one_step = False
        super().__init__(
            pattern=pattern, summary=summary, nsim=nsim, covariates=covariates, **settings
        )
        self._live = LiveAnalysis(self.analysis, self._show)
        self._build()
        self._on_close(self._live.close)
        self._connect()
        self._offer_covariates()
        self._tab_bar.show()
        self._show_bar()
        self._request()
        if any(image):
            self.editor._show_image(*image)

    @property
    def figure(self) -> Any:
        """The main plot, a `bqplot.Figure`. Marks that you add stay."""
        return self._chart.figure

    def ask(self, question: str) -> None:
        """Set the summary, null model and test of a question, as its menu does.

        It is one of "clustering", "trend", "attraction", "deaths", "sizes" and "model".
        """
        self._asking.ask(question)

    def wait(self) -> CurveSet:
        """Block until the simulations are done, and return what `monte_carlo` would.

        A stopped run goes on. Settings that cannot be analyzed raise their `InputError`.
        """
        self._null_picker.wait()
        return self._live.finished()

    def code(self) -> str:
        """A script that rebuilds the result of `wait` as `curves`.

        With `adjust`, it also rebuilds that test, as `adjusted`.
        """
        self._null_picker.wait()
        if note := self._null_picker._unset_note(self.null):
            raise InputError(note)
        return script(self.analysis)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the pattern, settings and seed to a JSON file, once the running work is done."""
        refuse_to_overwrite(path, self.pattern._source)
        analysis, has_results = self._to_save()
        analysis.save(path, results=has_results)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Explorer":
        """Reopen a saved analysis. The verdict warns if the saved p-values are not reproduced."""
        saved = Analysis.load(path)
        explorer = cls(**{name: getattr(saved, name) for name in SETTINGS if name != "adjust"})
        explorer._restore(saved)
        return explorer

    def _record(self) -> dict[str, Any]:
        return {"tried": self._live.tried} if "_live" in vars(self) else {}

    def _view(self) -> dict[str, Any]:
        return view_of(self) | self._asking.view() | self._record()

    def _to_save(self) -> tuple[Analysis, bool]:
        """The analysis once the running work is done, and whether it has results to record."""
        self._null_picker.wait()
        status = self._live.settled()
        view = self._view()
        if status.state == "final" and status.outcome and status.outcome.tests:
            return status.outcome.analysis.replace(view=view), True
        return status.request.replace(view=view), False

    def _restore(self, saved: Analysis) -> None:
        restore_view(self, saved.view, self._change)
        self._asking.resume(saved.view)
        self._live.reopened = saved
        self._change(adjust=saved.adjust)  # last, since any other change drops it

    def _build(self) -> None:
        self.editor = PatternEditor(self.pattern, height=_MAP_HEIGHT)
        self._context = Context(
            self, self.editor, self._live, self._open, self._change, self._reopen,
            self._ask_for_file, lambda: self._forms[0].reveal("nearest"), self._to_save,
        )  # fmt: skip
        self._summary_picker = SummaryPicker(self.pattern, value=self.summary)
        self._null_picker = NullModelPicker(self.pattern, value=self.null)
        self._null_picker._pair_with(self.summary)
        listings = controls.data_fields, controls.test_fields, controls.plot_fields
        self._forms = data, _, options, _ = [
            Form(functools.partial(listing, self._context))
            for listing in (*listings, controls.mode_fields)
        ]
        self._asking = Asking(self._context, self._null_picker)
        self._columns = SharedColumns(self._context, self._asking)
        self._chart = Chart(scene=message_scene("Working out the curve…"))
        self._verdict = VerdictView(self._act)
        self._tab_bar = TabBar(self._context)
        menus = self._summary_picker, self._null_picker, self._forms[1]
        bar = _group("ppw-choices", data, *menus, self._asking.form, self._forms[3])
        self._bar = bar.add_class("ppw-stacked")
        self.children = [
            self._bar,
            self._asking.upload,
            _group("ppw-stage", self.editor, _group("ppw-plot-side", options, self._chart)),
            self._verdict,
            self._tab_bar,
            self._tab_bar.body,
        ]
        self.add_class("ppw-explorer")

    def _connect(self) -> None:
        for name, part in self._parts().items():
            self._listen(part, functools.partial(self._on_part, name))
        self._chart.on_range = self._on_range
        self._listen(self._chart, self._context.show_radius, "radius")
        self.observe(self._on_setting, list(SETTINGS))
        self.observe(self._show_bar, ["menus", "covariates"])
        self._listen(self.editor, self._columns.from_map, "_columns")
        self._listen(self._null_picker, lambda _: self._request(), "_fit_turns")
        self.observe(self._offer_covariates, ["covariates", "pattern", "summary", "null"])

    def _show_bar(self, change: Any = None) -> None:
        if change is None and self._asking.question is None:
            self.menus = True
        (self._bar.add_class if self.menus else self._bar.remove_class)("ppw-menus")
        self._asking.form.refresh()
        self._forms[3].refresh()

    def _offer_covariates(self, change: Any = None) -> None:
        """Those of a trend stay on offer when the trend is switched off."""
        known = offered(self.pattern, self.covariates)
        if new := {k: v for k, v in in_trends(self.summary, self.null).items() if k not in known}:
            self.covariates = self.covariates | new
        for picker in (self._summary_picker, self._null_picker):
            picker._offer(known | new)

    def _parts(self) -> dict[str, Any]:
        return {"pattern": self.editor, "summary": self._summary_picker, "null": self._null_picker}

    def _on_part(self, name: str, change: Any) -> None:
        value = change.owner.value
        if getattr(self, name) is value:
            return
        is_other_load = name == "pattern" and self.editor._draft.source != self._load
        if is_other_load and value.window != self.pattern.window:  # as when a load is undone
            self._open(value)
        else:
            setattr(self, name, value)

    def _on_setting(self, change: Any) -> None:
        if change.name not in ("adjust", "centered") and not self._is_one_step:
            self.adjust = self._asking.adjust  # it is slow, so it runs only when asked for
        if change.name == "summary" and not self._is_one_step:
            self._follow_summary(change.old)
        part = self._parts().get(change.name)
        if part is not None and part.value is not getattr(self, change.name):
            self._live.withdraw()  # before the part shows what the verdict does not belong to
            part.value = getattr(self, change.name)
            if (
                part is self.editor
                and not self._is_one_step
                and change.old.window != change.new.window
            ):
                self._live.start_anew()
        self._request()
        if change.name == "pattern":
            self._summary_picker.pattern = self._null_picker.pattern = self.pattern
            self._tab_bar.refresh()
        elif change.name == "summary":
            self._null_picker._pair_with(self.summary)
            self._columns.to_map()
        for form in self._forms:
            form.refresh()
        if change.name in ("summary", "null"):
            self._show_bar()
        elif change.name == "pattern" and not differ_only_in_places(change.old, change.new):
            self._asking.form.refresh()

    def _follow_summary(self, old: Any) -> None:
        """Settings that suited the old summary give way to those that suit the new one."""
        self._null_picker._pair_with(self.summary)
        changes = self._followers(old)
        was_fitted = getattr(self.null, "fitted", None) is not None
        moved = following_trend(self.null, old, self.summary)
        if moved is None and "null" not in changes:
            moved = self._null_picker._on_column_of(self.null, old)
            was_fitted = False
        if changes := changes | ({} if moved is None else {"null": moved}):
            self._change(**changes)
        if was_fitted and moved is not None:
            self._null_picker.fit()

    def _request(self) -> None:
        # Settings come from cells, the browser and fits, each on a thread. The last reading wins.
        with self._live.lock:
            self._load = self.editor._draft.source
            self._live.request(self.analysis, self._null_picker._unset_note(self.null))

    def _change(self, **settings: Any) -> None:
        """Set several traits as one step, so that no mixture of old and new is analyzed."""
        self._live.withdraw()  # or a change of `value` could be held back, and told too late
        self._is_one_step = True
        try:
            with self.hold_trait_notifications():
                for name, value in ({"adjust": None} | settings).items():
                    setattr(self, name, value)
            if "adjust" not in settings:
                self.adjust = self._asking.adjust
        finally:
            self._is_one_step = False
            self._request()

    def _on_range(self, ends: tuple[float, float]) -> None:
        """A handle at the end of the axis leaves that end open, so it follows other data."""
        edges = self._chart.scene.get("x", {}).get("domain") or (None, None)
        self.interval = [
            None if end == edge else end for end, edge in zip(ends, edges, strict=True)
        ]

    def _open(self, pattern: Pattern | None) -> None:
        """Turn to other data. Settings tied to the old data's scale or types start anew."""
        pattern = _or_blank(pattern)
        self._live.start_anew()
        if (question := self._asking.chosen) is not None and not self.menus:
            return self._asking.ask(question.key if question.suits(pattern) else None, pattern)
        summary = self._summary_picker.adapted(pattern)
        before, after = self._suited(self.summary), self._suited(summary)
        null = self._null_picker.adapted(pattern)
        is_usual = self.null == before["null"] or type(null) is not type(self.null)
        is_usual = is_usual or isinstance(self.summary, MarkSummary)  # its null names a column
        self._change(
            pattern=pattern,
            summary=summary,
            null=after["null"] if is_usual else null,
            test=after["test"] if self.test in ("pointwise", before["test"]) else self.test,
            as_recorded=True,
            **dict.fromkeys(("r", "interval", "at")),
        )

    def _ask_for_file(self) -> None:
        self.tab = "data"
        cast(DataTab, self._tab_bar.built["data"]).loader._chooser._upload_cues += 1
        self._tab_bar.reveal("center")  # on a small screen, the tab opens out of sight

    def _reopen(self, saved: Analysis) -> None:
        self._change(**{name: getattr(saved, name) for name in SETTINGS if name != "adjust"})
        self._restore(saved)

    def _act(self, action: str) -> None:
        act(self._context, self._null_picker, self._verdict.cures.get(action, action))

    def _show(self, status: Status) -> None:
        if (scene := main_scene(status)) is not None:
            self._chart.scene = scene
        self._verdict.show(status)
        if status.lagging or status.refitted is not None:
            return
        self._tab_bar.follow(status)
        outcome = status.outcome if status.state == "final" else None
        try:
            self.set_trait("value", outcome and outcome.curves)
        except Exception:  # a fault in a user's observer is none of the analysis
            logging.getLogger(__name__).exception("An observer of Explorer.value failed.")

    def _pictured(self) -> Any:
        status = self._live.soon(_PICTURE_SECONDS)
        outcome = status.outcome if status.state == "final" else None
        return [self.pattern, *([outcome.analysis] if outcome and outcome.tests else [])]

    def _draw_picture(self, figure: Any, subject: Any) -> None:
        super()._draw_picture(figure, subject)
        for analysis in subject[1:]:
            figure.supxlabel(textwrap.fill(verdict(analysis), 130), size="small", parse_math=False)
