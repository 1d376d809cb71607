"""Summaries and null models that do not go together."""

import numpy as np
import pytest

import ppwidgets as ppw
from ppwidgets._base.values import concrete_subclasses
from ppwidgets.models.base import Model
from ppwidgets.widgets.pickers.picker import suggestion
from tests.widgets.explorer.helpers import enter, flags, offered, verdict


@pytest.fixture
def stand():
    """Three species, of which the rarest two are compared, and a second column of types."""
    points = ppw.CSR(60).simulate(ppw.Rectangle(0, 10, 0, 10), rng=1)
    marks = {"sp": np.repeat(["a", "b", "c"], [30, 20, 10]), "fate": ["dead", "alive"] * 30}
    return points.replace(marks=marks)


CROSS = ppw.CrossL("b", "c", by="sp")


def press_the_flags_button(explorer):
    (action,) = [action for *_, action in verdict(explorer)["flags"] if action]
    explorer._act(action[0])


def test_the_menu_offers_exactly_the_models_that_simulate_types(explore, stand):
    explorer = explore(stand)
    assert "Thomas" in offered(explorer._null_picker)
    explorer.summary = CROSS
    starts = [suggestion(cls, stand) for cls in concrete_subclasses(Model)]
    typed = [type(m).__name__ for m in starts if m and "sp" in m.simulate(stand, 1).to_frame()]
    assert offered(explorer._null_picker) == typed
    explorer.summary = ppw.L()
    assert "Thomas" in offered(explorer._null_picker)


def test_a_model_without_types_is_explained_and_mended(explore, stand):
    explorer = explore(stand, null=ppw.Thomas(0.1, 1, 6))
    enter(explorer._summary_picker, "kind", "CrossL")
    assert "Cross L needs types, but the null model “Thomas clusters”" in flags(explorer)
    press_the_flags_button(explorer)
    assert "random shifts" in verdict(explorer)["sentence"]


def test_l_under_random_labeling_gets_no_p_value_but_a_way_on(explore, stand):
    explorer = explore(stand, null=ppw.RandomLabeling("sp"))
    assert "ignores the types" in flags(explorer) and "chips" not in verdict(explorer)
    press_the_flags_button(explorer)
    assert isinstance(explorer.summary, ppw.CrossL) and verdict(explorer)["chips"]


@pytest.mark.parametrize(
    "null, cure",
    [(ppw.RandomLabeling("fate"), "same column"), (ppw.ToroidalShift("a", "sp"), "act on a type")],
)
def test_a_model_that_acts_on_other_types_is_explained(explore, stand, null, cure):
    explorer = explore(stand, CROSS, null)
    assert cure in flags(explorer) and "chips" not in verdict(explorer)


@pytest.mark.parametrize("name", ["RandomLabeling", "ToroidalShift", "IndependentTypes"])
@pytest.mark.parametrize("summary", [CROSS, ppw.CrossL("dead", "alive", by="fate")])
def test_a_chosen_model_starts_on_the_types_of_the_summary(explore, stand, name, summary):
    explorer = explore(stand, summary)
    enter(explorer._null_picker, "kind", name)
    assert explorer.null.by == summary.by
    assert explorer.wait().simulated.std(axis=0).max() > 0.01


def test_clustered_types_against_csr_are_flagged(explore):
    explorer = explore(ppw.datasets.load("redwood").replace(marks=["a", "b"] * 31))
    enter(explorer._summary_picker, "kind", "CrossL")
    enter(explorer._null_picker, "kind", "CSR")
    assert "In itself" in flags(explorer)
    press_the_flags_button(explorer)
    assert isinstance(explorer.null, ppw.RandomShift)
