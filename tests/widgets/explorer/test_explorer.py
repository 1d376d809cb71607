"""The Explorer's traits, links and life cycle."""

import base64
import random

import numpy as np
import pytest
import traitlets
from ipywidgets.widgets.widget import _instances as open_widgets

import ppwidgets as ppw
from ppwidgets.widgets.explorer.tabs import TABS
from tests.widgets.explorer.helpers import (
    GatedNull,
    assert_same_curves,
    enter,
    flags,
    fresh_curves,
    gesture,
    layers,
    notes,
    open_tab,
    our_threads,
    settled,
    shown,
    until,
    verdict,
)


def test_the_default_is_a_global_mad_envelope_of_l_from_999_simulations_of_csr(keep):
    pattern = ppw.datasets.load("cells")
    explorer = keep(ppw.Explorer(pattern, rng=3))
    expected = ppw.monte_carlo(pattern, ppw.L(), ppw.CSR(), nsim=999, rng=3)
    assert_same_curves(explorer.wait(), expected)
    assert explorer.value is explorer.wait()
    drawn, band = layers(explorer._chart), expected.envelope("mad")
    np.testing.assert_array_equal(drawn["observed"]["y"], expected.observed - expected.r)
    np.testing.assert_array_equal(drawn["band"]["upper"], band.upper - band.r)
    np.testing.assert_array_equal(np.isfinite(drawn["departures"]["y"]), band.outside)
    assert verdict(explorer)["sentence"] == ppw.verdict(expected.test("mad"))


@pytest.mark.parametrize(
    "change",
    [
        {"pattern": ppw.datasets.load("redwood")},
        {"summary": ppw.G()},
        {"summary": lambda pattern, r: r * pattern.xy[:, 0].mean()},
        {"null": ppw.Thomas(10, 0.05, 4)},
        {"nsim": 19},
        {"nsim": 99},
        {"r": np.linspace(0, 0.1, 11)},
        {"r": "empirical"},
        {"seed": 2},
    ],
    ids=lambda change: next(iter(change)),
)
def test_assigning_a_trait_gives_what_monte_carlo_would(explore, change):
    explorer = explore()
    explorer.wait()
    ((name, value),) = change.items()
    setattr(explorer, name, value)
    assert_same_curves(explorer.wait(), fresh_curves(explorer))


def test_controls_and_traits_follow_each_other(explore):
    explorer = explore()
    data, test, plot, _ = explorer._forms
    explorer.summary, explorer.nsim = ppw.K("border"), 57
    assert shown(explorer._summary_picker)["correction"]["value"] == "border"
    assert shown(test)["nsim"]["value"] == "57"
    enter(explorer._null_picker, "kind", "Poisson")
    enter(test, "test", "dclf")
    enter(plot, "envelope", "erl")
    enter(data, "data", "redwood")
    assert (explorer.null, explorer.test, explorer.envelope) == (ppw.Poisson(), "dclf", "erl")
    assert explorer.pattern == explorer.editor.value == ppw.datasets.load("redwood")
    assert explorer.summary == ppw.K("border")


def test_other_data_drop_the_settings_that_had_the_old_scale(explore):
    explorer = explore("longleaf", ppw.L(), ppw.Thomas(0.002, 4, 6), interval=(5, 20), nsim=19)
    enter(explorer._forms[0], "data", "cells")
    assert explorer.interval is None and explorer.null.sigma < 0.5
    assert verdict(explorer)["state"] == "unset"
    enter(explorer._null_picker, "mu", "2")
    assert_same_curves(explorer.wait(), fresh_curves(explorer))
    explorer.editor.undo()
    assert explorer.pattern.name == "longleaf" and explorer.null.kappa < 0.01
    explorer.interval, null = (5, 20), explorer.null
    explorer.editor._history.record(explorer.editor._draft.with_window(ppw.Circle(100, 100, 150)))
    gesture(explorer, "add", x=-10, y=100)
    assert (len(explorer.pattern), explorer.interval, explorer.null) == (585, (5, 20), null)


def test_judging_anew_and_dragging_simulate_nothing(explore):
    null = GatedNull(free=10**6)
    explorer = explore("cells", ppw.L(), null)
    curves, calls = explorer.wait(), null.calls
    explorer.test, explorer.interval, explorer.alpha = "dclf", (0.05, 0.2), 0.1
    expected = ppw.verdict(curves.test("dclf", (0.05, 0.2)), alpha=0.1)
    assert (verdict(explorer)["sentence"], null.calls) == (expected, calls)
    explorer.null = ppw.CSR()
    explorer.wait()
    batches = list(explorer._live._engine._batches)
    gesture(explorer, "move", id=0, x=0.5, y=0.5)
    assert_same_curves(explorer.wait(), fresh_curves(explorer))
    assert all(a is b for a, b in zip(batches, explorer._live._engine._batches, strict=True))


@pytest.mark.parametrize(
    "name, value",
    [
        ("pattern", "cells"),
        ("summary", ppw.L),
        ("null", 3),
        ("nsim", 0),
        ("r", [2, 1]),
        ("seed", -1),
        ("test", "t"),
        ("envelope", "wide"),
        ("interval", (2, 1)),
        ("alpha", 5),
        ("at", "far"),
        *((name, None) for name in ("nsim", "test", "alpha", "reference", "tab")),
        ("tab", "exports"),
    ],
)
def test_a_bad_value_is_refused_and_the_old_one_kept(explore, name, value):
    explorer = explore()
    before, curves = getattr(explorer, name), explorer.wait()
    with pytest.raises(ppw.InputError):
        setattr(explorer, name, value)
    assert getattr(explorer, name) is before and explorer.value is curves
    count = len(open_widgets)
    with pytest.raises(ppw.InputError):
        ppw.Explorer(**{name: value})
    assert len(open_widgets) == count


def test_a_misspelt_keyword_is_an_error():
    with pytest.raises(TypeError, match="nsim"):
        ppw.Explorer(nsims=99)


def test_linked_widgets_follow(explore, keep):
    explorer, editor = explore(), keep(ppw.PatternEditor(ppw.datasets.load("redwood")))
    picker, plot = keep(ppw.SummaryPicker(value=ppw.G())), keep(ppw.EnvelopePlot())
    traitlets.link((editor, "value"), (explorer, "pattern"))
    traitlets.link((picker, "value"), (explorer, "summary"))
    traitlets.link((explorer, "value"), (plot, "value"))
    gesture(explorer, "add", x=0.5, y=-0.5)
    assert explorer.wait() is plot.value
    assert (len(editor.value), plot.value.summary) == (63, ppw.G())


def test_a_failing_observer_does_not_spoil_the_analysis(explore, caplog):
    explorer = explore()
    explorer.wait()
    explorer.observe(lambda change: change.new.nsim, "value")  # it forgets that None comes too
    explorer.nsim = 19
    assert explorer.wait().nsim == 19 and shown(explorer._forms[1])["nsim"]["value"] == "19"
    assert "An observer of Explorer.value failed" in caplog.text


def test_drawing_from_nothing(explore):
    explorer = explore()
    explorer.pattern = None
    assert verdict(explorer)["state"] == "empty"
    assert "Click in the map" in explorer._chart.scene["message"]
    gesture(explorer, "add", x=10, y=10)
    assert "at least two points" in flags(explorer)
    with pytest.raises(ppw.InputError, match="at least two points"):
        explorer.wait()
    gesture(explorer, "add", x=12, y=10)
    assert_same_curves(explorer.wait(), fresh_curves(explorer))


def test_settings_that_do_not_apply_are_explained_in_place_and_can_be_reset(explore):
    explorer = explore("cells", ppw.L("toroidal"))
    explorer.pattern = round_plot = explorer.pattern.replace(window=ppw.Circle(0.5, 0.5, 1))
    assert "toroidal" in flags(explorer) and "isotropic" in flags(explorer)
    assert explorer.value is None and "chips" not in verdict(explorer)
    explorer._act("reset")
    assert explorer.wait().pattern is round_plot and explorer.seed == 1


def test_an_error_in_a_users_function_is_shown_and_raised_by_wait(explore):
    explorer = explore("cells", lambda pattern, r: {}["absent"])
    assert "KeyError" in flags(explorer)
    with pytest.raises(KeyError):
        explorer.wait()


@pytest.mark.parametrize(
    "name, typed, words",
    [("alpha", "5%", "must be a number"), ("count", "0", "nsim"), ("largest", "-1", "-1")],
)
def test_a_bad_entry_is_explained_beside_its_box(explore, name, typed, words):
    explorer = explore()
    curves, form = explorer.wait(), open_tab(explorer, "settings").form
    before = shown(form)[name]["text"]
    enter(form, name, typed)
    assert words in notes(form) and shown(form)[name]["text"] == before
    assert explorer.value is curves


def test_a_seed_is_typed_without_loss_or_drawn_anew(explore):
    explorer = explore()
    form = open_tab(explorer, "settings").form
    enter(form, "seed", str(2**60 + 1))
    assert explorer.wait().seed == 2**60 + 1
    enter(form, "seed", "")
    assert explorer.wait().seed == explorer.seed != 2**60 + 1


def test_closing_ends_the_worker_and_every_part():
    count, null = len(open_widgets), GatedNull()
    explorer = ppw.Explorer(ppw.datasets.load("cells"), nsim=19)
    for key in TABS:
        open_tab(explorer, key)
    explorer.null, explorer.nsim = null, 100_000
    assert null.reached.wait(60)
    null.gate.set()
    explorer.close()
    until(lambda: not our_threads())
    assert null.calls < 100_000 and len(open_widgets) == count
    with pytest.raises(ppw.InputError, match="closed"):
        explorer.wait()


def test_two_explorers_do_not_disturb_each_other(explore):
    null = GatedNull()
    stuck, free = explore("redwood", ppw.L(), null), explore()
    assert null.reached.wait(60)
    assert_same_curves(free.wait(), fresh_curves(free))
    free.close()
    null.gate.set()
    assert_same_curves(stuck.wait(), fresh_curves(stuck))


def test_static_viewers_get_a_picture(explore):
    explorer = explore()
    explorer.wait()
    data, _ = explorer._repr_mimebundle_()
    assert base64.b64decode(data["image/png"]).startswith(b"\x89PNG")
    assert explorer._pictured() == [explorer.pattern, explorer.analysis]


def _random_change(explorer, draw):
    place = {"x": draw.random(), "y": draw.random()}
    point = int(draw.choice(explorer.editor._draft.ids))
    summaries, nulls, (_, test, plot, _) = (
        explorer._summary_picker,
        explorer._null_picker,
        explorer._forms,
    )
    changes = [
        lambda: gesture(explorer, "add", **place),
        lambda: gesture(explorer, "move", id=point, live=True, **place),
        lambda: gesture(explorer, "erase", ids=[point]),
        lambda: gesture(explorer, "spray", radius=0.05, count=3, **place),
        lambda: gesture(explorer, draw.choice(["undo", "redo"])),
        lambda: enter(summaries, "kind", draw.choice(["L", "K", "G"])),
        lambda: enter(summaries, "correction", draw.choice(["border", "none"])),
        lambda: enter(nulls, "kind", draw.choice(["CSR", "Poisson", "Thomas"])),
        lambda: enter(test, "nsim", draw.choice(["39", "99", "199"])),
        lambda: enter(test, "test", draw.choice(["mad", "dclf", "erl"])),
        lambda: enter(plot, "envelope", draw.choice(["mad", "erl", "pointwise"])),
        lambda: setattr(explorer, "interval", (0, draw.uniform(0.02, 0.1))),
        lambda: setattr(explorer, "seed", draw.randrange(3)),
        lambda: setattr(explorer, "tab", draw.choice(list(TABS))),
        lambda: explorer.ask(draw.choice(["clustering", "trend"])),
        lambda: explorer._act(draw.choice(["stop", "resume"])),
    ]
    draw.choice(changes)()


@pytest.mark.parametrize("seed", range(2))
def test_200_rapid_changes_end_in_a_fresh_result_with_nothing_left_over(explore, seed):
    explorer, draw, strays = explore("japanesepines"), random.Random(seed), []
    for key in TABS:
        open_tab(explorer, key)
    widgets = len(open_widgets)

    def check(change):
        request = explorer._live.status.request
        if change.new and (change.new.pattern, change.new.summary, change.new.null) != (
            request.pattern, request.summary, request.null,
        ):  # fmt: skip
            strays.append(change.new)

    explorer.observe(check, "value")
    for step in range(200):
        _random_change(explorer, draw)
        if step % 25 == 0:
            explorer._live.settled()
    explorer.tab = "range"
    if verdict(explorer)["state"] == "unset":
        enter(explorer._null_picker, "mu", "2")
    expected = fresh_curves(explorer)
    assert_same_curves(explorer.wait(), expected)
    test = expected.test(explorer.test, explorer.interval)
    assert verdict(explorer)["sentence"] == ppw.verdict(test)
    trace = expected.trace("dclf", interval=explorer.interval)
    drawn = layers(settled(explorer).result.children[0])
    np.testing.assert_array_equal(drawn["observed"]["y"], trace.statistic)
    until(lambda: not our_threads())
    assert len(open_widgets) <= widgets and not strays
