import pickle
import threading
import time
import tracemalloc

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import ppwidgets as ppw
from ppwidgets._base.threads import Stopped, stoppable
from ppwidgets.inference.simulation import empirical, scheduling
from ppwidgets.inference.simulation.simulator import Simulator
from tests.inference.helpers import SQUARE, random_pattern, typed_pattern

CASES = [
    (ppw.L(), ppw.CSR()),
    (ppw.G(), ppw.Poisson()),
    (ppw.PCF(), ppw.Thomas(10, 0.05, 4)),
    (ppw.CrossL("a", "b"), ppw.RandomLabeling()),
    (ppw.KDifference(("a", "a"), ("a", "b")), ppw.RandomLabeling()),
    (ppw.CrossK("a", "b"), ppw.ToroidalShift("a")),
]


def our_threads():
    return [thread for thread in threading.enumerate() if thread.name.startswith("ppwidgets_")]


@pytest.mark.parametrize(("summary", "null"), CASES, ids=repr)
def test_simulation_i_depends_only_on_the_seed_and_i(summary, null):
    pattern = typed_pattern()
    curves = ppw.monte_carlo(pattern, summary, null, 60, rng=5, workers=1)
    threaded = ppw.monte_carlo(pattern, summary, null, 90, rng=5, workers=3)
    np.testing.assert_array_equal(threaded.simulated[:60], curves.simulated)
    np.testing.assert_array_equal(curves.observed, summary(pattern).values)
    one_by_one = Simulator(pattern, summary, null, rng=5).prepare()
    for i in (0, 17, 59):
        np.testing.assert_array_equal(one_by_one(i, i + 1).curves[0], curves.simulated[i])
        again = summary(curves.simulated_pattern(i), curves.r).values
        np.testing.assert_allclose(again, curves.simulated[i], atol=1e-12)


def test_the_seed_is_recorded_and_the_set_pickles():
    curves = pickle.loads(pickle.dumps(ppw.monte_carlo(random_pattern(), nsim=19)))
    again = ppw.monte_carlo(curves.pattern, curves.summary, curves.null, 19, rng=curves.seed)
    np.testing.assert_array_equal(again.simulated, curves.simulated)
    np.testing.assert_array_equal(curves.theoretical, curves.r)
    with pytest.raises(ppw.InputError, match="another rng"):
        curves.test(reference=again)


def test_own_summary_and_model():
    class Uniform:
        def simulate(self, pattern, rng):
            return ppw.Pattern(rng.uniform(size=(len(pattern), 2)), pattern.window)

    def mean_x(pattern, r):
        return pattern.xy[:, 0].mean()

    left = random_pattern().replace(xy=random_pattern().xy / 2)
    result = ppw.monte_carlo(left, mean_x, Uniform(), 19, r=[0], rng=1).test()
    assert (result.pvalue, result.direction) == (0.05, "below")


def test_a_scalar_summary_is_testable():
    curves = ppw.monte_carlo(ppw.datasets.load("cells"), ppw.ClarkEvans(), nsim=99, rng=1)
    assert [curves.test(kind).pvalue for kind in ("dclf", "mad", "pointwise")] == [0.01, 0.01, 0.02]
    assert curves.test(interval=(3, 4)).pvalue == 0.01
    assert curves.envelope().direction == curves.test().direction == "above"


def test_tiny_simulations_are_kept_counted_and_reported():
    with pytest.warns(ppw.PatternWarning, match="too few points") as caught:
        curves = ppw.monte_carlo(random_pattern(2), null=ppw.Poisson(), nsim=50, rng=1)
    tiny = [len(curves.simulated_pattern(i)) < 2 for i in range(50)]
    assert (len(caught), curves.nsim, curves.too_small) == (1, 50, sum(tiny))
    assert curves.notes[0] in curves.test("mad").notes
    simulator = Simulator(curves.pattern, curves.summary, curves.null, rng=1)
    assert simulator.curve_set([simulator.prepare()(0, 50)], 10).too_small == sum(tiny[:10])


def test_a_plain_test_of_an_estimated_null_says_that_it_is_conservative():
    for null, estimated in ((ppw.Poisson(), True), (ppw.Poisson(40), False), (ppw.CSR(), False)):
        result = ppw.monte_carlo(random_pattern(), null=null, nsim=19, rng=1).test()
        assert result.is_conservative == ("conservative" in repr(result)) == estimated


def test_batches_resume_and_serve_a_moved_pattern():
    pattern = random_pattern()
    simulator = Simulator(pattern, ppw.L(), ppw.CSR(), rng=3)
    batches = [*simulator.batches(0, 30), *simulator.batches(30, 99)]
    moved = Simulator(random_pattern(seed=2), ppw.L(), ppw.CSR(), rng=3)
    assert moved.shares_simulations(simulator)
    direct = ppw.monte_carlo(moved.pattern, nsim=99, rng=3)
    assert moved.curve_set(batches, direct.nsim).to_frame().equals(direct.to_frame())
    assert not Simulator(pattern[1:], ppw.L(), ppw.CSR(), rng=3).shares_simulations(simulator)
    labels = Simulator(typed_pattern(), ppw.CrossL("a", "b"), ppw.RandomLabeling(), rng=3)
    others = Simulator(typed_pattern(seed=2), labels.summary, labels.null, rng=3)
    assert not others.shares_simulations(labels)


def test_stopping_ends_the_threads():
    simulator, stop = Simulator(random_pattern(300), ppw.L(), ppw.CSR()), threading.Event()
    with pytest.raises(Stopped), stoppable(stop):
        for _ in simulator.batches(0, 400_000, workers=2):
            stop.set()
    assert not our_threads()


def test_an_interrupt_ends_the_threads(monkeypatch):
    def interrupt(self, timed):
        raise KeyboardInterrupt

    monkeypatch.setattr(scheduling._Pacer, "record", interrupt)
    with pytest.raises(KeyboardInterrupt):
        ppw.monte_carlo(random_pattern(300), nsim=99_999, workers=2)
    assert not our_threads()


def test_only_a_long_run_shows_progress(monkeypatch, capsys):
    def slow(pattern, r):
        time.sleep(0.001)
        return r

    for quiet, progress, shown in ((1e9, True, False), (0, False, False), (0, True, True)):
        monkeypatch.setattr(scheduling, "_QUIET_SECONDS", quiet)
        ppw.monte_carlo(random_pattern(), slow, nsim=30, progress=progress)
        output = capsys.readouterr()
        assert ("Simulating" in output.err + output.out) == shown


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"nsim": 0}, "1 or more"),
        ({"nsim": 9.5}, "whole number"),
        ({"nsim": 10**9}, "the limit is 2 GB"),
        ({"nsim": 10**9, "r": "empirical"}, "the limit is 2 GB"),
        ({"r": "empiricle"}, "Did you mean"),
        ({"r": [1, 2], "rmax": 2}, "not both"),
        ({"r": "empirical", "summary": ppw.PCF()}, "lists the steps"),
        ({"workers": 0}, "workers"),
        ({"executor": 4}, "executor must be"),
        ({"summary": ppw.L}, "parentheses"),
        ({"null": "csr"}, "null model"),
    ],
)
def test_bad_input_is_refused_before_anything_is_allocated(options, message):
    pattern = random_pattern()
    ppw.monte_carlo(pattern, nsim=1)
    tracemalloc.start()
    try:
        with pytest.raises(ppw.InputError, match=message):
            ppw.monte_carlo(pattern, **options)
        assert tracemalloc.get_traced_memory()[1] < 5e7
    finally:
        tracemalloc.stop()


def nearest(xy):
    return (squareform(pdist(xy)) + np.diag(np.full(len(xy), np.inf))).min(axis=1)


@pytest.mark.parametrize(("summary", "steps"), [(ppw.K(), pdist), (ppw.G("none"), nearest)])
def test_the_empirical_list_is_every_step(summary, steps):
    curves = ppw.monte_carlo(random_pattern(15), summary, nsim=9, r="empirical", rmax=0.2, rng=1)
    patterns = [curves.pattern, *map(curves.simulated_pattern, range(9))]
    expected = np.unique(np.concatenate([[0, 0.2], *(steps(p.xy) for p in patterns)]))
    np.testing.assert_allclose(curves.r, expected[expected <= 0.2], atol=1e-14)


@pytest.mark.parametrize(
    "summary", [ppw.L("toroidal"), ppw.K("border"), ppw.G(), ppw.CrossK("a", "b")], ids=repr
)
def test_dclf_on_the_empirical_list_is_the_exact_integral(summary):
    curves = ppw.monte_carlo(typed_pattern(), summary, ppw.CSR(), 5, "empirical", 1, rmax=0.15)
    finer = curves.with_summary(summary, np.union1d(curves.r, np.linspace(0, 0.15, 3001)))
    assert curves.test().statistic == pytest.approx(finer.test().statistic, rel=1e-9)


def test_a_long_empirical_list_is_thinned_alike_for_any_batching(monkeypatch):
    monkeypatch.setattr(empirical, "_MOST_VALUES", 20_000)
    pattern = random_pattern(100, window=SQUARE)
    one, three = (
        ppw.monte_carlo(pattern, nsim=19, r="empirical", rng=1, workers=w) for w in (1, 3)
    )
    assert 900 < len(one.r) <= 1000
    np.testing.assert_array_equal(one.r, three.r)
    assert "thinned" in one.notes[0]
