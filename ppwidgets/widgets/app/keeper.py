"""Keeping the work on the app's page, whose every reload gets a new kernel."""

import atexit
import pickle
import re
import secrets
import threading
from pathlib import Path
from typing import Any

import ipywidgets
import traitlets

from ..._base.errors import collected_warnings
from ..base import Panel, View, script
from ..explorer.explorer import Explorer
from ..explorer.settings import SETTINGS

_SECONDS = 0.25
_NOT_RESTORED = "Your work from before the reload could not be restored."
_NOT_KEPT = "Your latest changes would not outlast a reload. Save the analysis under Export."


class Keeper(View):
    """Writes an Explorer's state to a file of its own, and starts from the tab's last one.

    Each page writes under a new, random `token`, so that even a duplicated tab goes its own way.
    The files are pickles, which hold rasters and photographs too: `folder` must be private.
    """

    _esm = script("app/keeper.js")
    token = traitlets.Unicode().tag(sync=True)

    def __init__(self, explorer: Explorer, folder: Path) -> None:
        super().__init__()
        self._explorer, self._folder, self._kept = explorer, folder, list[Any]()
        self._file = folder / secrets.token_hex(16)
        self._writing, self._closed = threading.Lock(), threading.Event()
        self._problem = self._own(ipywidgets.Label(layout={"display": "none"}))
        self._problem.add_class("ppw-message").add_class("ppw-warning")
        self.layout.display = "none"
        self.on_msg(self._start)
        self._on_close(self._closed.set)

    def page(self) -> Panel:
        return Panel(children=[self._problem, self._explorer, self])

    def _say(self, text: str) -> None:
        self._problem.value, self._problem.layout.display = text, None if text else "none"

    def _start(self, _: Any, content: Any, buffers: Any) -> None:
        if self.token:
            return
        earlier = str(content.get("earlier"))
        # With no such file, the tab is new, or was last used with another run of the app.
        if re.fullmatch("[0-9a-f]{32}", earlier) and (self._folder / earlier).exists():
            try:
                self._restore(**pickle.loads((self._folder / earlier).read_bytes()))
            except Exception:
                self.log.debug(_NOT_RESTORED, exc_info=True)
                self._say(_NOT_RESTORED)
        self._keep()
        self.token = self._file.name  # only now, or a second reload would find nothing
        threading.Thread(target=self._watch, name="ppwidgets-keeper", daemon=True).start()
        atexit.register(self._keep)
        self._on_close(lambda: atexit.unregister(self._keep))

    def _restore(self, analysis: Any, covariates: Any, image: Any) -> None:
        self._explorer.covariates = covariates
        self._explorer._reopen(analysis)
        with collected_warnings():  # they were seen when the image was placed
            self._explorer.editor._show_image(*image)

    def _watch(self) -> None:
        """Looking, unlike listening, misses no part of the view, and writes seldom in a drag."""
        while not self._closed.wait(_SECONDS):
            self._keep()

    def _keep(self) -> None:
        explorer, editor = self._explorer, self._explorer.editor
        with self._writing:
            try:
                view, image = explorer._view(), (editor.background, editor.background_extent)
                state = [getattr(explorer, name) for name in (*SETTINGS, "covariates")]
                state += [editor._draft, *image, view]
                is_kept = self._kept and all(map(_is_same, state, self._kept))
                if is_kept or explorer._is_one_step:  # half of a change is no state to keep
                    return
                analysis = explorer.analysis.replace(view=view)
                work = {"analysis": analysis, "covariates": explorer.covariates, "image": image}
                (part := self._file.with_suffix(".part")).write_bytes(pickle.dumps(work))
                part.replace(self._file)
                self._kept = state  # only now, so that the next look repeats a write that failed
                if self._problem.value == _NOT_KEPT:
                    self._say("")
            except Exception:  # a full disk, say
                self.log.debug(_NOT_KEPT, exc_info=True)
                self._say(_NOT_KEPT)


def _is_same(new: Any, old: Any) -> bool:
    """Settings are immutable, but the view is made anew each time."""
    return new is old or (type(new) is dict and new == old)
