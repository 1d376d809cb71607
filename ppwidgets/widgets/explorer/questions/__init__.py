"""Questions that users have. Each sets a summary, a null model and a test that belong together."""

from .asking import Asking

__all__ = ["Asking"]
