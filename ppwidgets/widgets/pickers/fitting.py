"""How the null model picker calls the core's fits."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ...inference.studies.annealing import anneal
from ...models.stale import fit_choices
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

    def fit(self, model: Any, pattern: Pattern) -> Any:
        if self.method == "annealing":
            return anneal(pattern, model, r=self._distances(pattern), rng=0).model
        # The model's own choices, such as its dispersal, are kept.
        span = {} if (r := self._distances(pattern)) is None else {"r": r}
        return type(model).fit(pattern, **fit_choices(model) | span | {"power": self.power})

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
