"""Parameters that a menu made up, so that its sliders have somewhere to start."""

import dataclasses
from typing import Any

from ..._base.notes import Cure, Note
from ..._base.parameters import _NUMBER_RULES
from ..._base.values import Value
from ...models.base import FittableModel
from ...models.types.by_type import ByType


def _made_up(model: Any) -> tuple[Any, ...] | None:
    """The class and its numbers, if it needs any and they were not fitted."""
    if not isinstance(model, Value) or getattr(model, "fitted", None) is not None:
        return None
    kinds = model.parameters()
    numbers = [
        getattr(model, each.name)
        for each in dataclasses.fields(model)
        if each.default is dataclasses.MISSING and each.name in kinds
        if kinds[each.name].kind in _NUMBER_RULES
    ]
    return (type(model), *numbers) if numbers else None


def _parts(model: Any) -> dict[str, Any]:
    inner = model._given if isinstance(model, ByType) else {}
    return {"": model} | {f"{name}.": part for name, part in inner.items()}


class Guesses:
    """A model stops being a guess once it is fitted, or one of its numbers is changed."""

    def __init__(self) -> None:
        self._known: set[tuple[Any, ...] | None] = set()

    def mark(self, model: Any, prefixes: Any = None) -> Any:
        """Remember the model's numbers, or those of the named parts. Returns the model."""
        parts = _parts(model)
        self._known |= {_made_up(parts.get(prefix)) for prefix in prefixes or parts} - {None}
        return model

    def parts_of(self, model: Any) -> dict[str, Any]:
        """Those that are still guesses, by the prefix of their fields."""
        return {key: part for key, part in _parts(model).items() if _made_up(part) in self._known}


def unset_note(model: Any, is_fitting: bool, error: str) -> Note:
    name = f"“{model.short_title}”"
    if is_fitting:
        return Note(f"The model {name} is being fitted to the data…", code="model-unset")
    cure = Cure("Fit to data", {"refit": True}) if isinstance(model, FittableModel) else None
    if error:
        text = f"The model {name} could not be fitted. {error}"
        return Note(text, code="model-unset")
    how = "Fit it to the data, or set them" if cure else "Set them"
    text = f"The parameters of {name} are only placeholders. {how} in the menus."
    return Note(text, code="model-unset", cure=cure)
