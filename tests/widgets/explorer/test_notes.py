"""The Explorer starts on a test that suits, and shows the gravest note with its cure."""

from pathlib import Path

import numpy as np
import pytest

import ppwidgets as ppw
from tests.widgets.explorer.helpers import (
    assert_same_curves,
    enter,
    fresh_curves,
    gesture,
    open_tab,
    run,
    shown,
    verdict,
)

pytestmark = pytest.mark.filterwarnings("ignore::ppwidgets.PatternWarning")
PLOT = ppw.Rectangle(0, 20, 0, 20)


def rounded(count=150):
    return ppw.Pattern((np.random.default_rng(1).random((count, 2)) * 20).round(), PLOT, unit="m")


def press_first_cure(explorer):
    explorer._act(verdict(explorer)["flags"][0][2][0])


def test_the_null_and_the_test_follow_the_summary_until_others_are_chosen(explore):
    explorer = explore("amacrine")
    for name, null, test in [
        ("InhomogeneousL", ppw.InhomogeneousPoisson, "mad"),
        ("CrossL", ppw.RandomShift, "mad"),
        ("PCF", ppw.CSR, "erl"),
        ("ClarkEvans", ppw.CSR, "mad"),
    ]:
        enter(explorer._summary_picker, "kind", name)
        assert (type(explorer.null), explorer.test) == (null, test)
        assert explorer._null_picker.value is explorer.null
    assert explorer.summary.correction == "donnelly"
    explorer.null, explorer.test, explorer.summary = ppw.Poisson(), "dclf", ppw.PCF()
    assert (explorer.null, explorer.test) == (ppw.Poisson(), "dclf")


def test_what_is_given_is_kept(explore):
    assert explore("cells", ppw.PCF()).test == "erl"
    assert explore("cells", ppw.PCF(), studentize=True).test == "mad"
    explorer = explore("cells", ppw.InhomogeneousK(bandwidth=0.3), ppw.CSR(), test="mad")
    assert (explorer.null, explorer.test) == (ppw.CSR(), "mad")
    content = verdict(explorer)
    assert content["sentence"].startswith("Unreliable, because") and content["unreliable"]
    assert content["flags"][0][0] == "error" and "ppw." not in content["flags"][0][1]
    press_first_cure(explorer)
    assert explorer.null == ppw.InhomogeneousPoisson(bandwidth=0.3)
    assert not verdict(explorer)["unreliable"]


def test_the_resolution_is_shown_overridden_and_undone(explore):
    explorer = explore(rounded())
    assert verdict(explorer)["rounding"] == "rounded to 1 m"
    form = open_tab(explorer, "settings").form
    for typed, step in (("2", 2), ("0", None), ("", 1)):
        enter(form, "resolution", typed)
        assert explorer.pattern.resolution == step
        assert_same_curves(explorer.wait(), fresh_curves(explorer))
    explorer.editor.undo()
    assert explorer.wait().pattern.resolution is None
    assert shown(form)["resolution"]["text"] == "0"


def test_edits_snap_to_the_step(explore):
    explorer = explore(rounded())
    explorer.wait()
    gesture(explorer, "add", x=3.3, y=19.8)
    gesture(explorer, "move", id=0, x=0.2, y=7.6)
    gesture(explorer, "spray", x=10, y=10, radius=3, count=9)
    xy = explorer.pattern.xy
    assert xy[[150, 0]].tolist() == [[3, 20], [0, 8]] and (xy == xy.round()).all()
    assert_same_curves(explorer.wait(), fresh_curves(explorer))
    assert "10 points added and 1 moved by hand" in ppw.methods_paragraph(explorer.analysis)
    assert_same_curves(run(explorer.code())["curves"], explorer.wait())


def test_dropping_duplicates_keeps_the_filter_and_hidden_twins(explore):
    xy = np.random.default_rng(1).random((30, 2)) * 20
    explorer = explore(ppw.Pattern(xy[[*range(30), 0, 1]], PLOT, ["a", "b"] * 15 + ["a", "a"]))
    explorer.editor.filter(types=["a"])
    verdict(explorer)
    explorer._act(next(k for k, n in explorer._verdict.cures.items() if n.code == "duplicates"))
    assert (len(explorer.pattern), len(explorer.editor.pattern)) == (16, 31)
    assert "left out 1 duplicate point" in ppw.methods_paragraph(explorer.analysis)


@pytest.mark.parametrize("name", ["rounded", "window", "trend"])
def test_an_old_analysis_reopens_flagged_and_one_click_reruns_it(name, keep):
    path = Path(__file__).parents[2] / "reference" / f"analysis_version_1_{name}.json"
    explorer, saved = keep(ppw.Explorer.load(path)), ppw.Analysis.load(path)
    assert_same_curves(explorer.wait(), saved.run())
    assert verdict(explorer)["sentence"].startswith("Unreliable, because")
    press_first_cure(explorer)
    assert explorer.wait().is_reliable


def test_the_plots_say_so_too(keep):
    curves = ppw.monte_carlo(rounded(), nsim=39, rng=1, as_recorded=False)
    for chart in (keep(ppw.EnvelopePlot(curves)), *keep(ppw.DeviationPlot(curves)).children):
        assert chart.scene["heading"].startswith("Unreliable, because")
