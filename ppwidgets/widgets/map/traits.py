"""Traits that the maps and the loader share."""

from typing import Any

import traitlets

from ..._base.parameters import checked_number
from ...patterns.pattern import require_pattern


class HeedfulTrait(traitlets.TraitType):
    """Also tells observers of an equal pattern, if its notes or its resolution differ."""

    default_value = None

    def set(self, obj: Any, value: Any) -> None:
        old = obj._trait_values.get(self.name)
        super().set(obj, value)
        new = obj._trait_values[self.name]
        if old is None or new is None or old is new or old != new:
            return
        if (old._notes, old._rounding) != (new._notes, new._rounding):
            obj._notify_trait(self.name, old, new)


class PatternTrait(HeedfulTrait):
    """A `Pattern` or None."""

    allow_none = True

    def validate(self, obj: Any, value: Any) -> Any:
        return require_pattern(value)


class Radius(traitlets.TraitType):
    """A distance from zero up, or None."""

    default_value = None
    allow_none = True

    def validate(self, obj: Any, value: Any) -> float:
        radius = checked_number("radius", value)
        return radius and checked_number("radius", radius, "length")
