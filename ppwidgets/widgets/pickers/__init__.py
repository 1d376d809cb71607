"""Controls that build a summary or a null model from its class's own description."""

from .null_model import NullModelPicker
from .summary import SummaryPicker
