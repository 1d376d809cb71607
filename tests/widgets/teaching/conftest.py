import pytest


@pytest.fixture
def keep():
    """A function that returns the widget it is given, and closes it after the test."""
    widgets = []
    yield lambda widget: widgets.append(widget) or widget
    for widget in widgets:
        widget.close()
