"""Using an Explorer with the mouse."""

import os
from pathlib import Path

from playwright.sync_api import expect

from ppwidgets.widgets.explorer.tabs import GROUPS, TABS
from tests.browser.maps import MapDriver

_MENUS = ("Summary", "Edge correction", "Null model", "Test", "Simulations")


def save_picture(name, subject):
    """Write a screenshot for the docs, if PPWIDGETS_PICTURES names a folder for them."""
    if folder := os.environ.get("PPWIDGETS_PICTURES"):
        from PIL import Image

        path = Path(folder) / f"{name}.png"
        subject.screenshot(path=path)
        Image.open(path).convert("RGB").quantize(dither=Image.Dither.NONE).save(path, optimize=True)


def layer(name):
    """The selector of the path that draws a chart's layer."""
    return f'.curve:has(> .curve_label:text-is("{name}")) > .line'


class ExplorerDriver:
    """The first Explorer inside a locator or a page."""

    def __init__(self, scope):
        self.root = scope.locator(".ppw-explorer").first
        self.page, self.map = self.root.page, MapDriver(self.root)
        self.verdict = self.root.locator(".ppw-verdict")
        self.sentence = self.root.locator(".ppw-sentence")
        self.outdated = self.verdict.get_by_text("Out of date")
        self.plot = self.root.locator(".ppw-plot-side .ppw-chart")
        self.area = self.plot.locator(".ppw-chart-area")
        self.observed = self.plot.locator(layer("observed"))
        self.tab = self.root.locator(".ppw-tab")

    def answered(self):
        expect(self.root.locator('.ppw-form[aria-busy="true"]')).to_have_count(0)

    def finish(self):
        """Wait for the final verdict, and return its sentence."""
        self.map.settle()
        self.answered()
        expect(self.verdict).to_have_attribute("data-state", "final")
        expect(self.outdated).to_be_hidden()
        return self.sentence.text_content()

    @property
    def curve(self):
        self.page.evaluate("new Promise(requestAnimationFrame)")  # bqplot draws in the next frame
        return self.observed.get_attribute("d")

    def chip(self, test):
        return self.verdict.locator(f'[data-test="{test}"] b')

    def field(self, label):
        return self.root.get_by_label(label, exact=True)

    def show_menus(self):
        if self.root.locator('[data-field="menus"]').first.text_content() == "Menus":
            self.press("Menus")

    def choose(self, label, value):
        if label in _MENUS:
            self.show_menus()
        self.field(label).select_option(value)
        self.answered()

    def press(self, name):
        self.root.get_by_role("button", name=name, exact=True).first.click()
        self.answered()

    def open(self, title):
        """Go to a tab, or to one of the views within a tab."""
        key = next((key for key, tab in TABS.items() if tab.title == title), None)
        group = next((name for name, each in GROUPS.items() if key in each.views), title)
        self._select("group", group)
        if key in GROUPS[group].views[1:]:
            self._select("tab", title)

    def _select(self, row, title):
        tabs = self.root.locator(f'.ppw-tab-bar [data-field="{row}"]').first
        tab = tabs.get_by_role("tab", name=title, exact=True)
        tab.click()
        expect(tab).to_have_attribute("aria-selected", "true")
        self.answered()

    def upload(self, scope, file):
        scope.get_by_role("tab", name="Upload").first.click()
        with self.page.expect_file_chooser() as dialog:
            scope.get_by_role("button", name="Choose a file…").first.click()
        dialog.value.set_files(file)

    def download(self, words):
        """The name and content of the file behind a button of the Export tab."""
        with self.page.expect_download() as arriving:
            self.tab.get_by_text(words, exact=True).click()
        return arriving.value.suggested_filename, Path(arriving.value.path()).read_bytes()

    def handle(self, end):
        return self.plot.get_by_role("slider", name=f"{end} of the test range")

    def drag_handle(self, end, share):
        """Drag "Start" or "End" to this share of the way from the one to the other."""
        self.handle(end).scroll_into_view_if_needed()
        boxes = {name: self.handle(name).bounding_box() for name in ("Start", "End")}
        x = {name: box["x"] + box["width"] / 2 for name, box in boxes.items()}
        y, mouse = boxes[end]["y"] + 8, self.page.mouse
        mouse.move(x[end], y)
        mouse.down()
        mouse.move(x["Start"] + share * (x["End"] - x["Start"]), y, steps=5)
        mouse.up()
