"""Settings for all tests: the unit tests, the doctests and the notebooks."""

import os

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import ppwidgets as ppw

pytest_plugins = ["tests.course.nbval_setup"]

os.environ["PPWIDGETS_OFFLINE"] = "1"
os.environ.setdefault("MPLBACKEND", "Agg")

# No deadline: the first example may compile a kernel.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _doctest_names(doctest_namespace):
    doctest_namespace.update(ppw=ppw, np=np)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """A skipped test is a failure if PPWIDGETS_REQUIRE names one of its markers, as in CI."""
    report = yield
    required = os.environ.get("PPWIDGETS_REQUIRE", "").split()
    if report.skipped and any(item.get_closest_marker(name) for name in required):
        report.outcome = "failed"
        report.longrepr = f"This test must run in CI, but it was skipped: {report.longrepr}"
    return report
