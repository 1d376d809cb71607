"""A trait whose validator sees every value."""

from typing import Any

import traitlets


class Checked(traitlets.TraitType[Any, Any]):
    """Like `traitlets.Any`, which lets None slip past validators."""

    default_value = None
