import json
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ppwidgets as ppw
from ppwidgets._base.errors import collected_warnings
from ppwidgets._base.notes import find_note
from ppwidgets._base.values import from_data, to_code, to_data
from ppwidgets.models.stale import for_pattern, refitted, stale_notes
from tests.models.helpers import POLYGON, SQUARE

CLUMPS = ppw.Thomas(0.003, 2, 5).simulate(SQUARE, rng=1)
LATTICE = ppw.Pattern(np.indices((10, 10)).reshape(2, -1).T * 10.0 + 5, SQUARE)


def two_types(first, second):
    types = np.repeat(["a", "b"], [len(first), len(second)])
    return ppw.Pattern(np.vstack([first.xy, second.xy]), SQUARE, {"sp": types})


def curves_of(pattern, null, summary=None):
    with collected_warnings():
        return ppw.monte_carlo(pattern, summary or ppw.L(), null, nsim=19, rng=1, progress=False)


@given(st.integers(0, 999))
def test_order_marks_names_and_last_bits_leave_a_fit_its_own(seed):
    model, rng = ppw.Thomas.fit(CLUMPS), np.random.default_rng(seed)
    xy = np.nextafter(rng.permutation(CLUMPS.xy), 50)
    same = ppw.Pattern(xy, SQUARE, rng.random(len(xy)), "m", name="plot")
    assert for_pattern(model, same) is model and refitted(model, same) is model
    assert stale_notes(model, same) == ()


def moved_point():
    xy = CLUMPS.xy.copy()
    xy[3, 1] += 0.001
    return CLUMPS.replace(xy=xy)


@pytest.mark.parametrize(
    "other",
    [
        moved_point(),
        CLUMPS[1:],
        CLUMPS.replace(xy=CLUMPS.xy[:, ::-1]),
        CLUMPS.replace(window=ppw.Rectangle(0, 100, 0, 101)),
        CLUMPS[POLYGON.contains(CLUMPS.xy)].replace(window=POLYGON),
        CLUMPS.rescale(2, 2),
        ppw.Pattern(CLUMPS.xy + 500, ppw.Rectangle(500, 600, 500, 600)),
    ],
)
def test_a_fit_of_changed_points_is_not_called_fitted(other):
    model = ppw.Thomas.fit(CLUMPS)
    given = for_pattern(model, other)
    assert given == ppw.Thomas(model.kappa, model.sigma, model.mu) and not given.is_estimated
    (note,) = stale_notes(model, other)
    assert (note.code, note.level, note.cure.changes) == ("fit-stale", "serious", {"refit": True})
    assert refitted(model, other) == ppw.Thomas.fit(other)


def test_a_fit_of_another_plot_is_only_a_caution():
    elsewhere = ppw.CSR(50).simulate(ppw.Rectangle(100, 200, 0, 100), rng=1)
    assert [note.level for note in stale_notes(ppw.Thomas.fit(CLUMPS), elsewhere)] == ["caution"]


def test_each_part_belongs_to_its_own_type():
    second = ppw.Thomas(0.003, 2, 5).simulate(SQUARE, rng=2)
    both, edited = two_types(CLUMPS, second), two_types(CLUMPS, second[1:])
    model = ppw.IndependentTypes("a", "b", ppw.Thomas.fit(CLUMPS), ppw.Thomas.fit(second))
    assert for_pattern(model, both) is model
    given = for_pattern(model, edited)
    assert given.first_model == model.first_model and given.second_model.fitted is None
    assert ["type b" in note for note in stale_notes(model, edited)] == [True]
    assert refitted(model, edited) == model.replace(second_model=ppw.Thomas.fit(second[1:]))
    assert not for_pattern(model, CLUMPS).is_estimated


def annealed(pattern, start=ppw.Thomas, summary=None, **options):
    return ppw.anneal(pattern, start, summary, nsim=19, steps=4, rng=3, **options).model


@pytest.mark.parametrize(
    "fit",
    [
        lambda p: ppw.MaternCluster.fit(p, np.linspace(1, 20, 40), 0.5, correction="translation"),
        lambda p: ppw.PoissonCluster.fit(p, [1, 2, 4, 8, 16], dispersal="cauchy"),
        lambda p: ppw.MaternII.fit(p, correction="border"),
        lambda p: ppw.HardCore.fit(p, boundary="free", nsim=3, rng=5),
        lambda p: ppw.SequentialInhibition.fit(p, nsim=3, rng=5),
        annealed,
        lambda p: annealed(
            p, ppw.Thomas(0.004, 3, 4), ppw.G(), interval=(1, None), bounds={"sigma": (1, 9)}
        ),
    ],
)
def test_a_saved_fit_is_repeated_with_its_settings(fit):
    with collected_warnings():
        model = fit(CLUMPS)
        saved = from_data(json.loads(json.dumps(to_data(model))))
        assert saved == model == eval(to_code(model, "ppw."))
        assert refitted(saved, CLUMPS[5:]) == fit(CLUMPS[5:])


def test_annealing_on_a_users_summary_can_be_saved_but_not_repeated():
    with collected_warnings():
        model = annealed(CLUMPS, summary=lambda pattern, r: ppw.K()(pattern, r).values)
    assert from_data(to_data(model)) == model
    assert stale_notes(model, CLUMPS[1:])[0].cure is None
    with pytest.raises(ppw.InputError, match="summary of your own"):
        refitted(model, CLUMPS[1:])


def test_a_record_without_a_fingerprint_is_taken_to_belong():
    fit = ppw.Fit("minimum contrast", (0, 25), 0.25, 1.0, True, (), "The search converged.")
    for name in ("cause", "fingerprint", "settings"):  # as the first release pickled it
        del vars(fit)[name]
    model = pickle.loads(pickle.dumps(ppw.Thomas(0.003, 2, 5, fitted=fit)))
    assert for_pattern(model, LATTICE) is model


def test_a_failed_fit_warns_with_the_note_that_its_tests_carry():
    with pytest.warns(ppw.PatternWarning) as caught:
        model = ppw.Thomas.fit(LATTICE)
    warned, test = caught[0].message.args[0], curves_of(LATTICE, model).test("dclf")
    note = find_note(test.notes, "fit-failed")
    assert note == warned == model.fitted.notes[0] and warned.code == "fit-failed"
    assert note.level == "serious" and note.cure.changes == {"null": ppw.CSR()}
    assert not model.fitted.is_reliable


def test_a_good_fit_has_no_note():
    model = ppw.Thomas.fit(CLUMPS)
    assert model.fitted.is_reliable and model.fitted.notes == ()
    assert find_note(curves_of(CLUMPS, model).notes, "fit-failed") is None


def test_a_failed_part_is_named_and_cured_alone():
    with collected_warnings():
        model = ppw.IndependentTypes("a", "b", ppw.Thomas.fit(CLUMPS), ppw.Thomas.fit(LATTICE))
    curves = curves_of(two_types(CLUMPS, LATTICE), model, ppw.CrossL("a", "b"))
    note = find_note(curves.notes, "fit-failed")
    assert "type b" in note.reason
    assert note.cure.changes == {"null": model.replace(second_model=ppw.CSR())}


def test_failed_annealing_is_unreliable():
    with collected_warnings():
        search = ppw.anneal(LATTICE, ppw.Thomas, ppw.G(), nsim=19, steps=3, rng=1)
    assert not search.is_reliable and [note.code for note in search.notes] == ["fit-failed"]
    assert find_note(curves_of(LATTICE, search.model).notes, "fit-failed") == search.notes[0]
