"""Traits that the maps and the loader share."""

from typing import Any

import traitlets

from ..._base.parameters import checked_number
from ...patterns.pattern import require_pattern


class PatternTrait(traitlets.TraitType):
    """A `Pattern` or None."""

    default_value = None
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
