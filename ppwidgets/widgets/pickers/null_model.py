"""Choosing a null model, and fitting it."""

import threading
from collections.abc import Callable, Iterator
from typing import Any, ClassVar

import traitlets

from ..._base.errors import InputError, collected_warnings
from ..._base.notes import Note
from ..._base.values import Value, concrete_subclasses, is_own
from ...models.base import FittableModel, Model, as_model
from ...models.pairing import suited_null
from ...models.poisson.homogeneous import CSR
from ...models.stale import fitted_parts, for_pattern, refitted, stale_parts, tied_to
from ...models.types.by_type import ByType
from ...models.types.labeling import RandomLabeling
from ...models.types.separate_trends import SeparateTrends
from ...patterns import Pattern
from ...patterns.marks import is_type, type_columns
from ...summaries import L
from ...summaries.base import as_summary
from ...summaries.sizes import MarkSummary
from ..base.messages import error_text
from ..forms import Field, fields
from ..forms.fields import Setter
from ..worker import Job, LatestWorker
from .fitting import FitSettings
from .guesses import Guesses, unset_note
from .picker import Picker, suggestion
from .trend import has_covariates, shares_trend, takes_covariates

_REST_SECONDS = 0.2


def _points_of_part(value: Any, name: str, pattern: Pattern) -> Pattern:
    """The points that a model within another stands for, such as those of the type `first`."""
    try:
        if isinstance(value, ByType):
            return value._points_of(value._label_of(name, pattern), pattern)
        label = getattr(value, name.removesuffix("_model"))
        return pattern._rows(is_type(pattern._marks, value.by, label)).replace(marks=None)
    except (InputError, AttributeError):
        return pattern.replace(marks=None)


def within_fields(
    null: RandomLabeling, pattern: Pattern, set_: Setter, prefix: str = ""
) -> Iterator[Field]:
    columns = [name for name in type_columns(pattern._marks) if name != null.by]
    if columns or null.within is not None:
        described = null.parameters()["within"]
        words = (f"{prefix}within", described.label, described.help)
        options = [(None, "all the points"), *((name, f"each {name}") for name in columns)]
        yield fields.select(
            *words, options, null.within, lambda new: set_(null.replace(within=new))
        )


class NullModelPicker(Picker):
    """Choose a null model and its parameters, or fit it to the pattern in the background.

    A model that was fitted to the pattern is fitted again when the pattern changes.

    Parameters
    ----------
    pattern : Pattern, optional
        Only the models that fit it are offered, and sliders take its scale.
    value : Model, default ``CSR()``
        The choice. Any model may be assigned, also a fitted one or an object of your own.

    Examples
    --------
    >>> picker = ppw.NullModelPicker(ppw.datasets.load("redwood"), value=ppw.Thomas(10, 0.1, 5))
    >>> picker.fit()
    >>> round(picker.wait().sigma, 2)
    0.05
    """

    _base: ClassVar[Any] = Model
    _require = as_model
    _caption = "Null model"
    _tooltip = "The random process that the pattern is compared with."

    _fit_turns = traitlets.Int(0)  # counts each start of a fit, and each end without a model

    def __init__(self, pattern: Pattern | None = None, *, value: Any = None, **traits: Any) -> None:
        self._settings = FitSettings()
        self._summary: Any = L()
        self._fitting: set[str] = set()  # the prefixes of the models being fitted
        self._followed: Any = None  # the model that is being fitted again
        self._guesses = Guesses()
        self._fit_error = ""
        self._lock = threading.RLock()
        self._worker = LatestWorker(self._fit_failed)
        super().__init__(pattern, CSR() if value is None else value, **traits)
        self._on_close(self._worker.close)

    def adapted(self, pattern: Pattern) -> Any:
        """The model most like the present one that suits another pattern."""
        adapted = self._adapted(pattern, CSR())
        return adapted if adapted is self.value else self._guesses.mark(adapted)

    def fit(self) -> None:
        """Start fitting the chosen model to the pattern, as "Fit to data" does."""
        if not isinstance(self.value, FittableModel):
            raise InputError(f"{self.value!r} has no parameters to fit. Choose another model.")
        self._start_fit(self.value, "")

    def wait(self) -> Any:
        """Block until a fit that is under way has ended, and return `value`.

        A model that was fitted to other points comes back without its record of the fit.
        """
        self._worker.wait()
        return self.value if self.pattern is None else for_pattern(self.value, self.pattern)

    def _unset_note(self, model: Any) -> Note | None:
        """Why this model should give no verdict yet, if its parameters are only our guess."""
        if not (guessed := self._guesses.parts_of(model)):
            return None
        return unset_note(next(iter(guessed.values())), bool(self._fitting), self._fit_error)

    def _fit_guessed(self) -> None:
        for prefix, part in list(self._guesses.parts_of(self.value).items())[:1]:
            self._start_fit(part, prefix)

    def _choose(self, cls: Any) -> None:
        if cls not in ("custom", type(self.value)):
            self._guesses.mark(self._start(cls))
        super()._choose(cls)

    def _pair_with(self, summary: Any) -> None:
        """Offer only the models that this summary can be tested against."""
        self._summary = as_summary(summary)
        self.refresh()

    def _start(self, cls: Any) -> Any:
        if isinstance(self._summary, MarkSummary) and not is_own(cls):
            return suited_null(self._summary) if cls is RandomLabeling else None
        return super()._start(cls) if cls.keeps_types or not self._summary.types else None

    def _continuing(self, start: Any) -> Any:
        """A model of types starts on the column and the types that the summary compares."""
        if isinstance(self._summary, MarkSummary):
            return start
        model, types = super()._continuing(start), self._summary.types
        if takes_covariates(model) and has_covariates(self._summary):
            return model.replace(intensity=self._summary.intensity)
        names = [name for name, about in model.parameters().items() if about.kind == "type"]
        if not types or len(types) < len(names) or "by" not in model.parameters():
            return model
        by = getattr(self._summary, "by", None)
        if isinstance(model, SeparateTrends) and (suited := model._answering(self._summary)):
            return suited
        return model.replace(**dict(zip(names, types, strict=False)), by=by)

    def _on_column_of(self, model: Any, old: Any) -> Any:
        """The model on the summary's new column of types, if it was on the `old` summary's."""
        before, now = getattr(old, "by", None), getattr(self._summary, "by", None)
        is_tied = (
            self._is_listed(model) and before is not None and getattr(model, "by", 0) == before
        )
        return (
            self._continuing(model) if is_tied and self._summary.types and now != before else None
        )

    def _shows_trend(self, value: Any) -> bool:
        return not shares_trend(value, self._summary)  # or the summary's boxes set both

    def _start_fit(self, model: Any, prefix: str) -> None:
        whole, pattern, settings, part = self.value, self._data, self._settings, prefix[:-1]

        def fit() -> Any:
            if not part:
                return settings.fit(model, pattern)
            fitted = settings.fit(model, _points_of_part(whole, part, pattern))
            return whole.replace(**{part: fitted})

        self._submit(fit, {prefix})

    def _follow(self, model: Any) -> None:
        """Make the model's fits again for the present pattern, once that has come to rest."""
        pattern = self._data
        with self._lock:
            if stale := stale_parts(model, pattern):
                prefixes = {part.name and f"{part.name}." for part in stale}
                self._submit(lambda: refitted(model, pattern), prefixes, _REST_SECONDS)
                self._followed = model

    def _submit(self, fit: Callable[[], Any], prefixes: set[str], delay: float = 0.0) -> None:
        def work(job: Job) -> None:
            job.wait(delay)
            if job.superseded:
                return
            with collected_warnings():  # the fit's record repeats them
                fitted = fit()
            with self._lock:
                if job.superseded:
                    return
                self._fitting, self._followed = set(), None
                self.value = fitted
            self.refresh()

        with self._lock:
            self._fitting, self._remarks, self._fit_error = prefixes, [], ""
            self._worker.submit(work)
        self._fit_turns += 1
        self.refresh()

    def _stop_fit(self) -> Any:
        """End any fit. Returns the model whose fits were to follow the pattern, if one was."""
        if not self._fitting:
            return None
        with self._lock:
            followed, self._fitting, self._followed = self._followed, set(), None
            self._worker.cancel()
        return followed

    def _give_up(self) -> None:
        """Keep the parameters, but not the claim that they were fitted to these points."""
        if (followed := self._stop_fit()) is not None:
            self.value = for_pattern(followed, self._data)
        self._fit_turns += 1

    def _fit_failed(self, error: Exception) -> None:
        self._fit_error = error_text(error)
        self._give_up()
        self._remarks = [fields.note("error", error_text(error), "error")]
        self.refresh()

    def _on_value(self, change: Any) -> None:
        self._stop_fit()
        self._fit_error = ""
        super()._on_value(change)

    def _on_pattern(self, change: Any) -> None:
        was_fitting, model = bool(self._fitting), self._stop_fit()
        # A model that was chosen although fitted to other points keeps its parameters.
        if model is None and change.old is not None and not stale_parts(self.value, change.old):
            model = tied_to(self.value, change.old)
        if model is not None and change.new is not None:
            self._follow(model)
        if was_fitting or any(fitted_parts(self.value)):
            self.refresh()
        else:
            super()._on_pattern(change)

    def _fields(self) -> Iterator[Field]:
        yield self._class_menu()
        yield from self._with_details(list(self._model_fields(self.value, self._data, self._set)))

    def _model_fields(
        self, model: Any, pattern: Pattern, set_: Setter, prefix: str = ""
    ) -> Iterator[Field]:
        yield from self._parameter_fields(model, pattern, set_, prefix)
        if not isinstance(model, FittableModel):
            return
        if not prefix and (self._expanded or self._settings != FitSettings()):
            yield from self._settings.controls(
                lambda settings: setattr(self, "_settings", settings)
            )
        tooltip = "Estimate the parameters from the pattern."
        if prefix in self._fitting:
            yield fields.button(f"{prefix}fit", "Stop fitting", "Keep the model.", self._give_up)
            yield fields.progress(f"{prefix}fitting", "")
        else:
            yield fields.button(
                f"{prefix}fit", "Fit to data", tooltip, lambda: self._start_fit(model, prefix)
            )
        if model.fitted is None or prefix in self._fitting:
            return
        if self.pattern is not None and not model.fitted.belongs_to(pattern):
            words = "These parameters were fitted to other points. Fit again to follow these."
            yield fields.note(f"{prefix}fitted", words, "warning")
        elif not model.fitted.ok:
            yield fields.note(f"{prefix}fitted", model.fitted.message, "warning")

    def _controls(
        self, value: Value, name: str, pattern: Pattern, set_: Setter, prefix: str
    ) -> Iterator[Field]:
        described, part = value.parameters()[name], getattr(value, name)
        if isinstance(value, RandomLabeling):
            of_sizes = isinstance(self._summary, MarkSummary)
            if name == "within":
                if part is not None or of_sizes or self._expanded:
                    yield from within_fields(value, pattern, set_, prefix)
                return
            if of_sizes and (name != "by" or part in (None, self._summary.by)):
                return  # these follow from the summary
        if name == "by" and self._summary.types and part in (None, getattr(self._summary, "by", 0)):
            return  # it follows the summary's
        if described.kind != "model" or not self._is_listed(part):
            yield from super()._controls(value, name, pattern, set_, prefix)
            return
        points = _points_of_part(value, name, pattern)
        starts = {cls: suggestion(cls, points) for cls in concrete_subclasses(self._base)}
        starts[type(part)] = part

        def change(model: Model) -> None:
            set_(value.replace(**{name: model}))

        def choose(cls: type) -> None:
            if cls is not type(part):
                change(self._guesses.mark(starts[cls]))

        options = [(cls, cls.short_title) for cls, start in starts.items() if start is not None]
        words = (prefix + name, described.label, described.help)
        yield fields.select(*words, options, type(part), choose)
        yield from self._model_fields(part, points, change, f"{prefix}{name}.")
