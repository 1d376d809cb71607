"""Choosing a null model, and fitting it."""

import threading
from collections.abc import Iterator
from typing import Any, ClassVar

import traitlets

from ..._base.errors import InputError, collected_warnings
from ..._base.values import Value, concrete_subclasses
from ...models.base import FittableModel, Model, as_model
from ...models.poisson import CSR
from ...patterns import Pattern
from ...patterns.marks import is_type
from ...summaries import L
from ..base.messages import error_text
from ..forms import Field, fields
from ..forms.fields import Setter
from ..worker import Job, LatestWorker
from .fitting import FitSettings
from .pairing import lacks_types, on_types_of
from .picker import Picker, suggestion
from .wording import wording


def _points_of_part(value: Any, name: str, pattern: Pattern) -> Pattern:
    """The points that the model `first_model` stands for: those of the type `first`."""
    try:
        label = getattr(value, name.removesuffix("_model"))
        return pattern[is_type(pattern._marks, value.by, label)].replace(marks=None)
    except (InputError, AttributeError):
        return pattern.replace(marks=None)


class NullModelPicker(Picker):
    """Choose a null model and its parameters, or fit it to the pattern in the background.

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
    _caption = "Null model"
    _tooltip = "The random process that the pattern is compared with."

    def __init__(self, pattern: Pattern | None = None, *, value: Any = None, **traits: Any) -> None:
        self._settings = FitSettings()
        self._summary: Any = L()
        self._fitting: str | None = None  # the prefix of the model being fitted
        self._fitted_to: Pattern | None = None
        self._lock = threading.RLock()
        self._worker = LatestWorker(self._fit_failed)
        super().__init__(pattern, CSR() if value is None else value, **traits)
        self._on_close(self._worker.close)
        if getattr(self.value, "fitted", None) is not None:
            self._fitted_to = self.pattern

    @traitlets.validate("value")
    def _check_value(self, proposal: Any) -> Any:
        as_model(proposal.value)
        return proposal.value

    def adapted(self, pattern: Pattern) -> Any:
        """The model most like the present one that suits another pattern."""
        return self._adapted(pattern, CSR())

    def fit(self) -> None:
        """Start fitting the chosen model to the pattern, as "Fit to data" does."""
        if not isinstance(self.value, FittableModel):
            raise InputError(f"{self.value!r} has no parameters to fit. Choose another model.")
        self._start_fit(self.value, "")

    def wait(self) -> Any:
        """Block until a fit that is under way has ended, and return `value`."""
        self._worker.wait()
        return self.value

    def _pair_with(self, summary: Any) -> None:
        """Offer only the models that this summary can be tested against."""
        self._summary = summary
        self.refresh()

    def _start(self, cls: Any) -> Any:
        return None if lacks_types(self._summary, cls) else super()._start(cls)

    def _continuing(self, start: Any) -> Any:
        return on_types_of(self._summary, super()._continuing(start))

    def _start_fit(self, model: Any, prefix: str) -> None:
        whole, pattern, settings, part = self.value, self._data, self._settings, prefix[:-1]

        def work(job: Job) -> None:
            with collected_warnings():  # the fit's record repeats them
                fitted = settings.fit(
                    model, _points_of_part(whole, part, pattern) if part else pattern
                )
            with self._lock:
                if job.superseded:
                    return
                self._fitting = None
                self.value = whole.replace(**{part: fitted}) if part else fitted
                self._fitted_to = pattern
            self.refresh()

        with self._lock:
            self._fitting, self._remarks = prefix, []
            self._worker.submit(work)
        self.refresh()

    def _stop_fit(self) -> bool:
        if self._fitting is None:
            return False
        with self._lock:
            self._fitting = None
            self._worker.cancel()
        return True

    def _fit_failed(self, error: Exception) -> None:
        self._fitting, self._remarks = None, [fields.note("error", error_text(error), "error")]
        self.refresh()

    def _on_value(self, change: Any) -> None:
        self._stop_fit()
        self._fitted_to = None
        super()._on_value(change)

    def _on_pattern(self, change: Any) -> None:
        if self._stop_fit() or self._fitted_to is not None:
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
        if self._fitting == prefix:
            yield fields.button(f"{prefix}fit", "Stop fitting", "Keep the model.", self._stop_fit)
            yield fields.progress(f"{prefix}fitting", "")
        else:
            yield fields.button(
                f"{prefix}fit", "Fit to data", tooltip, lambda: self._start_fit(model, prefix)
            )
        if model.fitted is not None and not model.fitted.ok:
            yield fields.note(f"{prefix}fitted", model.fitted.message, "warning")
        elif model.fitted is not None and self._fitted_to not in (None, self._data):
            words = "The points have changed since this fit. Fit again to follow them."
            yield fields.note(f"{prefix}fitted", words, "warning")

    def _controls(
        self, value: Value, name: str, pattern: Pattern, set_: Setter, prefix: str
    ) -> Iterator[Field]:
        described, part = value.parameters()[name], getattr(value, name)
        if described.kind != "model" or not self._is_listed(part):
            yield from super()._controls(value, name, pattern, set_, prefix)
            return
        points = _points_of_part(value, name, pattern)
        starts = {cls: suggestion(cls, points) for cls in concrete_subclasses(self._base)}
        starts[type(part)] = part

        def change(model: Model) -> None:
            set_(value.replace(**{name: model}))

        options = [(cls, wording(cls).brief) for cls, start in starts.items() if start is not None]
        words = (prefix + name, described.label, described.help)
        yield fields.select(*words, options, type(part), lambda cls: change(starts[cls]))
        yield from self._model_fields(part, points, change, f"{prefix}{name}.")
