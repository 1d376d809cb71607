"""Using a map with the mouse, in the plot's own coordinates."""

import json

from playwright.sync_api import expect

_NEXT_FRAMES = "() => new Promise((go) => requestAnimationFrame(() => requestAnimationFrame(go)))"


class MapDriver:
    """The first editor inside a locator or a page."""

    def __init__(self, scope):
        self.root = scope.locator(".ppw-editor").first
        self.surface = self.root.locator(".ppw-map-surface")
        self.page, self.mouse = self.root.page, self.root.page.mouse
        self.root.locator("[data-transform]").wait_for()
        self.settle()

    def settle(self):
        """Wait until Python has answered every command, and the map shows the outcome."""
        expect(self.surface).not_to_have_attribute("aria-busy", "true")
        for _ in range(2):  # a new legend can resize the map, which is then painted again
            self.page.evaluate(_NEXT_FRAMES)

    @property
    def count(self):
        self.settle()
        return int(self.surface.get_attribute("data-count"))

    @property
    def transform(self):
        return json.loads(self.surface.get_attribute("data-transform"))

    def pixel(self, x, y):
        self.surface.scroll_into_view_if_needed()
        box, view = self.surface.bounding_box(), self.transform
        scale = view["scale"]
        return box["x"] + (x - view["x"]) * scale, box["y"] + (view["y"] - y) * scale

    def button(self, name):
        return self.root.get_by_role("button", name=name, exact=True)

    def field(self, name):
        return self.root.get_by_label(name, exact=True)

    def tool(self, name, shape=None):
        """Press a button by its words. `shape` is a choice of the Window tool."""
        self.button(name).click()
        if shape:
            self.field("Shape").select_option(label=shape)
        self.settle()

    def click(self, x, y, **options):
        self.mouse.click(*self.pixel(x, y), **options)
        self.settle()

    def drag(self, start, *path, release=True, steps=6):
        first, *rest = (self.pixel(*place) for place in (start, *path))
        self.mouse.move(*first)
        self.mouse.down()
        for pixel in rest:
            self.mouse.move(*pixel, steps=steps)
        if release:
            self.mouse.up()
        self.settle()
