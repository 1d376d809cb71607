import pytest

from tests.summaries.nearest.brute import WINDOWS


@pytest.fixture(params=WINDOWS)
def window(request):
    return WINDOWS[request.param]
