"""Takes the pictures of docs/widgets/map-and-loader.md: python -m tests.browser.map_pictures"""

import io

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from tests.browser.harness import open_session
from tests.browser.loaders import LoaderDriver, in_memory
from tests.browser.maps import MapDriver
from tests.browser.server import REPOSITORY


def save(widget, name):
    widget.page.mouse.move(0, 0)
    widget.page.evaluate("document.activeElement.blur()")
    picture = Image.open(io.BytesIO(widget.screenshot())).convert("RGB")
    small = picture.quantize(256, Image.Quantize.MAXCOVERAGE)
    small.save(REPOSITORY / "docs" / "images" / f"{name}.png", optimize=True)


def open_editor(lab, dataset):
    options = "height=460, layout={'width': '420px'}"
    return MapDriver(lab.run(f"ppw.PatternEditor(ppw.datasets.load('{dataset}'), {options})"))


def take_maps(lab):
    editor = open_editor(lab, "longleaf")
    editor.tool("Filter")
    editor.field("Smallest size").fill("30")
    editor.press("Enter")
    save(editor.root, "map-filter")

    lab.set_theme("dark")
    editor = open_editor(lab, "amacrine")
    editor.tool("Window", "Cut a hole")
    editor.outline((0.5, 0.5), (1.0, 0.45), (1.1, 0.8), (0.7, 0.9))
    save(editor.root, "map-window")
    lab.set_theme("light")


def take_loader(lab):
    rng = np.random.default_rng(1)
    rows = [
        f"{tag},{rng.uniform(0, 80):.1f},{rng.uniform(0, 50):.1f},{rng.choice(['oak', 'ash'])}\n"
        for tag in range(101, 221)
    ]
    loader = LoaderDriver(lab, "layout={'width': '880px'}")
    loader.upload(in_memory("simulated-stems.csv", "".join(["tag,gx,gy,sp\n", *rows]).encode()))
    loader.field("Window").select_option(label="Rectangle")
    for name, text in {"Left": "0", "Right": "80", "Bottom": "0", "Top": "50", "Unit": "m"}.items():
        loader.type(name, text)
    expect(loader.root.locator(".ppw-map-status")).to_have_text("120 points · axes in m")
    save(loader.root, "loader-preview")


if __name__ == "__main__":
    with open_session() as session:
        notebook = session.lab()
        take_maps(notebook)
        take_loader(notebook)
