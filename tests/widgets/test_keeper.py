"""The work on the app's page, from one kernel to the next."""

import numpy as np
import pytest

import ppwidgets as ppw
from ppwidgets.widgets.app.keeper import Keeper


@pytest.fixture
def visit(tmp_path):
    pages = []

    def visit(earlier=None):
        keeper = Keeper(explorer := ppw.Explorer(nsim=19), tmp_path)
        pages.append(keeper.page())
        keeper._handle_custom_msg({"earlier": earlier}, [])
        return keeper, explorer

    yield visit
    for page in pages:
        page.close()


def test_the_data_edits_filter_settings_and_uploads_come_back(visit):
    keeper, first = visit()
    first.pattern, first.summary = ppw.datasets.load("longleaf"), ppw.G()
    first.editor._adopt(first.editor._draft.erased([first.editor._draft.ids[0]]))
    first.editor._adopt(first.editor._draft.filtered([], (30, None)))
    first.covariates = {"wet": ppw.Raster(np.eye(2), 0, 200, 0, 200)}
    first.editor.background = np.zeros((4, 4, 3), dtype=np.uint8)
    for end in (5, 8):
        first.interval = (None, end)
        first.wait()
    keeper._keep()
    later, second = visit(keeper.token)
    second.wait()
    assert second.analysis == first.analysis and second._view() == first._view()
    assert len(second._view()["tried"]) >= 2
    assert second.pattern._history == first.pattern._history
    assert second.pattern._history.endswith("of 583, dbh ≥ 30; 1 point erased by hand")
    assert second.pattern.notes == first.pattern.notes
    assert len(second.pattern) < len(second.editor._draft.pattern) == 583
    assert list(second.covariates) == ["wet"]
    assert second.editor.background_extent == first.editor.background_extent == (0, 200, 0, 200)
    assert not later._problem.value

    second.nsim = 39  # a duplicated tab starts alike, and goes its own way
    later._keep()
    assert (visit(keeper.token)[1].nsim, visit(later.token)[1].nsim) == (19, 39)


def test_a_damaged_file_is_told_of_and_an_unknown_one_is_not(visit, tmp_path):
    (tmp_path / ("a" * 32)).write_bytes(b"half a file")
    keeper, explorer = visit("a" * 32)
    assert "could not be restored" in keeper._problem.value and not len(explorer.pattern)
    for earlier in ("b" * 32, f"../{tmp_path.name}/{'a' * 32}"):
        assert not visit(earlier)[0]._problem.value


def test_it_says_so_while_it_cannot_write(visit):
    keeper, explorer = visit()
    with keeper._writing:
        (obstacle := keeper._file.with_suffix(".part")).mkdir()
    explorer.nsim = 39
    keeper._keep()
    assert "would not outlast a reload" in keeper._problem.value
    obstacle.rmdir()
    keeper._keep()
    assert not keeper._problem.value and visit(keeper.token)[1].nsim == 39
