import json

import numpy as np
import pytest
from scipy import stats

import ppwidgets as ppw
from ppwidgets.widgets.teaching.suspects import Suspects

CELLS = ppw.datasets.load("cells")


def sent_to_the_page(widget):
    """The state of a widget and its parts, less the names of the parts."""
    state = {key: value for key, value in widget.get_state().items() if "IPY_" not in str(value)}
    return [state, *map(sent_to_the_page, getattr(widget, "children", ()))]


def test_before_the_pick_the_page_differs_only_in_the_points(keep):
    marked = CELLS.replace(marks=np.arange(42.0))
    pages, answers = [], []
    for seed in range(4):
        lineup = keep(ppw.Lineup(marked, rng=seed))
        assert lineup.wait() is None
        page = json.dumps(sent_to_the_page(lineup))
        for [dots] in lineup._panels.drawing["panels"]:
            places = [tuple(map(int, dot[:-2].split())) for dot in dots.split("M")[1:]]
            assert places == sorted(places)
            page = page.replace(dots, "")
        lineup.pick(1)
        pages.append(page)
        answers.append(lineup.value.answer)
    assert len(set(answers)) > 1
    assert len(set(pages)) == 1


def test_the_static_picture_does_not_depend_on_the_answer(keep):
    lineup = keep(ppw.Lineup(CELLS, rng=1))
    before, suspects = lineup._picture(), lineup._suspects
    lineup._suspects = Suspects(**vars(suspects) | {"answer": (suspects.answer + 1) % 20})
    assert lineup._picture() == before


def test_the_data_are_equally_likely_in_each_place():
    answers = [Suspects.of(CELLS[:5], ppw.CSR(), seed).answer for seed in range(300)]
    counts = np.bincount(answers, minlength=20)
    assert len(counts) == 20
    assert counts.min() > 0
    assert stats.chisquare(counts).pvalue > 0.001


def test_ranks_and_p_are_those_of_the_twenty_maps(keep):
    pines = ppw.datasets.load("japanesepines")
    lineup = keep(ppw.Lineup(pines, rng=4))
    lineup.pick(3)
    maps, answer = lineup._suspects.patterns, lineup.value.answer
    curves = np.array([ppw.L()(pattern).values[:-1] for pattern in maps])
    ranks = stats.rankdata(-((curves - curves.mean(axis=0)) ** 2).sum(axis=1))
    assert [pattern == pines for pattern in maps] == [k == answer for k in range(1, 21)]
    assert lineup._panels.outcome["ranks"] == ranks.tolist()
    assert lineup.value.test.pvalue == pytest.approx(ranks[answer - 1] / 20)
    assert lineup.value.found == (answer == 3)


def test_only_a_first_look_is_called_a_test(keep):
    lineup, verdicts = keep(ppw.Lineup(CELLS, rng=1)), []
    for _ in range(2):
        lineup.wait()
        lineup.pick(lineup._suspects.answer + 1)
        verdicts.append(lineup._board.content["lines"][0])
        with pytest.raises(ppw.InputError, match="is over"):
            lineup.pick(1)
        lineup.shuffle()
        assert lineup.value is None
    assert "p = 0.05" in verdicts[0]
    assert "not a test" in verdicts[1]


def test_new_lineups_go_through_unseen_data_and_then_simulated_ones(keep):
    lineup, origins = keep(ppw.Lineup(rng=1)), []
    for _ in range(6):
        lineup.pick(1)
        origins.append(lineup._board.content["lines"][-1])
        lineup._form.enter("next")
    assert len(set(origins[:4])) == 4
    assert ["simulated" in origin for origin in origins] == [False] * 4 + [True] * 2


def test_a_null_model_of_types_shows_the_types(keep):
    lineup = keep(ppw.Lineup(ppw.datasets.load("amacrine"), null=ppw.RandomLabeling(), rng=1))
    lineup.pick(1)
    assert len({filled for filled, _, _ in lineup._panels.drawing["panels"]}) == 20
    assert isinstance(lineup.value.test.summary, ppw.CrossL)


@pytest.mark.parametrize("number", [0, 21, 2.5, "7"])
def test_a_pick_must_name_a_panel(keep, number):
    with pytest.raises(ppw.InputError, match="panel"):
        keep(ppw.Lineup(CELLS)).pick(number)
