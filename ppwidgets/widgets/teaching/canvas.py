"""Turns map coordinates into SVG paths."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ...patterns import Window

MOST_DOTS = 5000


class Canvas:
    """A drawing area of this size, with the window in its middle at true aspect and y upward.

    `margin` is the least space around the window, in the window's own unit.
    """

    def __init__(self, window: Window, width: float, height: float, margin: float) -> None:
        self.size = np.array([width, height])
        self.scale = min(width / (window.width + 2 * margin), height / (window.height + 2 * margin))
        self._middle = np.reshape(window.bounds, (2, 2)).mean(axis=0)
        self._factors = np.array([self.scale, -self.scale])

    def place(self, xy: Any) -> Floats:
        return (np.asarray(xy) - self._middle) * self._factors + self.size / 2

    def locate(self, place: Any) -> Floats:
        """The inverse of `place`."""
        return (np.asarray(place) - self.size / 2) / self._factors + self._middle

    def holds(self, xy: Floats) -> Any:
        places = self.place(xy)
        return ((places >= 0) & (places <= self.size)).all(axis=-1)

    def outline(self, rings: Iterable[Floats]) -> str:
        return "".join(f"{self.line(ring)}Z" for ring in rings)

    def line(self, xy: Any) -> str:
        return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in self.place(xy).tolist())

    def circle(self, center: Any, radius: float) -> str:
        (x, y), r = self.place(center), round(radius * self.scale, 2)
        half = f"a{r} {r} 0 1 0"
        return f"M{x - r:.2f} {y:.2f}{half} {2 * r} 0{half} {-2 * r} 0Z"

    def dots(self, xy: Floats) -> str:
        """Strokes of no length, rounded and sorted, so that the text tells no more than the eye."""
        shown = xy[self.holds(xy)]
        if len(shown) > MOST_DOTS:
            shown = np.random.default_rng(0).choice(shown, MOST_DOTS, replace=False)
        places = np.unique(np.rint(self.place(shown)).astype(int), axis=0)
        return "".join(f"M{x} {y}h0" for x, y in places.tolist())


def sampling_note(count: int) -> str:
    """What to say about a map of this many points."""
    note = f"Maps show a random {MOST_DOTS:,} of the points; the numbers use them all."
    return note if count > MOST_DOTS else ""


def dot_size(count: int, largest: float) -> float:
    """A diameter in pixels that keeps this many points apart."""
    return round(
        float(np.clip(largest * (80 / np.clip(count, 1, MOST_DOTS)) ** 0.35, 0.8, largest)), 1
    )
