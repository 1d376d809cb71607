import math

import numpy as np
import pytest

import ppwidgets as ppw

PATTERN = ppw.CSR(n=50).simulate(ppw.Rectangle(0, 1, 0, 1), rng=1)


def leaves_the_others(simulated):
    """For each curve, whether it is somewhere beyond all the others."""
    rests = (np.delete(simulated, k, axis=0) for k in range(len(simulated)))
    return [
        bool(((own > rest.max(axis=0) + 1e-12) | (own < rest.min(axis=0) - 1e-12)).any())
        for own, rest in zip(simulated, rests, strict=True)
    ]


@pytest.mark.parametrize("summary", [ppw.L(), ppw.G()], ids=repr)
def test_piecemeal_simulations_are_those_of_monte_carlo(keep, summary):
    builder = keep(ppw.EnvelopeBuilder(PATTERN, summary=summary, rng=5))
    assert builder.wait() is None
    for count in (1, 1, 10, 27):
        builder.add(count)
    expected = ppw.monte_carlo(PATTERN, summary, nsim=39, rng=5)
    np.testing.assert_array_equal(builder.wait().simulated, expected.simulated)

    on_edge = leaves_the_others(expected.simulated)
    assert builder._board.content["chips"] == on_edge
    assert builder._board.content["headline"].startswith(f"{sum(on_edge)} of 39 simulations")
    assert sum(on_edge) == expected.pointwise_error_rate(rank=1).count

    builder._form.enter("chosen", "7")
    assert builder._maps[1].value == expected.simulated_pattern(6)
    builder.nsim = 5
    np.testing.assert_array_equal(builder.wait().simulated, expected.simulated[:5])


def test_another_summary_measures_the_same_patterns(keep):
    builder = keep(ppw.EnvelopeBuilder(PATTERN, rng=5, nsim=9))
    builder.run_trials(3)
    builder.wait()
    builder.summary = ppw.K()
    expected = ppw.monte_carlo(PATTERN, ppw.K(), nsim=9, rng=5)
    np.testing.assert_array_equal(builder.wait().simulated, expected.simulated)
    assert builder.false_alarms is None


def test_alarm_rates_match_their_exact_values(keep):
    """With independent values at each of m distances, all three rates are known."""

    def independent(pattern, r):
        return pattern.xy[np.arange(len(r)) * 5 // len(r), 0]

    builder, trials = keep(ppw.EnvelopeBuilder(PATTERN[:5], summary=independent, rng=2)), 600
    builder._form.enter("step", "count")
    builder._form.enter("trial-nsim", "19")
    builder.run_trials(trials)
    builder.wait()
    exact = [0.1, 1 - 0.9**5, 0.1]
    for (_, row), rate in zip(builder.false_alarms.iterrows(), exact, strict=True):
        error = math.sqrt(rate * (1 - rate) / trials)
        assert row["trials"] == trials
        assert row["rate"] == pytest.approx(rate, abs=3.5 * error)
        assert row["standard_error"] == pytest.approx(error, rel=0.25)


def test_a_trial_shows_the_map_of_its_own_curve(keep):
    builder = keep(ppw.EnvelopeBuilder(PATTERN, rng=2))
    builder.run_trials(3)
    builder.wait()
    drawn = next(each for each in builder._chart.scene["layers"] if each["name"] == "observed")
    curve = ppw.L()(builder._maps[1].value)
    np.testing.assert_allclose(np.frombuffer(drawn["y"]), curve.values - curve.r, atol=1e-12)


def test_stop_keeps_what_is_shown_and_more_can_be_added(keep):
    builder = keep(ppw.EnvelopeBuilder(PATTERN, rng=2, nsim=4))
    builder.wait()
    builder.run_trials(10**7)
    builder.stop()
    builder.add()
    assert builder.wait().nsim == 5


def test_start_over_gives_new_simulations(keep):
    builder = keep(ppw.EnvelopeBuilder(PATTERN, rng=2, nsim=3))
    first = builder.wait()
    builder._form.enter("clear")
    assert builder.wait() is None
    builder.add(3)
    assert not np.array_equal(builder.wait().simulated, first.simulated)


def test_a_summary_without_distances_is_refused():
    with pytest.raises(ppw.InputError, match="has no envelope"):
        ppw.EnvelopeBuilder(summary=ppw.ClarkEvans())


def test_after_rapid_changes_the_result_is_that_of_the_final_settings(keep):
    builder, rng = keep(ppw.EnvelopeBuilder(PATTERN, rng=2)), np.random.default_rng(0)
    actions = [
        builder.add,
        builder.stop,
        lambda: builder.add(30),
        lambda: builder.run_trials(3),
        lambda: builder.set_trait("nsim", int(rng.integers(20))),
        lambda: builder.set_trait("summary", (ppw.L(), ppw.K())[rng.integers(2)]),
    ]
    for choice in rng.integers(len(actions), size=100):
        actions[choice]()
    builder.add()
    expected = ppw.monte_carlo(PATTERN, builder.summary, nsim=builder.nsim, rng=2)
    np.testing.assert_array_equal(builder.wait().simulated, expected.simulated)
