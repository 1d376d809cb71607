import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import ppwidgets as ppw
from tests.inference.helpers import ALTERNATIVES, KINDS, awkward_curves, noise_curves


def stacked(curves):
    return np.vstack([curves.observed, curves.simulated])


@pytest.mark.parametrize("studentize", [False, True])
@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize("reference", ["mean", "theory"])
def test_deviation_statistics_follow_their_formulas(reference, alternative, studentize):
    curves = noise_curves()
    values, r = stacked(curves)[:, 2:9], curves.r[2:9]
    d = values - (values.mean(axis=0) if reference == "mean" else r)
    d /= values.std(axis=0, ddof=1) if studentize else 1
    d = {"two-sided": abs(d), "greater": d.clip(0), "less": (-d).clip(0)}[alternative]
    expected = {"dclf": d[:, :-1] ** 2 @ np.diff(r), "mad": d.max(axis=1), "sad": d.sum(axis=1)}
    for kind, t in expected.items():
        result = curves.test(kind, (r[0], r[-1]), reference, alternative, studentize=studentize)
        np.testing.assert_allclose([result.statistic, *result.null_distribution], t, rtol=1e-12)
        assert result.pvalue == (1 + (t[1:] >= t[0]).sum()) / 100
        assert result.interval == (r[0], r[-1])


def test_loosmores_leave_one_out_statistic_is_a_constant_multiple():
    curves = noise_curves()
    values, s = stacked(curves), 100
    others = (values.sum(axis=0) - values) / (s - 1)
    u = (values - others)[:, :-1] ** 2 @ np.diff(curves.r)
    result = curves.test("dclf")
    ours = np.array([result.statistic, *result.null_distribution])
    np.testing.assert_allclose(u, ours * (s / (s - 1)) ** 2)
    assert result.pvalue == pytest.approx(1 - (u[0] > u[1:]).sum() / s)


@pytest.mark.parametrize("name", ["japanesepines", "swedishpines"])
def test_get_reference_values(get_curve_sets, name):
    given = get_curve_sets[name]
    curves = ppw.CurveSet(*(given[key] for key in ("r", "observed", "simulated", "theoretical")))
    band = curves.envelope("erl")
    assert band.pvalue == given["erl"]["p"]
    np.testing.assert_allclose(band.lower, given["erl"]["lower"], rtol=1e-12)
    np.testing.assert_allclose(band.upper, given["erl"]["upper"], rtol=1e-12)
    for side in ("greater", "less"):
        assert curves.test("erl", alternative=side).pvalue == given[f"erl_p_{side}"]
    assert curves.test("mad", reference="theory").pvalue == given["p_against_theory"]["mad"]
    # GET also weights the last distance, as we do once another follows it.
    r = np.append(curves.r, 2 * curves.r[-1] - curves.r[-2])
    values = np.pad(np.vstack([stacked(curves), curves.theoretical]), ((0, 0), (0, 1)))
    padded = ppw.CurveSet(r, values[0], values[1:-1], values[-1])
    assert padded.test("dclf", reference="theory").pvalue == given["p_against_theory"]["dclf"]


@given(awkward_curves(), st.sampled_from(ALTERNATIVES))
def test_extreme_rank_length_matches_brute_force(curves, alternative):
    values = stacked(curves).round(9)
    values = values[:, ~np.isnan(values).any(axis=0)]
    low, high = stats.rankdata(values, axis=0), stats.rankdata(-values, axis=0)
    ranks = {"less": low, "greater": high, "two-sided": np.minimum(low, high)}[alternative]
    words = [sorted(row) for row in ranks.tolist()]
    expected = sum(word <= words[0] for word in words) / len(words)
    assert curves.test("erl", alternative=alternative).pvalue == expected


@settings(max_examples=200)
@given(
    awkward_curves(),
    st.sampled_from([("mad", False), ("mad", True), ("erl", False)]),
    st.sampled_from(["mean", "theory"]),
    st.sampled_from(ALTERNATIVES),
)
def test_a_global_band_is_left_exactly_when_its_test_rejects(curves, how, reference, alternative):
    options = {"reference": reference, "alternative": alternative, "studentize": how[1]}
    pvalue, step = curves.test(how[0], **options).pvalue, 1 / (curves.nsim + 1)
    for alpha in (0.1, 0.3, pvalue, pvalue - step / 2):
        if step <= alpha < 1:
            band = curves.envelope(how[0], alpha, **options)
            left = ((band.observed < band.lower) | (band.observed > band.upper)).any()
            assert left == (pvalue <= alpha)
            assert (band.lower <= band.upper).all()
            assert band.exact_alpha <= alpha + 1e-12


@given(awkward_curves(), st.sampled_from(["mad", "sad", "erl"]), st.sampled_from(ALTERNATIVES))
def test_rounding_noise_and_units_change_no_pvalue(curves, kind, alternative):
    whole = (stacked(curves) * 10).round()
    exact = ppw.CurveSet(curves.r, whole[0], whole[1:])
    pvalues = [c.test(kind, alternative=alternative).pvalue for c in (curves, exact)]
    assert pvalues[0] == pvalues[1]


@given(awkward_curves(), st.sampled_from(["mad", "sad", "erl"]))
def test_no_more_than_k_of_the_curves_could_have_rank_k(curves, kind):
    values = stacked(curves)
    swapped = (np.roll(values, -i, axis=0) for i in range(len(values)))
    pvalues = np.sort([ppw.CurveSet(curves.r, v[0], v[1:]).test(kind).pvalue for v in swapped])
    assert (pvalues >= np.arange(1, len(values) + 1) / len(values)).all()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("studentize", [False, True])
def test_identical_curves_give_one(kind, studentize):
    r = np.linspace(0, 1, 7)
    for observed in (0.3 * r, (0.1 + 0.2) * r):
        curves = ppw.CurveSet(r, observed, np.tile(0.3 * r, (19, 1)), r)
        for reference in ("mean", "theory"):
            assert curves.test(kind, reference=reference, studentize=studentize).pvalue == 1
        assert curves.test(kind).direction is None
        assert "no test can reject" in repr(curves.test(kind))
        assert curves.test("pointwise", at=0.5).pvalue == 1
        assert not curves.envelope("pointwise", 0.1).outside.any()


def test_dclf_ties_survive_rounding():
    curves = ppw.CurveSet([0, 1], [0.1 + 0.2, 0], [[0.3, 0]] * 9 + [[0, 0]] * 10, [0, 0])
    assert curves.test("dclf", reference="theory").pvalue == 0.5


@pytest.mark.parametrize("kind", KINDS)
def test_undefined_distances_are_left_out_for_all(kind):
    curves = noise_curves()
    values, kept = stacked(curves), [1, 2, 3, 5, 6, 7, 8, 9]
    expected = ppw.CurveSet(curves.r[kept], values[0, kept], values[1:, kept]).test(kind)
    values[0, 0], values[7, 4], values[3, 10:] = np.nan, np.inf, np.nan
    result = ppw.CurveSet(curves.r, values[0], values[1:]).test(kind)
    assert (result.pvalue, result.interval) == (expected.pvalue, (curves.r[1], curves.r[9]))
    assert result.statistic == pytest.approx(expected.statistic)
    assert "4 of 12 distances" in result.notes[0]


def test_dclf_on_one_distance_is_meaningful_and_on_a_weightless_one_is_refused():
    simulated = np.random.default_rng(0).normal(size=99)
    assert ppw.CurveSet([2.0], [9.0], simulated).test("dclf").pvalue == 0.01
    curves = ppw.CurveSet([0, 2], [0, 9], np.column_stack([np.zeros(99), simulated]))
    with pytest.raises(ppw.InputError, match="only at the last distance"):
        curves.test("dclf")


def test_pointwise_test_and_envelope():
    curves = ppw.CurveSet([1, 2], [197.5, 100], np.tile(np.arange(1.0, 200)[:, None], 2))
    pvalues = [curves.test("pointwise", at=1, alternative=a).pvalue for a in ALTERNATIVES]
    assert pvalues == [6 / 200, 3 / 200, 198 / 200]
    assert curves.test("pointwise", at=2).pvalue == 1  # 2 × 101/200, capped
    assert "nearest value, 1," in curves.test("pointwise", at=1.2).notes[0]
    band = curves.envelope("pointwise")
    assert (band.lower[0], band.upper[0], band.rank, band.exact_alpha) == (5, 195, 5, 0.05)
    assert band.excursions == ((1, 1, "above"),)
    one_sided = curves.envelope("pointwise", alternative="greater")
    assert (one_sided.lower[0], one_sided.upper[0]) == (-np.inf, 190)
    assert noise_curves(19).envelope("pointwise", rank=1).exact_alpha == 0.1


def test_quantile_envelope_is_numpys():
    curves = noise_curves(200)
    band = curves.envelope("quantile")
    expected = np.quantile(curves.simulated, [0.025, 0.975], axis=0)
    np.testing.assert_allclose([band.lower, band.upper], expected)


def test_mad_band_is_the_kth_largest_deviation():
    curves = noise_curves()
    band = curves.envelope("mad", reference="theory")
    critical = np.sort(abs(curves.simulated - curves.r).max(axis=1))[-5]
    np.testing.assert_allclose([band.upper - curves.r, curves.r - band.lower], critical)


@pytest.mark.parametrize("kind", ["dclf", "mad", "sad", "pointwise"])
@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_a_trace_is_the_test_at_each_upper_end(kind, alternative):
    curves = noise_curves(39, seed=3)
    trace = curves.trace(kind, 0.3, (curves.r[1], None), alternative=alternative)
    assert len(trace.r) == (10 if kind == "dclf" else 11)
    for k, end in enumerate(trace.r):
        where = {"at": end} if kind == "pointwise" else {"interval": (curves.r[1], end)}
        test = curves.test(kind, alternative=alternative, **where)
        assert (trace.pvalue[k], trace.statistic[k]) == pytest.approx((test.pvalue, test.statistic))
        if kind != "pointwise":
            assert trace.critical[k] == pytest.approx(np.sort(test.null_distribution)[-12])


@given(awkward_curves(), st.sampled_from(["dclf", "mad", "sad", "pointwise"]))
def test_a_trace_exceeds_its_critical_value_exactly_where_it_rejects(curves, kind):
    trace = curves.trace(kind, 0.3)
    low = -np.inf if trace.critical_low is None else trace.critical_low
    beyond = (trace.statistic > trace.critical) | (trace.statistic < low)
    np.testing.assert_array_equal(beyond, trace.rejected)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("shift", "direction"), [([9] * 6, "above"), ([-9] * 6, "below"), ([9, -9] * 3, "both")]
)
def test_direction(kind, shift, direction):
    curves = ppw.CurveSet(range(6), shift, np.random.default_rng(0).normal(size=(99, 6)))
    assert curves.test(kind).direction == curves.envelope().direction == direction


def test_a_separate_reference_is_the_mean_of_its_simulations():
    curves, other = noise_curves(), noise_curves(50)
    result = curves.test("mad", reference=other)
    assert result.reference == "separate"
    assert result.statistic == pytest.approx(abs(curves.observed - other.simulated.mean(0)).max())
    assert curves.test(reference=curves.r).pvalue == curves.test(reference="theory").pvalue


def test_pvalue_interval_is_clopper_pearsons_for_a_fixed_reference():
    result = noise_curves().test(reference="theory")
    expected = stats.binomtest(result.extreme_count, 99).proportion_ci()
    assert result.pvalue_interval == pytest.approx(tuple(expected))


def test_results_are_immutable_pickle_print_and_tabulate():
    curves = noise_curves()
    results = [curves, curves.test(), curves.envelope(), curves.trace()]
    for result in [*results, curves.envelope("pointwise"), curves.pointwise_error_rate()]:
        copy = pickle.loads(pickle.dumps(result))
        assert repr(copy) == repr(result)
        assert "99 simulations" in repr(copy)
        assert copy.to_frame().equals(result.to_frame())
        with pytest.raises(AttributeError):
            copy.r = None
        with pytest.raises(ValueError, match="read-only"):
            copy.observed[0] = 1


def test_the_callers_arrays_are_copied():
    arrays = np.arange(3.0), np.zeros(3), np.ones((19, 3)), np.ones(3)
    curves = ppw.CurveSet(*arrays)
    for array in arrays:
        array += 5
    assert (curves.r[0], curves.observed[0], curves.theoretical[0]) == (0, 0, 1)
    assert curves.simulated.max() == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda c: c.test("dlcf"), "Did you mean 'dclf'"),
        (lambda c: c.test(interval=(5, 2)), "smaller first"),
        (lambda c: c.test(interval=5), "two distances"),
        (lambda c: c.test(interval=(np.nan, 5)), "two distances"),
        (lambda c: c.test(interval=(100, 200)), "no distance"),
        (lambda c: c.test("pointwise"), "at="),
        (lambda c: c.test("pointwise", at=99), "no distance"),
        (lambda c: c.test("mad", at=3), "at="),
        (lambda c: c.test(reference=c), "separate"),
        (lambda c: c.test(alternative="up"), "alternative"),
        (lambda c: c.test().rejects(0.01), "nsim = 99 "),
        (lambda c: c.envelope(alpha=0.01), "nsim = 99 "),
        (lambda c: c.envelope("pointwise"), "nsim = 39 "),
        (lambda c: c.envelope(alpha=5), "between 0 and 1"),
        (lambda c: c.envelope("pointwise", rank=10), "at most 9"),
        (lambda c: ppw.CurveSet(c.r, c.r * 1e200, c.simulated).test(), "Rescale"),
        (lambda c: c.simulated_pattern(0), "monte_carlo"),
        (lambda c: ppw.CurveSet(c.r, c.observed, c.simulated.T), "Transpose"),
        (lambda c: ppw.CurveSet(c.r, c.observed, c.simulated[:0]), "shape"),
        (lambda c: ppw.CurveSet(c.r, c.observed * np.nan, c.simulated).test(), "undefined"),
        (lambda c: ppw.CurveSet(c.r, c.r, c.simulated).test(reference="theory"), "No theoretical"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ppw.InputError, match=message):
        call(noise_curves(19))
