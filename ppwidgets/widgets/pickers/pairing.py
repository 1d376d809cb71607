"""Which null models go with which summaries, and what to say of those that do not."""

from typing import Any

from ...models import CellProcess, IndependentTypes, RandomLabeling
from ...models.base import FittableModel
from ...models.types.independence import Shift
from ...summaries.base import as_summary
from .wording import wording

_WITHOUT_TYPES = (FittableModel, CellProcess)


def lacks_types(summary: Any, model_class: type) -> bool:
    """Whether the summary needs types that this kind of model does not simulate."""
    return bool(as_summary(summary).types) and issubclass(model_class, _WITHOUT_TYPES)


def lacking_types_words(summary: Any, null: Any) -> str:
    return (
        f"{wording(type(summary)).brief} needs types, but the null model "
        f"“{wording(type(null)).brief}” makes points without them. Choose “Random shift” to ask "
        "whether the types lie independently, “Random labeling” to ask whether they are mixed at "
        "random among the points, or “Independent types” to give each a model such as this one."
    )


def on_types_of(summary: Any, model: Any) -> Any:
    """A model of types, turned to the column and the types that the summary compares."""
    types, by = as_summary(summary).types, getattr(summary, "by", None)
    if types and isinstance(model, RandomLabeling):
        return model.replace(by=by)
    if types and isinstance(model, Shift):
        return model.replace(shifted=types[0], by=by)
    if len(types) > 1 and isinstance(model, IndependentTypes):
        return model.replace(first=types[0], second=types[1], by=by)
    return model
