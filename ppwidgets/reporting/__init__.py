"""Results in words, as figures, as a report and as a script."""

from .methods_text import methods_paragraph
from .page import report
from .plotting import plot
from .scripts import script
from .wording import caveats, verdict

__all__ = ["caveats", "methods_paragraph", "plot", "report", "script", "verdict"]
