"""The record that a fitted model keeps of its fit."""

from typing import Any

import numpy as np

from .._base.errors import refusing
from .._base.notes import Cure, Note
from .._base.parameters import parameter
from .._base.values import Value
from ..patterns import Pattern
from .fingerprint import Fingerprint

OWN_CODE = "your own code"  # stands for a setting that cannot be written down


class Fit(Value):
    """How a model's parameters were estimated. A fitted model holds one in ``model.fitted``.

    Attributes
    ----------
    method : str
        Such as ``"minimum contrast"``.
    range : tuple of float
        The least and the greatest distance that were compared.
    power : float or None
        The power to which K was raised; None for annealing, which uses none.
    contrast : float
        What the fit minimized, at the estimate.
    converged : bool
        Whether the search ended at a minimum.
    at_bound : tuple of str
        The parameters that ran to a limit of the search. They are not estimates.
    message : str
        The outcome in words.
    cause : str or None
        The kind of bound that was met, such as ``"no-clustering"``.
    fingerprint : tuple or None
        A checksum of the points, their number, and the area and bounds of their window.
    settings : tuple or None
        The names and values of the other arguments, where they were not the defaults.

    Examples
    --------
    >>> pattern = ppw.Thomas(30, 0.02, 8).simulate(ppw.Rectangle(0, 1, 0, 1), rng=1)
    >>> fit = ppw.Thomas.fit(pattern).fitted
    >>> fit.method, fit.range, fit.ok
    ('minimum contrast', (0.0, 0.25), True)
    """

    method: str
    range: tuple[float, float]
    power: float | None
    contrast: float = parameter("Contrast", "number")
    converged: bool = parameter("Converged", "flag")
    at_bound: tuple[str, ...]
    message: str
    cause: str | None = None
    fingerprint: tuple[Any, ...] | None = None
    settings: tuple[tuple[str, Any], ...] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        with refusing("The record of the fit is damaged", "Fit again."):
            low, high = map(float, self.range)
            self._set("range", (low, high))
            self._set("power", None if self.power is None else float(self.power))
            self._set("at_bound", tuple(map(str, self.at_bound)))
            if self.fingerprint is not None:
                checksum, points, *extent = Fingerprint(*self.fingerprint)
                self._set("fingerprint", (str(checksum), int(points), *map(float, extent)))
            if self.settings is not None:
                self._set("settings", tuple(dict(self.settings).items()))

    @property
    def ok(self) -> bool:
        """Whether the search converged with no parameter at a bound."""
        return self.converged and not self.at_bound

    @property
    def notes(self) -> tuple[Note, ...]:
        """A serious note if the search did not converge or ran to a bound."""
        return () if self.ok else (self._failure("the model", None),)

    @property
    def is_reliable(self) -> bool:
        """False if any of the notes is serious."""
        return self.ok

    def belongs_to(self, pattern: Pattern) -> bool:
        """Whether the fit was made from these points and window; True if it has no fingerprint.

        The order of the points, their marks and the pattern's name do not count.
        """
        known = self.fingerprint
        return known is None or Fingerprint(*known).matches(Fingerprint.of(pattern))

    def _failure(self, subject: str, with_csr: Any) -> Note:
        """`with_csr` is the null model with CSR in the fitted one's place, or None."""
        cures = {
            "no-clustering": Cure("Use CSR instead", {"null": with_csr}),
            "no-inhibition": Cure("Use CSR instead", {"null": with_csr}),
            "duplicates": Cure("Drop duplicates", {"drop_duplicates": True, "refit": True}),
        }
        trouble = "ran to a bound" if self.at_bound else "did not converge"
        return Note(
            f"The fit of {subject} is unreliable. {self.message}",
            code="fit-failed",
            level="serious",
            reason=f"the fit of {subject} {trouble}",
            cure=cures.get(self.cause or ""),
            values={"at_bound": self.at_bound, "converged": self.converged, "cause": self.cause},
        )

    @property
    def _is_repeatable(self) -> bool:
        return OWN_CODE not in dict(self.settings or ()).values()

    def _arguments_to_repeat(self) -> dict[str, Any]:
        settings = dict(self.settings or ())
        if "linspace" in settings:
            settings["r"] = np.linspace(*settings.pop("linspace"))
        return settings
