"""The bar in which a question is chosen, and what it keeps up while it is asked."""

import functools
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from ...._base.errors import InputError
from ....analysis.refitting import can_refit
from ....analysis.settings import DEFAULTS
from ....inference.testing.criteria import choice
from ....models.stale import stale_parts
from ....patterns import Pattern, Raster
from ....reporting.tried import tried_in
from ....summaries import InhomogeneousL
from ....summaries.sizes import MarkSummary
from ...base import Panel
from ...forms import Field, Form, fields
from ...loader.covariates import CovariateLoader
from ...map.symbols import Symbols
from ...pickers import NullModelPicker
from ..context import Context
from ..covariates import offered
from ..settings import suited_settings
from .kinds import QUESTIONS, Asked, Clustering, OfColumn, Question, Trend, question_of

# What an earlier question or the menus may have set, and would not suit the next question.
_ANEW = ("r", "envelope", "interval", "reference", "alternative", "studentize", "at", "centered")


class Asking:
    """The question follows from the summary and the null model, so it cannot disagree with them."""

    def __init__(self, context: Context, null_picker: NullModelPicker) -> None:
        self._context, self._settings, self._null_picker = context, context.settings, null_picker
        self._chosen: Question | None = None
        self._answered: set[str] = set()  # the inputs that the user has set since asking
        self._tried_before = context.live.tried
        self.form, self.upload = Form(self._fields), Panel().add_class("ppw-habitat")
        self._show_upload(False)

    @property
    def question(self) -> Question | None:
        return question_of(self._settings.summary, self._settings.null)

    @property
    def chosen(self) -> Question | None:
        """The question, if it was asked and did not just come about by the menus."""
        return self._chosen if self._chosen is self.question else None

    def view(self) -> dict[str, Any]:
        """What a saved analysis needs besides its settings, to reopen as it is now."""
        guessed = self._null_picker._guesses.parts_of(self._settings.null)
        key = self.chosen.key if self.chosen else None
        return {"question": key, "menus": self._settings.menus, "guessed": list(guessed)}

    def resume(self, view: Mapping[str, Any]) -> None:
        """The inverse of `view`. One from elsewhere, or a damaged one, is passed over."""
        self._tried_before = tried_in(view)  # none of those was our guess
        with suppress(LookupError, TypeError):
            self._chosen = QUESTIONS.get(view["question"])
            self._settings.menus = bool(view["menus"]) or self.question is None
            if view["guessed"]:
                self._null_picker._guesses.mark(self._settings.null, view["guessed"])

    @property
    def adjust(self) -> bool | None:
        """True while the question is about a fitted model, whose plain test is conservative."""
        null, pattern = self._settings.null, self._settings.pattern
        is_fitting = self.chosen is not None and self.chosen.fits and not self._settings.menus
        return (is_fitting and can_refit(null) and not stale_parts(null, pattern)) or None

    def ask(self, key: str | None, pattern: Pattern | None = None) -> None:
        """Turn to a question, by default the first, and to other data if they are given."""
        question = QUESTIONS[choice("question", key or Clustering.key, QUESTIONS)]
        data = self._settings.pattern if pattern is None else pattern
        if not question.suits(data):
            allowed = ", ".join(repr(k) for k, each in QUESTIONS.items() if each.suits(data))
            raise InputError(f"These data cannot answer “{question.title}” Choose from {allowed}.")
        columns = question.columns(data)
        chosen = self._columns_chosen_on_map() if pattern is None else []
        column = next((name for name in (*chosen, *columns) if name in columns), None)
        anew = {name: DEFAULTS[name] for name in _ANEW} | {"pattern": data, "as_recorded": True}
        self._answered = set()
        self._set(question, *question.start(data, column), **anew, menus=False)

    def _columns_chosen_on_map(self) -> list[str | None]:
        draft = self._context.editor._draft
        shown, usual = draft.symbols, Symbols.suggested(draft.pattern)
        return [name for name in (shown.by, shown.size_by) if name not in (usual.by, usual.size_by)]

    def turn_to(self, column: str) -> None:
        """Ask the same of another column, if it can be asked of that."""
        question, pattern = self.question, self._settings.pattern
        if question is not None and column in question.columns(pattern):
            self._set(question, *question.start(pattern, column))

    def _set(self, question: Question, summary: Any, null: Any = None, **more: Any) -> None:
        suited = suited_settings(summary, {})
        self._chosen, null = question, null or suited["null"]
        if "pattern" in more:  # otherwise a test that was chosen for this question stays
            more["test"] = question.test or suited["test"]
        self._show_upload(False)
        self._tried_before = self._context.live.tried
        if question.fits:
            self._null_picker._guesses.mark(null)
        self._context.change(summary=summary, null=null, **more)
        if question.fits:
            self._null_picker.fit()

    def _show_upload(self, is_shown: bool) -> None:
        if is_shown and not self.upload.children:
            loader = CovariateLoader(lambda: self._settings.pattern, self._on_covariate)
            self.upload.children = [self.upload._own(loader)]
        self.upload.layout.display = None if is_shown else "none"

    def _on_covariate(self, raster: Raster) -> None:
        settings, added = self._settings, {str(raster.name): raster}
        summary = Trend.allowing_for(settings.pattern, added)
        if settings.summary == InhomogeneousL():  # our guess, which may have finished meanwhile
            self._context.live.retract(self._tried_before)
        settings.covariates = settings.covariates | added
        self._set(QUESTIONS[Trend.key], summary)

    def _fields(self) -> Iterator[Field]:
        settings, question = self._settings, self.question
        if settings.menus:
            return
        pattern = settings.pattern
        options: list[tuple[str | None, str]] = [
            (key, each.title)
            for key, each in QUESTIONS.items()
            if each is question or each.suits(pattern)
        ]
        options += [(None, "As set in the menus")] * (question is None)
        tooltip = "Each question sets a summary, a null model and a test that belong together."
        key = question.key if question else None
        yield fields.select("question", "Question", tooltip, options, key, self.ask)
        for field in self._inputs(question) if question else ():
            yield Field(field.spec, functools.partial(self._answer, field))

    def _answer(self, field: Field, value: Any) -> None:
        """A first choice replaces our guess, and so is no second try."""
        if self.chosen is not None and field.spec["name"] not in self._answered:
            self._answered.add(field.spec["name"])
            self._context.live.retract(self._tried_before)
        if field.receive is not None:
            field.receive(value)

    def _inputs(self, question: Question) -> Iterator[Field]:
        settings, pattern = self._settings, self._settings.pattern
        paired = settings.analysis
        summary = paired.summary
        null = paired.null if isinstance(summary, MarkSummary) else settings.null
        if isinstance(question, OfColumn) and len(columns := question.columns(pattern)) > 1:
            tooltip = "The column of the table that the question is about."
            names = [(name, name) for name in columns]
            label = question.column_label
            yield fields.select("column", label, tooltip, names, summary.by, self.turn_to)
        covariates = offered(pattern, settings.covariates)
        yield from question.fields(
            Asked(
                pattern, summary, null, covariates, lambda *parts: self._set(question, *parts),
                lambda: self._show_upload(True),
            )
        )  # fmt: skip
