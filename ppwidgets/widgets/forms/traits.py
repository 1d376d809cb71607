"""A trait whose validator sees every value."""

from collections.abc import Callable
from typing import Any

import traitlets


class Checked(traitlets.TraitType[Any, Any]):
    """Like `traitlets.Any`, which lets None slip past validators. `check` gives what is kept."""

    def __init__(self, default: Any = None, check: Callable[[Any], Any] = lambda new: new) -> None:
        super().__init__()
        self.default_value, self._check = default, check

    def validate(self, owner: Any, value: Any) -> Any:
        return self._check(value)
