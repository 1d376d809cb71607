"""Patterns for the tests of the map, and an editor to show them in."""

import numpy as np
import pytest

from tests.browser.maps import MapDriver

STAND = """ppw.Pattern(
    [(20, 20), (50, 50), (80, 30), (30, 80)], ppw.Rectangle(0, 100, 0, 100),
    {"sp": ["oak", "oak", "ash", "oak"], "dbh": [10.5, 20.0, 30.0, 40.0]}, "m", crs="EPSG:32617")"""
STAND_XY = [[20, 20], [50, 50], [80, 30], [30, 80]]
PIXEL = 0.4  # in the plot's units
IN_EXPLORER = "height=400, layout={'width': '420px'}"


def open_editor(lab, pattern="None", options=""):
    return MapDriver(lab.run(f"editor = ppw.PatternEditor({pattern}, rng=1, {options}); editor"))


def points(lab):
    return lab.evaluate("editor.value.xy")


def area(lab):
    return lab.evaluate("editor.value.window.area")


def near(expected, pixels=1):
    return pytest.approx(np.array(expected, dtype=float), abs=PIXEL * pixels)


def forest(width=100, species=13):
    """Point k has the dbh k / 4, and every third is dead."""
    marks = f"""{{"species": [f"Quercus species {{k % {species}:02}}" for k in range(260)],
        "status": ["live" if k % 3 else "dead" for k in range(260)], "dbh": np.arange(260) / 4}}"""
    return f"ppw.CSR(260).simulate(ppw.Rectangle(0, {width}, 0, 100), 1).replace(marks={marks})"
