"""The behavior that every widget has, and its two forms: a view and a panel of widgets."""

import base64
import io
import os
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import anywidget
import ipywidgets

from ..._base.errors import unknown
from ...patterns import Pattern
from .assets import styles
from .stand_in import display_with_stand_in, is_in_a_notebooks_cell

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Widget = TypeVar("_Widget", bound=ipywidgets.Widget)


def close_deeply(widget: ipywidgets.Widget) -> None:
    """Close a widget with its children, layout and style, which ipywidgets leaves open."""
    if not isinstance(widget, Component):
        _close_parts(widget)
    widget.close()


def _close_parts(widget: ipywidgets.Widget) -> None:
    # Reading the traits instead would create the layouts that do not exist yet.
    held = widget._trait_values
    for part in (*held.get("children", ()), held.get("layout"), held.get("style")):
        if isinstance(part, ipywidgets.Widget):
            close_deeply(part)
    widget.unobserve_all()


class Component(ipywidgets.DOMWidget):
    """Refuses unknown keywords, closes all that it owns, and leaves static viewers a picture."""

    _picture_inches: ClassVar[tuple[float, float]] = (5.6, 4.0)

    def __init__(self, **traits: Any) -> None:
        self._cleanups: list[Callable[[], object]] = []
        known = [name for name in self.trait_names() if not name.startswith("_")]
        for name in traits:
            if not self.has_trait(name):
                raise TypeError(str(unknown(f"{type(self).__name__} argument", name, known)))
        try:
            super().__init__(**traits)
        except BaseException:
            self.close()
            raise
        self.add_class("ppw")

    def _own(self, widget: _Widget) -> _Widget:
        """Close this widget with us, even if it is not among the children by then."""
        self._on_close(lambda: close_deeply(widget))
        return widget

    def _listen(self, source: Any, handler: Callable[[Any], object], names: Any = "value") -> None:
        """Observe another object's traits until we are closed."""

        def stop() -> None:
            with suppress(ValueError, KeyError):  # the source was closed first
                source.unobserve(handler, names)

        source.observe(handler, names)
        self._on_close(stop)

    def _on_close(self, cleanup: Callable[[], object]) -> None:
        """Call this once when we are closed. The latest comes first."""
        self._cleanups.append(cleanup)

    def close(self) -> None:
        """Remove the widget from the page, with its parts, listeners and background work."""
        cleanups = getattr(self, "_cleanups", [])
        while cleanups:
            cleanups.pop()()
        _close_parts(self)
        self._msg_callbacks.callbacks.clear()
        super().close()

    def _pictured(self) -> Any:
        """What `ppw.plot` should draw for static viewers, or None for no picture."""
        return value if isinstance(value := getattr(self, "value", None), Pattern) else None

    def _draw_picture(self, figure: "Figure", subject: Any) -> None:
        from ... import reporting

        things = subject if isinstance(subject, list) else [subject]
        for place, thing in enumerate(things, 1):
            reporting.plot(thing, ax=figure.add_subplot(1, len(things), place))

    def _picture(self) -> str | None:
        # Nobody saves a page that Voilà serves, so it need not wait for matplotlib.
        if "VOILA_REQUEST_URL" in os.environ or (subject := self._pictured()) is None:
            return None
        from matplotlib.figure import Figure

        from ...reporting.plotting import RENDERING

        figure, file = Figure(self._picture_inches, dpi=80, layout="constrained"), io.BytesIO()
        with RENDERING:
            self._draw_picture(figure, subject)
            figure.savefig(file, format="png")
        return base64.b64encode(file.getvalue()).decode()

    def _repr_mimebundle_(self, **options: Any) -> Any:
        bundle = super()._repr_mimebundle_(**options)
        data, metadata = bundle if isinstance(bundle, tuple) else (bundle, {})
        try:
            if picture := self._picture():
                data["image/png"] = picture
        except Exception:  # the live widget matters more than its stand-in
            self.log.debug("The static picture could not be drawn.", exc_info=True)
        return data, metadata

    @property
    def _ipython_display_(self) -> Callable[[], None]:
        """IPython prefers this to `_repr_mimebundle_`, if it is there."""
        if not is_in_a_notebooks_cell():
            raise AttributeError("_ipython_display_")
        return lambda: display_with_stand_in(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}>"


class View(Component, anywidget.AnyWidget):
    """A widget drawn by our browser code: set ``_esm = script(...)``, ``_css = styles(...)``."""

    _css = styles()


class Panel(Component, ipywidgets.VBox):
    """A column of other widgets. The shared stylesheet arrives with any `View` among them."""
