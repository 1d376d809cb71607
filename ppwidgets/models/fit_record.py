"""The record that a fitted model keeps of its fit."""

from .._base.errors import InputError
from .._base.parameters import parameter
from .._base.values import Value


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

    def __post_init__(self) -> None:
        super().__post_init__()
        try:
            low, high = map(float, self.range)
            self._set("range", (low, high))
            self._set("power", None if self.power is None else float(self.power))
            self._set("at_bound", tuple(map(str, self.at_bound)))
        except (TypeError, ValueError) as error:
            raise InputError(f"The record of the fit is damaged ({error}). Fit again.") from error

    @property
    def ok(self) -> bool:
        """Whether the search converged with no parameter at a bound."""
        return self.converged and not self.at_bound
