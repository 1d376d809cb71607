"""What the Explorer says while it works, when it is stopped, and about fitted models."""

import functools

import pytest

import ppwidgets as ppw
from ppwidgets._base.notes import Cure
from ppwidgets.widgets.explorer.files import EXPORTS
from tests.widgets.explorer.helpers import (
    GatedNull,
    assert_same_curves,
    enter,
    flags,
    fresh_curves,
    gesture,
    layers,
    run,
    until,
    verdict,
)


@pytest.fixture
def halfway(explore):
    """An Explorer that is held after its first simulations, and the gate that holds it."""
    null = GatedNull(free=39)
    explorer = explore("cells", ppw.L(), null)
    explorer.wait()
    explorer.nsim = 400
    until(lambda: explorer._verdict.content["state"] == "provisional" and null.reached.is_set())
    yield explorer, null.gate
    null.gate.set()


def test_a_partial_result_has_a_band_and_is_marked_provisional(halfway):
    explorer, _ = halfway
    content = explorer._verdict.content
    assert content["sentence"].startswith("Provisionally") and explorer.value is None
    assert content["progress"]["words"] == "39 of 400 simulations"
    assert "band" in layers(explorer._chart)


def test_stop_keeps_what_is_there_and_going_on_gives_the_same_bits(halfway):
    explorer, gate = halfway
    explorer._act("stop")
    gate.set()
    stopped = verdict(explorer)["progress"]
    assert stopped["words"].startswith("Stopped at") and stopped["share"] < 1
    explorer.alpha = 0.1
    assert verdict(explorer)["progress"] == stopped and explorer.value is None
    assert_same_curves(explorer.wait(), fresh_curves(explorer))


def test_an_edit_withdraws_the_verdict_before_anything_is_computed(explore):
    null = GatedNull(free=39)
    explorer = explore("cells", ppw.L(), null)
    assert verdict(explorer)["chips"]
    gesture(explorer, "add", x=0.5, y=0.5)
    content = explorer._verdict.content
    null.gate.set()
    assert "chips" not in content and "p =" not in content["sentence"]


def test_the_chips_hold_the_dclf_and_mad_p_values(explore):
    explorer = explore("japanesepines", nsim=99, test="dclf", alternative="less")
    tests = [explorer.wait().test(kind, alternative="less") for kind in ("dclf", "mad")]
    chips = [
        (chip["kind"], float(chip["p"]), chip["chosen"]) for chip in verdict(explorer)["chips"]
    ]
    assert chips == [(test.kind, test.pvalue, test.kind == "dclf") for test in tests]


def test_a_pointwise_band_shows_its_overall_error_rate(explore):
    explorer = explore(nsim=199, envelope="pointwise")
    rate = explorer.wait().envelope("pointwise").overall_error
    assert rate > 0.3 and f"about {rate:.0%} of the time" in flags(explorer)


def test_too_few_simulations_for_the_level_name_the_number_needed(explore):
    explorer = explore(alpha=0.01)
    assert "too few simulations" in verdict(explorer)["sentence"]
    assert "99" in flags(explorer) and "band" not in layers(explorer._chart)


def test_a_range_beyond_the_curve_is_explained_and_the_curve_stays(explore):
    explorer = explore(interval=(5, 6))
    assert flags(explorer) and "chips" not in verdict(explorer)
    assert "observed" in layers(explorer._chart)


def test_a_single_number_is_shown_among_its_simulations(explore):
    explorer = explore("japanesepines", ppw.ClarkEvans())
    curves, drawn = explorer.wait(), layers(explorer._chart)
    assert drawn["observed"]["x"] == curves.observed and drawn["simulated"]["y"].sum() == 39


def test_a_fit_is_flagged_and_one_click_gives_the_adjusted_test(explore, tmp_path, keep):
    explorer = explore("redwood", r=[0, 0.05, 0.1, 0.15], test="dclf")
    enter(explorer._null_picker, "kind", "Thomas")
    assert "conservative" not in flags(explorer)
    enter(explorer._null_picker, "fit")
    assert explorer.wait().null == ppw.Thomas.fit(explorer.pattern)
    (action,) = [action for _, text, action in verdict(explorer)["flags"] if "conservative" in text]
    explorer._act(action[0])
    expected = ppw.adjusted_test(explorer.pattern, fit=ppw.Thomas.fit, r=explorer.r, rng=1)
    assert verdict(explorer)["sentence"] == ppw.verdict(expected)
    assert "unadjusted" in flags(explorer)
    scripted = run(explorer.code())["adjusted"]
    assert scripted.null_distribution.tolist() == expected.null_distribution.tolist()
    assert b"adjusted = ppw.adjusted_test" in EXPORTS["report"].make(explorer._context)
    explorer.save(tmp_path / "saved.json")
    reopened = keep(ppw.Explorer.load(tmp_path / "saved.json"))
    assert verdict(reopened)["sentence"] == ppw.verdict(expected)
    gesture(explorer, "add", x=0.5, y=-0.5)
    assert "two-stage" not in verdict(explorer)["sentence"]


def test_adjust_is_a_trait_that_other_changes_drop(explore):
    explorer = explore(null=ppw.Poisson(), adjust=19)
    explorer.centered = False
    assert verdict(explorer)["sentence"] == ppw.verdict(explorer.analysis)
    assert "two-stage" in verdict(explorer)["sentence"]
    explorer._act("stop")
    assert explorer.adjust is None
    explorer.adjust = 19
    assert "two-stage" in verdict(explorer)["sentence"]
    explorer.null = ppw.CSR()
    assert explorer.adjust is None and "two-stage" not in verdict(explorer)["sentence"]
    with pytest.raises(ppw.InputError, match="fitted to the data"):
        explorer.adjust = 19


def test_a_stray_click_is_the_caution_that_shows(explore):
    explorer = explore(ppw.datasets.load("cells").replace(notes=["Dropped 4 points."]), nsim=199)
    assert verdict(explorer)["cautions"][0] == "Dropped 4 points."
    gesture(explorer, "add", x=0.5, y=0.1)
    assert "by hand" in verdict(explorer)["cautions"][0]


def test_a_pattern_from_python_reaches_the_map_only_after_the_verdict_is_taken_back(explore):
    explorer, states = explore(), []
    explorer.wait()
    explorer.editor.observe(lambda _: states.append(explorer._verdict.content["state"]), "_points")
    explorer.pattern = ppw.datasets.load("redwood")
    assert states == ["working"]


def test_counting_the_refits_changes_no_number():
    pattern, shares = ppw.datasets.load("cells"), []
    fit = functools.partial(ppw.SequentialInhibition.fit, power=0.25)
    analysis = ppw.Analysis(pattern, null=fit(pattern), seed=1, test="dclf")
    found = analysis.replace(nsim=2, adjust=2).run_adjusted(report=shares.append)
    expected = ppw.adjusted_test(pattern, fit=fit, nsim=2, rng=1)
    assert found.null == expected.null
    assert_same_curves(found.curves, expected.curves)
    assert sorted(shares) == [0, 1 / 3, 2 / 3]


def test_a_request_that_is_unset_simulates_nothing_and_says_what_is_lacking(explore):
    explorer, null = explore("cells"), GatedNull(free=39)
    explorer.wait()
    live, request = explorer._live, explorer.analysis.replace(null=null)
    note = ppw.Note("Fit the model first.", code="unset", cure=Cure("Fit", {"refit": True}))
    live.request(request, unset=note)
    for act in (live.settled, live.stop, live.resume):
        act()
        content = verdict(explorer)
        assert (content["state"], content["sentence"]) == ("unset", "No verdict yet.")
    [(_, words, (key, label, _))] = content["flags"]
    assert (words, label) == (note, "Fit") and explorer._verdict.cures[key] is note
    assert null.calls == 0 and live.status.outcome is None and explorer.value is None
    for result in (live.finished, lambda: EXPORTS["report"].make(explorer._context)):
        with pytest.raises(ppw.InputError, match="Fit the model first"):
            result()
    live.request(request)
    assert live.finished().nsim == 39


def test_notes_on_the_test_come_before_those_on_reading_the_file(explore):
    notes = [ppw.Note("The file is not UTF-8."), ppw.Note("By eye.", code="window-guessed")]
    cautions = verdict(explore(ppw.datasets.load("redwood").replace(notes=notes)))["cautions"]
    assert cautions[:2] == notes[::-1]
