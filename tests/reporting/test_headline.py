"""The finding that leads a verdict. Its figures are checked against pairs counted by hand."""

import re

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import ppwidgets as ppw
from ppwidgets.patterns.windows import with_unit
from tests.reporting import samples

NSIM = 199


def finding(curves, kind="erl", **options):
    return ppw.verdict(curves.test(kind), **options).split(". ")[0]


def quoted(words):
    """The ratio, half of its last digit, and the distance."""
    length = float(re.search(r"(?:within|about) (?:r = )?([\d.]+)", words)[1])
    if times := re.search(r"([\d.]+) times as", words):
        return float(times[1]), 0.05 if float(times[1]) < 10 else 0.5, length
    share, side = re.search(r"([\d.]+)% (more|fewer|larger|smaller)", words).groups()
    return 1 + float(share) / 100 * (1 if side in ("more", "larger") else -1), 0.005, length


def pairs(one, other, r):
    return (cdist(one, other) <= r).sum() - len(one) * (one is other)


def assert_ratio(words, observed, simulated):
    """Within the rounding, and four standard errors of the two means of simulations."""
    ratio, rounding, r = quoted(words)
    counts = np.array([each(r) for each in simulated], dtype=float)
    error = counts.std() / counts.mean() * np.sqrt(1 / NSIM + 1 / len(counts))
    assert ratio == pytest.approx(observed(r) / counts.mean(), abs=rounding + 4 * error * ratio)
    assert f"{r:e}"[:4] in {f"{digits:.2f}" for digits in (1.5, 2.5, *range(1, 10))}
    return counts


def on_round_grid(pattern, summary, null=None, end=2.5):
    return ppw.monte_carlo(pattern, summary, null, NSIM, np.linspace(0, end, 251), rng=1)


@pytest.mark.parametrize("summary", [ppw.L, ppw.K, ppw.ExcessNeighbors])
def test_the_effect_is_a_ratio_of_counts_of_enough_pairs(summary):
    pattern, rng = samples.clustered(), np.random.default_rng(2)
    words = finding(on_round_grid(pattern, summary("none")))
    plots = rng.uniform(0, 10, (400, len(pattern), 2))
    simulated = [lambda r, xy=xy: pairs(xy, xy, r) for xy in plots]
    xy = pattern.xy
    counts = assert_ratio(words, lambda r: pairs(xy, xy, r), simulated)
    assert words.startswith("Clustered: ") and counts.mean() / 2 > 7


def test_longleaf_has_the_ratio_of_k_also_between_the_distances_of_the_grid():
    pattern = ppw.datasets.load("longleaf")
    words = finding(ppw.monte_carlo(pattern, ppw.K(), nsim=NSIM, rng=1))
    ratio, rounding, r = quoted(words)
    exact = ppw.K()(pattern, [r]).values[0] / (np.pi * r**2)
    assert r in (2, 5, 10) and ratio == pytest.approx(exact, abs=rounding + 0.02 * exact)


@pytest.fixture(scope="module")
def patchy():
    """Deaths that are likelier in the west, and sizes that are smaller among many neighbors."""
    rng = np.random.default_rng(3)
    xy = rng.uniform(0, 10, (300, 2))
    fate = np.where(rng.random(300) < np.where(xy[:, 0] < 4, 0.8, 0.1), "dead", "alive")
    size = 100 / (cdist(xy, xy) < 0.6).sum(axis=1)
    return ppw.Pattern(xy, samples.SQUARE, {"fate": fate, "size": size})


@pytest.mark.parametrize(
    ("second", "start"),
    [
        ("dead", "Type dead is clustered among the points"),
        ("alive", "Types dead and alive are seg"),
    ],
)
def test_random_labeling_is_measured_against_shuffled_labels(patchy, second, start):
    summary = ppw.CrossL("dead", second, "fate", "none")
    words, rng = (
        finding(on_round_grid(patchy, summary, ppw.RandomLabeling())),
        np.random.default_rng(1),
    )

    def counter(fate):
        dead = patchy.xy[fate == "dead"]
        return lambda r: pairs(dead, dead if second == "dead" else patchy.xy[fate == second], r)

    fate = np.asarray(patchy.marks["fate"])
    assert_ratio(words, counter(fate), [counter(rng.permutation(fate)) for _ in range(200)])
    assert words.startswith(start)


def test_a_difference_of_k_is_given_as_their_ratio(patchy):
    summary = ppw.KDifference(("dead", "dead"), ("alive", "alive"), "fate", "none")
    words = finding(on_round_grid(patchy, summary))
    ratio, rounding, r = quoted(words)
    types = [patchy.xy[patchy.marks["fate"] == fate] for fate in ("dead", "alive")]
    dead, alive = (pairs(xy, xy, r) / (len(xy) * (len(xy) - 1)) for xy in types)
    assert ratio == pytest.approx(dead / alive, abs=rounding)
    assert words.startswith("Type dead is more clustered than type alive: ")


def test_the_mark_correlation_is_a_ratio_of_products(patchy):
    words = finding(on_round_grid(patchy, ppw.MarkCorrelation("size", 0.1, "none")))
    gaps, rng = cdist(patchy.xy, patchy.xy) + 99 * np.eye(300), np.random.default_rng(1)
    weights = np.maximum(1 - (gaps - quoted(words)[2]) ** 2 / 0.05, 0)
    sizes = np.asarray(patchy.marks["size"])
    shuffled = [lambda r, m=rng.permutation(sizes): m @ weights @ m for _ in range(200)]  # noqa: B008
    assert_ratio(words, lambda r: sizes @ weights @ sizes, shuffled)
    assert words.startswith("Neighbors are smaller: ")


def test_random_shifts_are_measured_against_independent_types():
    rng = np.random.default_rng(1)
    hosts = rng.uniform(0, 10, (150, 2))
    guests = (hosts + rng.normal(0, 0.2, hosts.shape)) % 10
    pattern = ppw.Pattern(np.vstack([hosts, guests]), samples.SQUARE, ["a"] * 150 + ["b"] * 150)
    words = finding(on_round_grid(pattern, ppw.CrossL("a", "b", correction="translation"), end=1))
    ratio, rounding, r = quoted(words)
    weights = 1 / (10 - np.abs(hosts[:, None] - guests)).prod(axis=2)
    k = weights[cdist(hosts, guests) <= r].sum() * 100**2 / 150**2
    error = 1 / np.sqrt(225 * np.pi * r**2 * NSIM)  # of a mean of Poisson counts
    assert ratio == pytest.approx(k / (np.pi * r**2), abs=rounding + 4 * error * ratio)
    assert words.startswith("Types a and b are associated: ")


@pytest.mark.parametrize("stabilized", [False, True])
def test_g_gives_the_share_of_points_with_a_neighbor(stabilized):
    pattern = samples.clustered()
    words = finding(on_round_grid(pattern, ppw.G("none", stabilized), end=1))
    share, r = re.search(r"([\d.]+)% of the points have a neighbor within (\S+) m", words).groups()
    nearest = np.sort(cdist(pattern.xy, pattern.xy))[:, 1]
    assert float(share) == pytest.approx(100 * np.mean(nearest <= float(r)), abs=0.5)


def test_a_figure_comes_only_with_evidence_and_agrees_with_the_direction():
    figures = 0
    for seed in range(60):
        curves = ppw.monte_carlo(ppw.CSR(n=60).simulate(samples.SQUARE, seed), nsim=39, rng=99)
        for kind in ("mad", "dclf", "erl"):
            words = finding(curves, kind, alpha=0.3)
            if curves.test(kind).pvalue > 0.3:
                assert re.fullmatch(r"No evidence at the 30% level that \D+", words)
            elif re.match("(Clustered|Regular): .*(%|times)", words):
                figures += 1
                assert (quoted(words)[0] > 1) == words.startswith("Clustered")
    assert figures > 10


def test_a_few_pairs_give_a_finding_but_no_ratio():
    twins = samples.uniform(10).xy * 0.9
    pattern = ppw.Pattern(np.vstack([twins, twins + 0.01]), samples.SQUARE)
    assert finding(on_round_grid(pattern, ppw.L(), end=0.2), "mad") == "Clustered"


def test_both_directions_are_those_in_which_the_band_is_left():
    noise, found = np.random.default_rng(1).normal(size=(999, 3)), set()
    for low, high in [(-4.2, 2.2), (-2.2, 4.2), (-4.2, 2.7), (-6, 5)]:
        curves = ppw.CurveSet([1, 2, 3], [low, 0, high], noise)
        for alpha in (0.05, 0.01):
            words, side = (
                finding(curves, "mad", alpha=alpha),
                curves.envelope("mad", alpha).direction,
            )
            found.add((alpha, side))
            assert {"both": "both", "below": "is lower", "above": "is higher"}[side] in words
            assert ("at r = 1," in words, "at r = 3," in words) == (
                side != "above",
                side != "below",
            )
    assert len(found) == 6


def test_a_multiple_of_a_unit_is_given_in_the_real_one():
    pines = ppw.datasets.load("swedishpines")
    metric = ppw.Pattern(pines.xy / 10, ppw.Rectangle(0, 9.6, 0, 10), unit="m")
    runs = [ppw.monte_carlo(each.replace(resolution=0), nsim=99, rng=1, as_recorded=False)
            for each in (pines, metric)]  # fmt: skip
    words = [ppw.verdict(curves) for curves in runs]
    assert all("from 0 to 2.4 m" in each and "units" not in each for each in words)
    assert quoted(words[0])[2] == quoted(words[1])[2]
    assert ppw.plot(runs[0].envelope()).get_xlabel().endswith("(units of 0.1 m, so 20 is 2 m)")
    assert with_unit("2 × 1e-05", "units of 662 µm") == "1324 × 0.00662 µm"
    assert with_unit("3", "units of chain") == "3 units of chain"


@pytest.mark.parametrize("nsim", [19, 39, 99, 199])
def test_pairs_that_the_null_model_never_makes_give_no_ratio(nsim):
    null = ppw.SequentialInhibition(0.6, n=40)
    curves = ppw.monte_carlo(samples.uniform(), ppw.L(), null, nsim, rmax=0.5, rng=1)
    assert finding(curves, "mad") == "More clustered than the null model"


def test_a_faint_departure_is_not_placed_at_the_duplicates_of_rounding():
    pattern = ppw.datasets.load("redwood")
    test = ppw.monte_carlo(pattern, ppw.L(), ppw.Thomas.fit(pattern), NSIM, rng=1).test("dclf")
    assert test.direction == "both" and all(effect.r > 0 for effect in test._effects)


@pytest.mark.filterwarnings("ignore:.*duplicate points")
def test_within_a_distance_takes_in_the_many_pairs_that_rounding_puts_at_it():
    plot = ppw.Rectangle(0, 100, 0, 100)
    xy = ppw.Thomas(0.006, 1.5, 5).simulate(plot, rng=1).xy.round()
    pattern, distances = ppw.Pattern(xy, plot), cdist(xy, xy) + np.diag(np.full(len(xy), np.inf))
    (of_g,), (of_k,) = (
        ppw.monte_carlo(pattern, summary("none"), nsim=NSIM, rng=1).test("erl")._effects
        for summary in (ppw.G, ppw.K)
    )
    assert of_g.r % 1 == of_k.r % 1 == 0
    assert of_g.observed == pytest.approx((distances.min(axis=1) <= of_g.r).mean())
    share = (distances <= of_k.r).sum() / (len(xy) * (len(xy) - 1))
    assert of_k.observed == pytest.approx(plot.area * share)
