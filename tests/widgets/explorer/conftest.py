import pytest

import ppwidgets as ppw


@pytest.fixture
def keep():
    """Closes the widgets that it is given after the test."""
    widgets = []
    yield lambda widget: (widgets.append(widget), widget)[1]
    for widget in widgets:
        widget.close()


@pytest.fixture
def explore(keep):
    """Makes a quick, seeded Explorer of a pattern or of a data set's name."""

    def make(pattern="cells", *choices, **settings):
        pattern = ppw.datasets.load(pattern) if isinstance(pattern, str) else pattern
        return keep(ppw.Explorer(pattern, *choices, **{"nsim": 39, "rng": 1} | settings))

    return make
