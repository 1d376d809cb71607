"""Results in words, as figures, as a report and as a script."""

from .plotting import plot
from .scripts import script
from .wording import caveats, verdict

__all__ = ["caveats", "plot", "script", "verdict"]
