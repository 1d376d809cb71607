"""Which null models go with which summaries, and what to say of those that do not."""

import functools
from typing import Any

import numpy as np

from ...inference import CurveSet
from ...models import CellProcess, IndependentTypes, RandomLabeling, ToroidalShift
from ...models.base import FittableModel
from ...models.labeling import reads_column
from ...summaries.base import as_summary
from .wording import wording

_WITHOUT_TYPES = (FittableModel, CellProcess)
_SAME = "so every simulation gives the data's own curve, and no test can detect anything."


def lacks_types(summary: Any, model_class: type) -> bool:
    """Whether the summary needs types that this kind of model does not simulate."""
    return bool(as_summary(summary).types) and issubclass(model_class, _WITHOUT_TYPES)


def lacking_types_words(summary: Any, null: Any) -> str:
    return (
        f"{wording(type(summary)).brief} needs types, but the null model "
        f"“{wording(type(null)).brief}” makes points without them. Choose “Random labeling” to ask "
        "whether the types are mixed at random among the points, or “Independent types” to give "
        "each type a model such as this one."
    )


def on_types_of(summary: Any, model: Any) -> Any:
    """A model of types, turned to the column and the types that the summary compares."""
    types, by = as_summary(summary).types, getattr(summary, "by", None)
    if types and isinstance(model, RandomLabeling):
        return model.replace(by=by)
    if types and isinstance(model, ToroidalShift):
        return model.replace(shifted=types[0], by=by)
    if len(types) > 1 and isinstance(model, IndependentTypes):
        return model.replace(first=types[0], second=types[1], by=by)
    return model


def unchanged_words(curves: CurveSet) -> str | None:
    """Why a model of types leaves the summary as it is, or None if it does not."""
    null, summary, pattern = curves.null, curves.summary, curves.pattern
    if not isinstance(null, RandomLabeling | ToroidalShift | IndependentTypes):
        return None
    if summary is None or pattern is None:
        return None
    is_observed = functools.partial(np.allclose, curves.observed, rtol=1e-9, atol=0, equal_nan=True)
    if not all(map(is_observed, curves.simulated)):
        return None
    if not summary.types and isinstance(null, RandomLabeling):
        return (
            f"Random labeling moves no point and this summary ignores the types, {_SAME} Choose "
            "a summary of two types, such as Cross L, or another null model."
        )
    if summary.types and not reads_column(summary, pattern, null.by):
        cure = "Choose the same column under “Types in” for both."
    else:
        cure = "Let it act on a type that the summary compares, or look at larger distances."
    return f"This null model changes nothing that the summary measures, {_SAME} {cure}"
