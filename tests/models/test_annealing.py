import numpy as np
import pytest

import ppwidgets as ppw
from ppwidgets.models.fitting.contrast import quiet_fits
from tests.models.helpers import SQUARE

TRUTH = ppw.Thomas(0.004, 3, 4)
R = np.linspace(0, 10, 41)


def search(model, summary=None, truth=TRUTH, **options):
    options = {"r": R, "nsim": 39, "steps": 60, "rng": 1} | options
    return ppw.anneal(truth.simulate(SQUARE, rng=1), model, summary, **options)


@pytest.mark.parametrize("summary", [ppw.G(), ppw.K()], ids=repr)
def test_it_goes_from_a_rejected_model_to_one_that_a_fresh_test_accepts(summary):
    pattern, start = TRUTH.simulate(SQUARE, rng=1), ppw.Thomas(0.02, 15, 1)
    with quiet_fits():
        found = search(start, summary)

    def pvalue(null):
        return ppw.monte_carlo(pattern, summary, null, 199, R, rng=2).test("dclf").pvalue

    assert pvalue(start) <= 0.01
    assert pvalue(found.model) > 0.2
    assert found.path["rank"][0] == 40
    assert found.rank == found.path["rank"].min() == found.model.fitted.contrast
    assert found.model.is_estimated
    assert np.allclose(found.path["kappa"] * found.path["mu"], pattern.intensity)


def test_the_seed_repeats_the_path_on_any_number_of_threads():
    with quiet_fits():
        first = search(ppw.Thomas, steps=8, rng=None, workers=1)
        again = search(ppw.Thomas, steps=8, rng=first.seed, workers=3)
    assert first.to_frame().equals(again.path)
    assert first.model == again.model


@pytest.mark.parametrize("cls", [ppw.MaternII, ppw.HardCore, ppw.SequentialInhibition, ppw.Strauss])
def test_inhibition_models_skip_what_cannot_be_packed(cls):
    with quiet_fits():
        found = search(cls, ppw.L(), ppw.MaternII(0.015, 4), nsim=19, steps=40)
    assert found.model.fitted.converged
    assert found.model.radius == pytest.approx(4, rel=0.25)


def test_a_search_that_finds_nothing_or_ends_at_a_bound_says_so():
    with pytest.warns(ppw.PatternWarning, match="did not converge"):
        found = search(ppw.Thomas, bounds={"sigma": (50, 60), "kappa": (1, 2)}, steps=5)
    assert not found.model.fitted.converged
    assert found.path["sigma"].between(50, 60).all()
    # Only the lowest 1% of this range can reach the pattern's intensity.
    with pytest.warns(ppw.PatternWarning, match="radius ran to a bound"):
        search(ppw.MaternII, truth=ppw.MaternII(0.05, 4), bounds={"radius": (4, 1e6)}, steps=3)


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        (ppw.CSR(), {}, "parameters to fit"),
        (ppw.Thomas, {"bounds": {"mu": (1, 2)}}, "Unknown searched parameter"),
        (ppw.Thomas, {"bounds": {"sigma": (2, 1)}}, "lower and then the higher"),
        (ppw.Thomas, {"bounds": {"sigma": 2}}, "two numbers"),
        (ppw.Thomas, {"bounds": [1, 2]}, "must be a dict"),
        (ppw.Thomas, {"steps": 0}, "steps"),
        (ppw.MaternI(1, 50), {}, "smaller radius"),
    ],
)
def test_refusals(model, options, words):
    with pytest.raises(ppw.InputError, match=words):
        search(model, **options)
