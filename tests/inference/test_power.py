import numpy as np
import pytest

import ppwidgets as ppw
from ppwidgets._base.streams import child_keys, simulation_keys
from ppwidgets.inference.studies import replicates
from tests.inference.helpers import (
    ALTERNATIVES,
    KINDS,
    SQUARE,
    assert_rate,
    random_pattern,
    typed_pattern,
)

PLOT = ppw.Rectangle(0, 100, 0, 100)
LEVELS = np.arange(2, 20) / 20


@pytest.mark.parametrize(
    ("model", "null", "count", "printed", "papers_count"),
    [
        (ppw.Poisson(0.005), ppw.Poisson(), 6000, [0.0433, 0.0390, 0.0239, 0.0257], 100_000),
        (ppw.Poisson(0.005), ppw.CSR(), 4000, [0.0498, 0.0498, 0.0504, 0.0502], 100_000),
        (ppw.MaternCluster(0.005, 14, 5), ppw.MaternCluster.fit, 600,
         [0.0115, 0.0103, 0.0018, 0.0028], 50_000),
    ],
    ids=["unconditional", "conditional", "cluster"],
)  # fmt: skip
def test_baddeleys_table_1(model, null, count, printed, papers_count):
    summaries = [ppw.K(), ppw.L(), ppw.G(), ppw.G(stabilized=True)]
    ends = {"K": 25, "L": 25, "G": 10, "G†": 10}
    r = {name: np.linspace(0, end, 129) for name, end in ends.items()}
    table = ppw.power(
        model, PLOT, null, summaries=summaries, tests="dclf", r=r, nsim=19, replicates=count, rng=1
    )
    assert table["summary"].tolist() == list(ends)
    for rate, expected in zip(table["power"], printed, strict=True):
        assert_rate(rate, expected, count, papers_count)


def test_every_test_has_its_nominal_size_under_a_simple_null():
    tests = [{"kind": k, "alternative": a} for k in (*KINDS, "pointwise") for a in ALTERNATIVES]
    for option in ({"studentize": True}, {"reference": "theory"}):
        tests += [{"kind": kind, **option} for kind in KINDS[:3]]
    r = np.linspace(0.05, 0.25, 17)
    table = ppw.power(
        ppw.CSR(40), SQUARE, tests=tests, intervals=[0.25], r=r, nsim=39, replicates=4000, rng=1
    )
    assert len(table) == 21
    for rate in table["power"]:
        assert_rate(rate, 0.05, 4000)


@pytest.mark.parametrize("null", [ppw.RandomLabeling(), ppw.ToroidalShift("a")], ids=repr)
def test_size_with_types(null):
    options = {"summaries": ppw.CrossL("a", "b"), "r": np.linspace(0, 0.25, 17), "alpha": 0.2}
    table = ppw.power(ppw.CSR(), typed_pattern(), null, nsim=19, replicates=600, rng=1, **options)
    for rate in table["power"]:
        assert_rate(rate, 0.2, 600)


@pytest.mark.parametrize("summary", [ppw.L(), ppw.K("border"), ppw.G("border")], ids=repr)
@pytest.mark.parametrize("marked", [False, True])
def test_each_replicate_is_the_test_that_a_curve_set_gives(summary, marked):
    """The border estimates are undefined from another distance on in each replicate."""
    template = typed_pattern(15) if marked else random_pattern(15)
    r, null = np.linspace(0, 0.4, 21), ppw.Poisson()
    tests = [{"kind": k} for k in KINDS] + [{"kind": "mad", "reference": "theory"}]
    data = ppw.CSR().prepare(template)(simulation_keys(7, 0, 12, replicates.DATA_STREAM))
    keys, pvalues = child_keys(simulation_keys(7, 0, 12, replicates._NULL_STREAM), 0, 19), []
    for k in range(12):
        pattern = data.pattern(k)
        simulated = summary.prepare(pattern, r)(null.prepare(pattern)(keys[k]))
        observed = summary(pattern, r)
        curves = ppw.CurveSet(r, observed.values, simulated, observed.theoretical)
        pvalues.append([curves.test(**test).pvalue for test in tests])
    table = ppw.power(
        ppw.CSR(), template, null, summaries=summary, tests=tests, r=r, alpha=LEVELS,
        nsim=19, replicates=12, rng=7,
    )  # fmt: skip
    expected = (np.array(pvalues)[:, :, None] <= LEVELS).mean(axis=0).ravel()
    np.testing.assert_array_equal(table["power"], expected)
    np.testing.assert_allclose(table["standard_error"], np.sqrt(expected * (1 - expected) / 12))


def test_dclf_beats_mad_near_the_range_of_inhibition_and_loses_far_beyond_it():
    """Baddeley et al. (2014), Fig. 6."""
    strauss = ppw.Strauss(0.025, 0.5, 4)
    table = ppw.power(strauss, PLOT, intervals=[4.5, 25], nsim=19, replicates=150, rng=1)
    (dclf_near, dclf_far), (mad_near, mad_far) = table["power"].to_numpy().reshape(2, 2)
    assert min(dclf_near - mad_near, mad_far - dclf_far) > 2 * table["standard_error"].max()


def test_data_too_small_to_test_are_counted_and_reported():
    with pytest.warns(ppw.PatternWarning, match="count as not rejected"):
        table = ppw.power(ppw.Poisson(2), SQUARE, tests="mad", nsim=19, replicates=300, rng=1)
    assert_rate(table["untested"][0] / 300, 3 * np.exp(-2), 300)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"nsim": 9}, "nsim = 19 "),
        ({"replicates": 0}, "replicates"),
        ({"tests": []}, "empty"),
        ({"tests": {"kind": "mad", "side": "less"}}, "test option"),
        ({"tests": "pointwise"}, "at="),
        ({"intervals": [0, 0.1]}, "upper end"),
        ({"intervals": {"G": [0.1]}}, "the summaries are 'L'"),
        ({"r": [0, 0.1]}, "only r = 0"),
        ({"summaries": [ppw.L(), ppw.L()]}, "same name"),
        ({"null": lambda pattern: 1 / 0}, "None of the 3 replicates.*division by zero"),
        ({"model": ppw.CSR(1)}, "at least two points"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ppw.InputError, match=message):
        ppw.power(**{"model": ppw.CSR(20), "window": SQUARE, "replicates": 3, **options})
