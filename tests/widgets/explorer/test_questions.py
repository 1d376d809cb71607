"""Questions, the columns that they share with the map, and placeholder models."""

import numpy as np
import pytest

import ppwidgets as ppw
from ppwidgets.widgets.explorer.questions.columns import (
    dead_label,
    species_columns,
    status_columns,
)
from tests.widgets.explorer.helpers import enter, flags, offered, shown, verdict
from tests.widgets.explorer.stand import stand

EXPECTED = {
    "clustering": (ppw.L(), ppw.CSR(), "mad"),
    "trend": (ppw.InhomogeneousL(), ppw.InhomogeneousPoisson(), "mad"),
    "attraction": (
        ppw.CrossL("hazel", "oak", by="Species"), ppw.RandomShift("hazel", "Species"), "mad",
    ),
    "deaths": (
        ppw.CrossL("dead", "dead", by="Status"),
        ppw.RandomLabeling("Status", skip_missing=True),
        "mad",
    ),
    "sizes": (ppw.MarkCorrelation("DBH"), ppw.RandomLabeling("DBH"), "erl"),
}  # fmt: skip


def bar(explorer):
    return explorer._asking.form


def show_columns(explorer, by, size_by=None):
    explorer.editor._adopt(explorer.editor._draft.with_columns(by, size_by))


@pytest.mark.parametrize(
    "name, extra",
    [("cells", []), ("longleaf", ["sizes"]), ("amacrine", ["attraction"]), (stand(), None)],
)
def test_only_the_questions_that_the_data_allow_are_offered(explore, name, extra):
    explorer = explore(name, nsim=1)
    extra = ["attraction", "deaths", "sizes"] if extra is None else extra
    assert offered(bar(explorer), "question") == ["clustering", "trend", *extra, "model"]
    assert not explorer.menus


def test_a_question_that_the_data_cannot_answer_names_those_that_they_can(explore):
    with pytest.raises(ppw.InputError, match="'clustering', 'trend', 'model'"):
        explore().ask("deaths")
    with pytest.raises(ppw.InputError, match="attraction"):
        explore().ask("atraction")


@pytest.mark.parametrize("key", EXPECTED)
def test_a_question_sets_all_its_parts_and_drops_what_came_before(explore, key):
    explorer = explore(stand(), ppw.G("border"), test="dclf", interval=(1, 2), alternative="less")
    assert explorer.menus
    explorer.ask(key)
    summary, null, test = EXPECTED[key]
    assert explorer.analysis == ppw.Analysis(stand(), summary, null, 39, seed=1, test=test)
    assert shown(bar(explorer))["question"]["value"] == key and not explorer.menus
    assert explorer.wait().test(test).is_reliable


@pytest.mark.parametrize(
    "name, labels, dead",
    [
        ("status", ["Alive"] * 2 + ["standing dead"] * 5, "standing dead"),
        ("code", list("AAAADD"), "D"),
        ("alive", [0, 0, 0, 1, 1], 0),
        ("died_2020", [True] * 3 + [False] * 2, True),
        ("Zustand", ["lebend"] * 3 + ["tot"] * 2, "tot"),
        ("dead", ["yes"] * 3 + ["no"] * 2, "yes"),
        ("alive", list("NNNYY"), "N"),
        ("leaf", ["not infected"] * 3 + ["infected"] * 2, "infected"),
        ("type", ["non-diseased"] * 3 + ["diseased"] * 2, "diseased"),
        ("status", ["live"] * 4 + ["missing"] * 3 + ["cut"] * 2, "cut"),
    ],
)
def test_the_dead_are_found_by_their_label(name, labels, dead):
    xy = np.column_stack([np.arange(len(labels))] * 2)
    pattern = ppw.Pattern(xy, ppw.Rectangle(-1, 9, -1, 9), {name: labels})
    assert status_columns(pattern) == [name] and dead_label(pattern, name) == dead


@pytest.mark.parametrize("name, common", [("plant", "live oak"), ("species", "dead nettle")])
def test_neither_a_species_nor_a_treatment_passes_for_the_status(name, common):
    columns = {name: [common, "pine"], "treatment": ["control", "burned"], "census": ["A", "D"]}
    pattern = stand().replace(marks={k: np.resize(v, len(stand())) for k, v in columns.items()})
    assert species_columns(pattern) == [name]
    assert status_columns(pattern) == ["census", "treatment"]


def test_the_model_is_fitted_and_its_test_stays_adjusted(explore):
    explorer = explore("redwood")
    explorer.ask("model")
    explorer.wait()
    assert explorer.null == ppw.Thomas.fit(explorer.pattern) and explorer.adjust == 99
    explorer.interval = (0, 0.1)
    assert explorer.adjust == 99
    explorer._act("stop")
    assert explorer.adjust is None
    explorer.ask("clustering")
    assert explorer.adjust is None


def test_a_question_carries_over_to_other_data_that_allow_it(explore):
    explorer = explore(stand())
    explorer.ask("attraction")
    enter(explorer._forms[0], "data", "amacrine")
    assert explorer.summary == ppw.CrossL("on", "off", by="type")
    enter(explorer._forms[0], "data", "cells")
    assert (explorer.summary, explorer.null) == (ppw.L(), ppw.CSR())


@pytest.mark.parametrize("menus", [False, True])
def test_the_column_is_chosen_once(explore, menus):
    marks = stand().marks.assign(Layer=np.resize(["high", "high", "low"], len(stand())))
    explorer = explore(stand().replace(marks=marks))
    explorer.ask("attraction")
    assert explorer.editor.symbols.by == "Species"
    explorer.menus = menus
    if menus:
        explorer.null = ppw.RandomLabeling("Species")
    show_columns(explorer, "Layer")
    assert explorer.summary == ppw.CrossL("high", "low", by="Layer")
    assert explorer.null.by == "Layer" and "by" not in shown(explorer._null_picker)
    enter(*((explorer._summary_picker, "by") if menus else (bar(explorer), "column")), "Species")
    assert explorer.editor.symbols.by == explorer.null.by == "Species"


def test_coloring_the_map_by_species_does_not_make_them_the_dead(explore):
    explorer = explore(stand())
    explorer.ask("deaths")
    show_columns(explorer, "Species")
    assert explorer.summary == EXPECTED["deaths"][0]


def test_assigned_data_do_not_bring_their_own_column(explore):
    summary = ppw.CrossL("oak", "ash", by="Species")
    explorer = explore(stand(), summary)
    explorer.pattern = stand()[:-5]
    assert explorer.summary == summary and explorer.editor.symbols.by == "Species"


@pytest.mark.parametrize("cure", ["fit", "set"])
def test_placeholders_give_no_verdict_until_fitted_or_set(explore, keep, tmp_path, cure):
    explorer = explore("redwood")
    enter(explorer._null_picker, "kind", "Thomas")
    explorer.save(tmp_path / "a.json")
    explorer = keep(ppw.Explorer.load(tmp_path / "a.json"))
    assert "placeholders" in flags(explorer) and "chips" not in verdict(explorer)
    with pytest.raises(ppw.InputError, match="placeholders"):
        explorer.wait()
    if cure == "fit":
        explorer._act(verdict(explorer)["flags"][0][2][0])
    else:
        enter(explorer._null_picker, "sigma", "0.03")
    assert (explorer.wait().null.fitted is not None) == (cure == "fit")
    assert "chips" in verdict(explorer)


def test_a_placeholder_within_another_model_gives_no_verdict(explore):
    explorer = explore("amacrine", ppw.CrossL("on", "off"), ppw.Antecedent("on"))
    explorer.wait()
    enter(explorer._null_picker, "model", "MaternII")
    assert "“Matérn II” are only placeholders" in flags(explorer)


@pytest.mark.filterwarnings("ignore:.*lie together")
@pytest.mark.parametrize("side, is_flagged", [("west", True), ("anywhere", False)])
def test_unknown_fates_are_flagged_if_they_lie_together(side, is_flagged):
    trees = stand()
    is_lost = trees.xy[:, 0] < 30 if side == "west" else np.arange(len(trees)) % 3 == 0
    trees = trees.replace(marks={"Status": trees.marks["Status"].mask(is_lost, "not found")})
    notes = ppw.Analysis(trees, *EXPECTED["deaths"][:2], nsim=19, seed=1).notes
    level = next(note.level for note in notes if note.code == "fate-unknown")
    assert (level == "serious") == is_flagged


def test_the_analysis_knows_what_was_tried_on_these_data(explore):
    explorer = explore("redwood")
    explorer.wait()
    explorer.test = "dclf"
    explorer.wait()
    assert len(explorer.analysis.view["tried"]) == 2
    explorer.pattern = stand()
    explorer.wait()
    explorer.ask("sizes")
    explorer.wait()
    assert len(explorer.analysis.view["tried"]) == 1


def test_the_first_choice_of_each_input_is_no_second_try(explore):
    explorer, counts = explore(stand()), []
    explorer.wait()
    steps = ("question", "attraction"), ("second", "ash"), ("first", "oak"), ("second", "hazel")
    for name, value in (*steps, ("question", "deaths"), ("within", "Species")):
        enter(bar(explorer), name, value)
        explorer.wait()
        counts.append(len(explorer.analysis.view["tried"]))
    assert counts == [1, 1, 1, 2, 3, 3]


def test_a_reopened_test_is_not_taken_for_our_guess(explore, keep, tmp_path):
    explorer = explore(stand())
    explorer.ask("attraction")
    explorer.save(tmp_path / "a.json")
    explorer = keep(ppw.Explorer.load(tmp_path / "a.json"))
    explorer.wait()
    enter(bar(explorer), "second", "ash")
    explorer.wait()
    assert len(explorer.analysis.view["tried"]) == 2


def test_a_second_label_for_the_dead_is_flagged_and_can_be_merged(explore):
    status = stand().marks["Status"]
    is_short = (status == "dead") & (status.index % 4 == 0)
    trees = stand().replace(marks={"Status": status.mask(is_short, "D")})
    explorer = explore(trees)
    explorer.ask("deaths")
    assert f"The {is_short.sum()} points whose 'Status' is 'D'" in flags(explorer)
    before = explorer.analysis
    explorer._act(verdict(explorer)["flags"][0][2][0])
    expected = ppw.monte_carlo(stand(), *EXPECTED["deaths"][:2], nsim=39, rng=1)
    np.testing.assert_array_equal(explorer.wait().simulated, expected.simulated)
    assert "we counted 'D' as 'dead'" in ppw.methods_paragraph(explorer.analysis)
    note = next(note for note in before.notes if note.code == "fate-variants")
    assert before.cured(note).pattern == explorer.pattern


def test_deaths_are_not_offered_among_the_living(explore):
    trees = stand().replace(marks={"Status": np.resize(["alive", "A", "live", "?", "D"], 400)})
    explorer = explore(trees)
    explorer.ask("deaths")
    explorer.pattern = trees.query("Status != 'D'")
    assert "No point of type 'D' is in this subset" in flags(explorer)
    explorer.ask("clustering")
    assert "deaths" not in offered(bar(explorer), "question")


def test_a_filter_that_is_built_in_steps_is_one_test(explore, monkeypatch):
    monkeypatch.setattr("ppwidgets.widgets.explorer.tried._SLOW_GLANCES", 1e6)
    monkeypatch.setattr("ppwidgets.widgets.explorer.tried._GLANCE_SECONDS", 1e-3)
    explorer = explore(stand())
    explorer.wait()
    for condition in ("DBH > 5", "Status == 'alive'", "Species == 'oak'"):
        explorer.pattern = explorer.pattern.query(condition)
        explorer.wait()
    (only,) = explorer.analysis.view["tried"]
    assert "Species = oak" in only["words"]


def test_an_unnamed_column_among_several_is_explained_and_not_raised(explore):
    marks = {"sp": np.resize(["a", "b"], 1200), "tag": [f"T{k}" for k in range(1200)]}
    trees = ppw.Pattern(np.random.default_rng(1).uniform(0, 100, (1200, 2)), stand().window, marks)
    assert "which column" in flags(explore(trees, ppw.CrossL("a", "b")))
