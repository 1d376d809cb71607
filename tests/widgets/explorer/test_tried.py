"""Trying several tests on the same data is noticed, said once, and recorded."""

import html

import pytest

import ppwidgets as ppw
from ppwidgets.reporting.tried import tried_notes
from ppwidgets.widgets.explorer import tried
from ppwidgets.widgets.explorer.files import EXPORTS
from tests.widgets.explorer.helpers import gesture, verdict


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    monkeypatch.setattr(tried, "_GLANCE_SECONDS", 0)


def count(explorer, **settings):
    verdict(explorer)
    for name, value in settings.items():
        setattr(explorer, name, value)
    said = sum("were tried" in note for note in verdict(explorer)["cautions"])
    assert said == (len(explorer._live.tried) > 1)
    return len(explorer._live.tried)


def test_only_what_decides_a_p_value_is_a_new_test(explore):
    explorer = explore("cells")
    for same in ({"nsim": 99}, {"alpha": 0.1}, {"centered": False}, {"envelope": "erl"}):
        assert count(explorer, **same) == 1
    changes = [{"interval": (0, 0.1)}, {"test": "dclf"}, {"alternative": "less"}, {"seed": 2}]
    assert [count(explorer, **change) for change in changes] == [2, 3, 4, 5]
    assert count(explorer, seed=1) == 5
    assert count(explorer, pattern=explorer.pattern[:30]) == 6


def test_the_result_that_appears_by_itself_is_no_question(explore):
    explorer = explore("cells")
    assert (count(explorer, summary=ppw.G()), count(explorer, summary=ppw.L())) == (1, 2)
    explorer._live.start_anew()
    assert count(explorer, pattern=ppw.datasets.load("redwood")) == 1
    assert count(explorer, summary=ppw.G()) == 1
    assert count(explore("cells", ppw.G()), summary=ppw.L()) == 2


def test_a_drag_counts_once(explore, monkeypatch):
    monkeypatch.setattr(tried, "_GLANCE_SECONDS", 1e9)
    explorer = explore("cells")
    assert [count(explorer, interval=(0, end)) for end in (0.2, 0.15, 0.125)] == [2, 2, 2]
    assert "to 0.125 " in explorer._live.tried[-1]["words"]
    monkeypatch.setattr(tried, "_GLANCE_SECONDS", 0)
    assert count(explorer, interval=(0, 0.1)) == 3


def test_a_subset_is_no_frame_of_a_later_drag_of_the_range(explore, monkeypatch):
    monkeypatch.setattr(tried, "_GLANCE_SECONDS", 1e9)
    explorer = explore("cells")
    assert count(explorer, pattern=explorer.pattern[:30]) == 1
    assert count(explorer, interval=(0, 0.1)) == 2


def test_drawn_patterns_do_not_count(explore):
    explorer = explore(None)
    for k in range(1, 6):
        gesture(explorer, "add", x=k / 7, y=k**2 / 30)
        verdict(explorer)
    assert verdict(explorer)["chips"] and count(explorer, test="dclf") == 0


def test_edited_data_without_a_name_are_no_drawing(explore, keep):
    editor = keep(ppw.PatternEditor(ppw.datasets.load("cells").replace(name=None)))
    editor._adopt(editor._draft.erased([0]))
    assert count(explore(editor.value), test="dclf") == 2


def test_an_adjusted_test_takes_the_place_of_its_plain_one(explore):
    explorer = explore("cells", ppw.L(), ppw.Poisson())
    assert count(explorer, adjust=19) == 1
    assert explorer._live.tried[0]["pvalue"] == explorer._live.status.outcome.adjusted.pvalue


def test_the_report_lists_the_tests_and_reopening_keeps_them(explore, keep, tmp_path):
    explorer = explore("cells")
    assert count(explorer, interval=(0, 0.125)) == 2
    page = html.unescape(EXPORTS["report"].make(explorer._context).decode())
    assert page.count("were tried on these data") == 1
    assert "We tried at least 2 tests" in page
    assert "(1) the MAD test of L from r = 0 to 0.25 " in page and "(2) the MAD" in page
    explorer._live.status.outcome.analysis.save(tmp_path / "saved.json")
    reopened = keep(ppw.Explorer.load(tmp_path / "saved.json"))
    assert count(reopened) == 2 and reopened._live.tried == explorer._live.tried
    assert count(reopened, summary=ppw.G()) == 3


@pytest.mark.parametrize("record", [3, "ab", [1, 2], [{"key": "a", "words": 1, "pvalue": 0.1}] * 2])
def test_a_damaged_record_is_passed_over(record):
    assert tried_notes({"tried": record}) == []
