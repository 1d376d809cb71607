"""The picture that a saved notebook shows in place of a widget whose kernel is gone.

JupyterLab prefers a widget to the picture in the same output, even if it can only say "model not
found". So a second, hidden output holds a picture too, with a style that swaps the two as long as
the first has text and no element. Unlike the widget's own output, it can be renewed unnoticed.
"""

import html
import threading
from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import DisplayHandle, display

_QUIET_SECONDS = 1.0
_DEAD = ":has(> .lm-Panel:not(.lm-mod-hidden, :empty)):not(:has(> .lm-Panel > *))"
_DEAD = f".jp-OutputArea-child{_DEAD}"
_STYLE = (
    f".jp-OutputArea-child:has(> * > .ppw-stand-in):not({_DEAD} + *),"
    f"{_DEAD}:has(+ * > * > .ppw-stand-in),"
    # Only the error has this class. While the widget is loading, there is no cell to run.
    ".jp-OutputArea-child:not(:has(> .jupyter-widgets)) + * > * > .ppw-stand-in > small"
    "{ display: none }"
    f"{_DEAD} + * > * > .ppw-stand-in {{ display: block !important }}"
)


def is_in_a_notebooks_cell() -> bool:
    """Whether an editor sent the running code. Voilà and nbconvert name no cell."""
    kernel: Any = getattr(get_ipython(), "kernel", None)
    request = kernel.get_parent() if hasattr(kernel, "get_parent") else {}
    return "cellId" in (request.get("metadata") or {})


def _bundle(widget: Any, picture: str | None) -> dict[str, str]:
    name = html.escape(type(widget).__name__)
    image = f'<img alt="A picture of the {name}" src="data:image/png;base64,{picture}"><br>'
    words = f"Running this cell starts the {name} anew, without what was done in it."
    content = f"<small>{words}</small>"
    if picture:
        content = f"{image}<small>This is a picture of the last result. {words}</small>"
    hidden = f'<div class="ppw-stand-in" hidden style="display: none">{content}</div>'
    return {"text/html": f"<style>{_STYLE}</style>{hidden}", "text/plain": ""}


class _Renewal:
    """Draws the picture again once the widget has a result and has been left alone."""

    def __init__(self, widget: Any, handle: DisplayHandle, picture: str | None) -> None:
        self._widget, self._handle, self._picture = widget, handle, picture
        self._changed, self._is_closed = threading.Event(), False
        self._running = threading.Lock()

    def follow(self, change: Any = None) -> None:
        self._changed.set()
        if self._running.acquire(blocking=False):
            threading.Thread(target=self._run, name="ppwidgets-picture", daemon=True).start()

    def close(self) -> None:
        self._is_closed = True

    def _run(self) -> None:
        self._changed.clear()
        while self._changed.wait(_QUIET_SECONDS):
            self._changed.clear()
        try:
            has_result = not self._is_closed and getattr(self._widget, "value", None) is not None
            if has_result and (picture := self._widget._picture()) != self._picture:
                self._picture = picture
                self._handle.update(_bundle(self._widget, picture), raw=True)
        except Exception:  # the live widget matters more than its stand-in
            self._widget.log.debug("The static picture could not be drawn.", exc_info=True)
        self._running.release()
        if self._changed.is_set():
            self.follow()


def display_with_stand_in(widget: Any) -> None:
    """Show a `Component`, and after it the stand-in, which follows its results."""
    value = getattr(widget, "value", None)
    data, metadata = widget._repr_mimebundle_()
    picture, handle = data.get("image/png"), DisplayHandle()
    display(data, metadata=metadata, raw=True)
    handle.display(_bundle(widget, picture), raw=True)
    renewal = _Renewal(widget, handle, picture)
    widget._on_close(renewal.close)
    widget._listen(widget, renewal.follow, [n for n in widget.trait_names() if n[0] != "_"])
    if getattr(widget, "value", None) is not value:  # it came while the picture was drawn
        renewal.follow()
