"""Fixtures for data that the project may not bundle."""

import json
import os
import warnings
from pathlib import Path

import pytest

import ppwidgets as ppw

_SHARED_FIXTURES = {"swamp", "swamp_file", "get_curve_sets"}


def pytest_collection_modifyitems(items):
    for item in items:
        if _SHARED_FIXTURES & set(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.shared_data)


def _outside_file(variable, name):
    folder = os.environ.get(variable)
    if not folder or not (Path(folder) / name).is_file():
        pytest.skip(f"needs {name} in the folder that {variable} names")
    return Path(folder).resolve() / name


@pytest.fixture(scope="session")
def swamp_file():
    return _outside_file("PPWIDGETS_DATA", "swamptrees.RData")


@pytest.fixture(scope="session")
def swamp(swamp_file):
    """All 734 stems of Dixon's plot."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ppw.PatternWarning)
        return ppw.datasets.load("swamp")


@pytest.fixture(scope="session")
def get_curve_sets():
    """Curves with the answers of the R package GET."""
    return json.loads(_outside_file("PPWIDGETS_REFERENCE", "curve_sets.json").read_text())
