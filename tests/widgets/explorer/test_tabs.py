"""Each tab shows what the core computes for the present analysis."""

import numpy as np
import pytest

import ppwidgets as ppw
from ppwidgets.widgets.explorer.tabs import TABS
from tests.widgets.explorer.helpers import (
    enter,
    gesture,
    layers,
    notes,
    offered,
    open_tab,
    settled,
    shown,
)


def test_the_guide_follows_the_choices(explore):
    explorer = explore("cells", ppw.G(), envelope="pointwise", test="dclf", alpha=0.1)
    words = str(shown(open_tab(explorer, "guide").form)["steps"]["items"])
    for expected in ("nearest neighbor", "39 times", "proves nothing", "DCLF", "p ≤ 0.1"):
        assert expected in words


def test_traces_follow_an_edit(explore):
    explorer = explore()
    open_tab(explorer, "range")
    gesture(explorer, "add", x=0.5, y=0.5)
    for chart, kind in zip(settled(explorer).result.children, ("dclf", "mad"), strict=True):
        trace = explorer.wait().trace(kind)
        np.testing.assert_array_equal(layers(chart)["observed"]["y"], trace.statistic)
        np.testing.assert_array_equal(layers(chart)["critical"]["y"], trace.critical)


def test_the_null_distribution_holds_every_simulation(explore):
    explorer = explore("japanesepines")
    drawn = layers(open_tab(explorer, "distribution").result.children[0])
    assert drawn["simulated"]["y"].sum() == 39
    assert drawn["observed"]["x"] == explorer.wait().test("mad").statistic


def test_an_observed_statistic_far_off_the_scale_gets_an_arrow(explore):
    explorer = explore("longleaf", test="dclf")
    chart = open_tab(explorer, "distribution").result.children[0]
    assert chart.scene["layers"][1]["kind"] == "arrow"
    assert np.count_nonzero(layers(chart)["simulated"]["y"]) > 3


def test_the_gallery_shows_the_patterns_behind_the_curves(explore):
    explorer = explore()
    tab = open_tab(explorer, "simulations")
    enter(tab.form, "others")
    explorer.seed = 2
    curves, maps = explorer.wait(), settled(explorer).maps
    assert maps[0].value == explorer.pattern and maps[1].caption == "Simulation 6"
    np.testing.assert_array_equal(ppw.L()(maps[1].value, curves.r).values, curves.simulated[5])


def test_corrections_are_overlaid(explore):
    explorer = explore("cells", ppw.K())
    drawn = layers(open_tab(explorer, "corrections").result.children[0])
    assert len(drawn) == 9 + 1
    expected = ppw.K("translation")(explorer.pattern).values
    np.testing.assert_array_equal(drawn["Translation"]["y"], expected)


def test_the_bootstrap_band_and_why_a_summary_has_none(explore):
    explorer = explore("redwood", ppw.K())
    drawn = layers(open_tab(explorer, "bootstrap").result.children[0])
    band = ppw.confidence_band(explorer.pattern, ppw.K(), blocks=16, rng=1)
    np.testing.assert_array_equal(drawn["confidence"]["upper"], band.upper)
    explorer.summary = ppw.G()
    tab = settled(explorer)
    assert "is for K" in notes(tab.form) and tab.result.layout.display == "none"


def test_more_tests_agree_with_the_core(explore):
    explorer = explore("japanesepines", nsim=99)
    curves, form = explorer.wait(), open_tab(explorer, "tests").form
    pvalues = [float(row[2]) for row in shown(form)["table"]["rows"][1:]]
    assert pvalues == [curves.test(kind).pvalue for kind in ("dclf", "mad", "sad", "erl")]
    enter(form, "method", "ranges")
    settled(explorer)
    pvalues = [float(row[1]) for row in shown(form)["table"]["rows"][1:]]
    assert pvalues == curves.test_ranges(3, "mad")["pvalue"].tolist()
    enter(form, "method", "joint")
    joint = ppw.joint_test([curves, curves.with_summary(ppw.G())])
    assert f"p = {joint.pvalue:g}" in notes(settled(explorer).form)


@pytest.mark.parametrize(
    "data, summary, null",
    [
        (None, ppw.L(), ppw.CSR()),
        ("cells", ppw.ClarkEvans(), ppw.Poisson()),
        ("cells", lambda pattern, r: r * len(pattern), ppw.CSR()),
        ("amacrine", ppw.CrossK("on", "off"), ppw.RandomLabeling()),
    ],
    ids=["empty", "scalar", "custom", "types"],
)
def test_every_tab_has_a_result_or_a_reason(explore, data, summary, null):
    explorer = explore(data, summary, null)
    said = [notes(open_tab(explorer, key).form) for key in TABS]
    form = open_tab(explorer, "tests").form
    for method in offered(form, "method"):
        enter(form, "method", method)
        said.append(notes(settled(explorer).form))
    assert not [words for words in said if "unexpected" in words]
    for key in ("range", "distribution", "corrections", "bootstrap"):
        tab = open_tab(explorer, key)
        assert tab.result.children or {"problem", "values"} & shown(tab.form).keys()


def test_pointing_at_a_chart_shows_the_radius_on_the_map(explore):
    explorer = explore()
    for chart in (explorer._chart, open_tab(explorer, "range").result.children[1]):
        for value in (0.1, None):
            chart._overlay._handle_custom_msg({"event": "point", "value": value}, [])
            assert explorer.editor.radius == value
