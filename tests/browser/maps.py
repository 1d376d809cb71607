"""Using a map with the mouse, in the plot's own coordinates."""

import json

from playwright.sync_api import expect

_NEXT_FRAMES = "() => new Promise((go) => requestAnimationFrame(() => requestAnimationFrame(go)))"
_COLOR_AT = "(canvas, [x, y]) => [...canvas.getContext('2d').getImageData(x, y, 1, 1).data]"


class MapDriver:
    """The first editor inside a locator or a page."""

    def __init__(self, scope):
        self.root = scope.locator(".ppw-editor").first
        self.surface = self.root.locator(".ppw-map-surface")
        self.problem = self.root.get_by_role("alert")
        self.status = self.root.locator(".ppw-map-status")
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

    def outline(self, *corners):
        """Click each corner, and the first one again."""
        for corner in (*corners, corners[0]):
            self.click(*corner)

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.settle()

    def release(self):
        self.mouse.up()
        self.settle()

    def color_at(self, x, y, overlay=False):
        """Red, green, blue and opacity of the map, or of what lies over it."""
        view = self.transform
        pixel = [(x - view["x"]) * view["scale"], (view["y"] - y) * view["scale"]]
        return self.surface.locator("canvas").nth(int(overlay)).evaluate(_COLOR_AT, pixel)

    def drag(self, start, *path, release=True, steps=6):
        first, *rest = (self.pixel(*place) for place in (start, *path))
        self.mouse.move(*first)
        self.mouse.down()
        for pixel in rest:
            self.mouse.move(*pixel, steps=steps)
        if release:
            self.mouse.up()
        self.settle()
