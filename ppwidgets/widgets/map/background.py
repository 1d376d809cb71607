"""The editor's background image: where it lies, and how the window and points follow it."""

from typing import Any

import numpy as np
import shapely
import traitlets

from ..._base.arrays import Floats
from ..._base.errors import InputError, warn
from ...patterns import Circle, Rectangle, Window
from ...patterns.polygons import as_window
from ...reporting.scenes.layers import Extent, checked_extent
from ..base import ReportingView
from .draft import Draft
from .original import POINTS_NOTE
from .photo import Photo, as_photo

BLANK_WINDOW = Rectangle(0, 100, 0, 100)


def as_extent(extent: Any) -> Extent | None:
    if extent is None:
        return None
    checked = checked_extent("background_extent", extent)
    Rectangle(*checked)  # it may become the window, which has limits of its own
    return checked


class _PhotoTrait(traitlets.TraitType):
    default_value, allow_none = None, True

    def validate(self, obj: Any, value: Any) -> Photo | None:
        return as_photo(value)


class _ExtentTrait(traitlets.TraitType):
    default_value, allow_none = None, True

    def validate(self, obj: Any, value: Any) -> Extent | None:
        return as_extent(value)


def _is_stretched(size: tuple[float, float], extent: Extent) -> bool:
    xmin, xmax, ymin, ymax = extent
    return abs((xmax - xmin) / (ymax - ymin) * size[1] / size[0] - 1) > 0.01


def carried(draft: Draft, old: Extent, new: Extent) -> Draft:
    """With the window and the points on the same spots of an image that has moved."""
    (old_low, old_high), (low, high) = (np.reshape(each, (2, 2)).T for each in (old, new))

    def move(xy: Any) -> Floats:
        share = (np.asarray(xy) - old_low) / (old_high - old_low)
        return np.asarray(low * (1 - share) + high * share)  # exact at the image's edges

    window, (across, up) = draft.pattern.window, (high - low) / (old_high - old_low)
    if isinstance(window, Rectangle):
        window = Rectangle(*move(np.reshape(window.bounds, (2, 2))).T.ravel())
    elif isinstance(window, Circle) and np.isclose(across, up, rtol=1e-12, atol=0):
        x, y = move((window.x, window.y))
        window = Circle(x, y, window.radius * across)
    else:
        window = as_window(shapely.transform(window.to_shapely(), move))
    pattern = draft.pattern.replace(xy=move(draft.pattern.xy), window=window, resolution=None)
    return draft.with_points(pattern, draft.ids)


class Backed(ReportingView):
    """Gives the editor its image. The image is no part of the pattern, nor of Undo."""

    background: Any = _PhotoTrait()
    background_extent: Any = _ExtentTrait().tag(sync=True)
    background_opacity = traitlets.Float(1.0, min=0.0, max=1.0).tag(sync=True)
    _image = traitlets.Dict().tag(sync=True)

    _photo: Photo | None = None  # these two are as last shown
    _extent: Extent | None = None
    _is_extent_given = False
    _taken: Window | None = None  # the window that an image last gave
    _drawn_on: tuple[Draft, Extent] | None = None  # where the image lay under these points
    _parts: tuple[bytes, ...] = ()  # of a file that is on its way

    @property
    def _draft(self) -> Draft:
        raise NotImplementedError

    def _rescaled(self, draft: Draft) -> Draft:
        """The same, but counted as newly loaded, since its scale is another."""
        raise NotImplementedError

    def _adopt(self, draft: Draft) -> None:
        raise NotImplementedError

    def _propose(self, draft: Draft, words: str) -> None:
        raise NotImplementedError

    @traitlets.observe("background", "background_extent")
    def _on_background(self, change: Any) -> None:
        if change.name == "background_extent":
            if change.new != self._extent:
                self._show_image(self.background, change.new)
        elif change.new is not self._photo:
            keeps = change.new is not None and self._is_extent_given
            self._show_image(change.new, self.background_extent if keeps else None)

    def _is_blank(self) -> bool:
        """No points, and no window of the user's own."""
        pattern = self._draft.pattern
        return not len(pattern) and pattern.window in (BLANK_WINDOW, self._taken)

    def _usual_extent(self, photo: Photo) -> Extent:
        (width, height), window = photo.size, self._draft.pattern.window
        if self._is_blank():
            return 0.0, float(width), 0.0, float(height)
        xmin, ymin, xmax, _ = window.bounds
        return xmin, xmax, ymin, ymin + window.width * height / width

    def _show_image(self, photo: Photo | None, given: Extent | None) -> None:
        extent = given or (self._usual_extent(photo) if photo else None)
        window = Rectangle(*extent) if photo and extent and self._is_blank() else None
        is_new = photo is not self._photo
        self._photo, self._extent, self._is_extent_given = photo, extent, given is not None
        with self.hold_sync():
            if is_new:
                self._drawn_on = None
                self._image = {"content": photo.content, "size": photo.size} if photo else {}
            self.background, self.background_extent = photo, extent
        if window is not None and window != self._draft.pattern.window:
            self._taken = window
            self._adopt(self._rescaled(self._draft.with_window(window)))
        if photo and extent and _is_stretched(photo.size, extent):
            warn(
                f"The image has {photo.size[0]:,} × {photo.size[1]:,} pixels, and its extent has "
                "other proportions, so it is stretched. Unless its pixels are not square, "
                "distances between points that are marked on it will be wrong."
            )

    def _take_part(self, index: int, content: Any) -> None:
        self._parts = (*self._parts[:index], bytes(content))

    def _do_image(self, length: int) -> None:
        content, self._parts = b"".join(self._parts), ()
        if len(content) != length:
            raise InputError("The image did not arrive whole. Choose it again.")
        photo, old = as_photo(content), self._extent
        assert photo is not None
        keeps = old and self._is_extent_given and not _is_stretched(photo.size, old)
        self._show_image(photo, old if keeps else None)
        if photo.shown_size != photo.size:
            width, height = photo.shown_size
            self._say("note", f"The image is shown scaled down, to {width:,} × {height:,} pixels.")

    def _do_no_image(self) -> None:
        self._show_image(None, None)

    def _do_place_image(self, extent: Any) -> None:
        try:
            new = as_extent(extent)
        except InputError as error:
            raise InputError("Give the image a usual width and height, above 0.") from error
        draft, old = self._draft, self._extent
        self._show_image(self._photo, new)
        if not (old and new and len(draft.pattern) and POINTS_NOTE in draft.pattern._notes):
            return
        if self._drawn_on is None or self._drawn_on[0] is not draft:
            self._drawn_on = draft, old
        if self._drawn_on[1] != new:
            warn("The image has moved, and the points have not. Were they marked on it?")
            moved = self._rescaled(carried(draft, self._drawn_on[1], new))
            self._propose(moved, "Move the points and the window with it")
