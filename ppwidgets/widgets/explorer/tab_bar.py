"""The Explorer's tabs: a few, some of which hold several views."""

from collections.abc import Iterator
from typing import Any

from ..base import Panel
from ..forms import Field, Form, fields
from .context import Context
from .live import Status
from .tabs import GROUPS, TABS, Tab


class TabBar(Form):
    """Follows the setting `tab`. The open view is in `body`, and is built when first opened."""

    def __init__(self, context: Context) -> None:
        self._context, self.body = context, Panel()
        self.built: dict[str, Tab] = {}
        super().__init__()
        self.add_class("ppw-tab-bar")
        self._listen(context.settings, self.show, "tab")

    def _fields(self) -> Iterator[Field]:
        settings, whole = self._context.settings, self._context.editor._draft.pattern
        title = next(title for title, group in GROUPS.items() if settings.tab in group.views)

        def choose(key: str) -> None:
            settings.tab = key

        groups = [(name, name, group.purpose) for name, group in GROUPS.items()]
        yield fields.tabs("group", "More", groups, title, lambda new: choose(GROUPS[new].views[0]))
        keys = [key for key in GROUPS[title].views if key == settings.tab or TABS[key].suits(whole)]
        if len(keys) > 1:
            views = [(key, TABS[key].title, TABS[key].purpose) for key in keys]
            yield fields.tabs("tab", f"{title} views", views, settings.tab, choose)

    def show(self, _change: Any = None) -> None:
        key, live = self._context.settings.tab, self._context.live
        if key not in self.built:
            self.built[key] = self._own(TABS[key](self._context))
        self.refresh()
        for left in self.body.children:
            left.hide()
        self.body.children = [self.built[key]]
        with live.lock:
            self.built[key].follow(live.status)

    def follow(self, status: Status) -> None:
        if tab := self.built.get(self._context.settings.tab):
            tab.follow(status)
