"""How the null model picker calls the core's fits."""

import functools
import inspect
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ...inference.studies.annealing import anneal
from ...patterns import Pattern
from ...summaries import K
from ...summaries.distances import DEFAULT_COUNT
from ..forms import Field, fields
from ..forms.fields import Setter

_METHODS = (("contrast", "minimum contrast"), ("annealing", "simulated annealing"))


@dataclass(frozen=True)
class FitSettings:
    """The method, the range of distances (None: the default end) and the power of K."""

    method: str = "contrast"
    start: float | None = None
    end: float | None = None
    power: float = 0.25

    def _distances(self, pattern: Pattern) -> Any:
        if self.start is None and self.end is None:
            return None
        start = self.start or 0.0
        end = K().default_distances(pattern)[-1] if self.end is None else self.end
        if not 0 <= start < end:
            raise InputError(f"The fit cannot run from {start:g} to {end:g}. Widen its range.")
        return np.linspace(start, end, DEFAULT_COUNT)

    def contrast(self, model: Any, pattern: Pattern) -> functools.partial[Any]:
        """The class's `fit`, with these settings and the choices that the model already has."""
        accepted = inspect.signature(model.fit).parameters
        options = {name: getattr(model, name) for name in model.parameters() if name in accepted}
        options |= {"r": self._distances(pattern), "power": self.power}
        given = {name: item for name, item in options.items() if item is not None}
        return functools.partial(type(model).fit, **given)

    def fit(self, model: Any, pattern: Pattern) -> Any:
        if self.method == "annealing":
            return anneal(pattern, model, r=self._distances(pattern), rng=0).model
        return self.contrast(model, pattern)(pattern)

    def controls(self, set_: Setter) -> Iterator[Field]:
        def setter(name: str) -> Setter:
            return lambda value: set_(replace(self, **{name: value}))

        how = "Minimum contrast matches K. Annealing is a slow search for a typical DCLF statistic."
        yield fields.select("fit_method", "Fit by", how, _METHODS, self.method, setter("method"))
        for name, label, which in (("start", "Fit from", "least"), ("end", "Fit to", "greatest")):
            tooltip = f"The {which} distance at which the fit compares model and data."
            value = getattr(self, name)
            yield fields.number(f"fit_{name}", label, tooltip, value, setter(name), blank="auto")
        if self.method == "contrast":
            tooltip = "K is raised to this power, which evens out its variance."
            yield fields.number("fit_power", "Power", tooltip, self.power, setter("power"))
