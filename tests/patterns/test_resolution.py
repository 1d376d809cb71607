"""Finding the step to which coordinates were rounded."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ppwidgets as ppw

pytestmark = pytest.mark.filterwarnings("ignore::ppwidgets.PatternWarning")
PLOT = ppw.Rectangle(0, 100, 0, 100)
FILES = Path(__file__).parents[1] / "io" / "files"


def uniform(count=400, seed=0):
    return np.random.default_rng(seed).random((count, 2)) * 100


def around(xy, **options):
    (left, bottom), (right, top) = xy.min(axis=0) - 1, xy.max(axis=0) + 1
    return ppw.Pattern(xy, ppw.Rectangle(left, right, bottom, top), **options)


def codes(thing):
    return [note.code for note in thing.notes]


def grid(across, up, stagger=0.0, share=1.0):
    rows = enumerate(np.arange(2, 98, up))
    xy = np.array([(x + stagger * (k % 2), y) for k, y in rows for x in np.arange(2, 94, across)])
    return xy[np.random.default_rng(0).random(len(xy)) < share]


@given(
    step=st.sampled_from([0.01, 0.1, 0.25, 0.3048, 1 / 3, 1, 2.5]),
    origin=st.sampled_from([(0, 0), (0.5, 0.5), (np.pi, -7), (512_345.17, 4_567_890.33)]),
    seed=st.integers(0, 999),
)
def test_any_step_and_origin_is_found_in_any_row_order(step, origin, seed):
    xy = np.round(uniform(seed=seed) / step) * step + origin
    assert around(xy).resolution == pytest.approx(step, rel=1e-9)
    assert around(xy[::-1])._rounding == around(xy)._rounding


@given(count=st.integers(0, 300), seed=st.integers(0, 999))
def test_exact_points_have_none(count, seed):
    pattern = ppw.Pattern(uniform(count, seed), PLOT)
    assert (pattern.resolution, pattern.notes) == (None, ())


def turned(xy):
    return xy @ np.array([[np.cos(0.4), np.sin(0.4)], [-np.sin(0.4), np.cos(0.4)]])


@pytest.mark.parametrize(
    ("xy", "step"),
    [
        ((np.round(uniform() / 0.3048) * 0.3048).round(2), 0.3048),
        ((np.round(uniform() / 0.3) * 0.3).astype(np.float32), 0.3),
        ((turned(uniform().round()) + np.array([5e5, 4e6])).round(2), 1),
        (np.vstack([uniform().round(), uniform(3, 1).round(2)]), 1),
        (uniform(30_000).round(1), 0.1),
    ],
    ids=["feet in meters", "single precision", "turned into UTM", "three strays", "many"],
)
def test_the_step_shows_through_what_was_done_later(xy, step):
    assert around(xy.astype(float)).resolution == pytest.approx(step, rel=1e-4)


@pytest.mark.parametrize("decimals", [2, 4, 5])
def test_degrees_give_a_curved_lattice_that_simulations_share(decimals):
    degrees = (np.array([15.1, 52.3]) + uniform() / 10**decimals).round(decimals)
    pattern = ppw.read(pd.DataFrame(degrees, columns=["lon", "lat"]))
    assert pattern.resolution == pytest.approx(111_270 / 10**decimals, rel=0.01)
    assert ppw.Pattern(pattern.xy, pattern.window, crs=pattern.crs).resolution == pytest.approx(
        pattern.resolution, rel=1e-3
    )
    simulated = ppw.monte_carlo(pattern, nsim=1, rng=1).simulated_pattern(0).xy
    back = pyproj.Transformer.from_crs(pattern.crs, 4326, always_xy=True).transform(*simulated.T)
    steps = np.column_stack(back) * 10**decimals
    assert np.abs(steps - steps.round()).max() < 0.01


@pytest.mark.parametrize(
    "xy",
    [grid(5, 5), grid(6, 4, share=0.75), grid(5, 4.33, stagger=2.5), grid(25, 25)],
    ids=["square", "oblong with gaps", "staggered", "sixteen trees"],
)
def test_an_orchard_is_real(xy):
    pattern = ppw.Pattern(xy, PLOT)
    assert (pattern.resolution, codes(pattern)) == (None, ["grid-planted"])
    for each in (pattern, pattern.drop_duplicates()):
        test = ppw.monte_carlo(each, nsim=39, rng=1).test("mad")
        assert test.rejects() and test.is_reliable


def test_planted_rows_are_not_taken_for_rounding():
    along = np.cumsum(np.random.default_rng(0).uniform(1, 3, (9, 30)), axis=1).round(1)
    pattern = ppw.Pattern(
        np.column_stack([np.repeat(np.arange(10, 100, 10), 30), along.ravel()]), PLOT
    )
    assert (pattern.resolution, codes(pattern)) == (0.1, ["grid-rows"])


def in_utm(latitude, decimals):
    degrees = (np.array([11.5, latitude]) + uniform(300) * (3e-5, 2e-5)).round(4)
    to_utm = pyproj.Transformer.from_crs(4326, 32632, always_xy=True)
    return np.column_stack(to_utm.transform(*degrees.T)).round(decimals)


@pytest.mark.parametrize("latitude", [10, 40, 48.1, 52, 60])
@pytest.mark.parametrize(("decimals", "crs"), [(2, None), (2, "EPSG:32632"), (0, "EPSG:32632")])
def test_degrees_show_through_a_projection(latitude, decimals, crs):
    assert around(in_utm(latitude, decimals), crs=crs).resolution == pytest.approx(11.1, rel=0.01)


def partly(step, count=300):
    return np.vstack([np.round(uniform(count) / step) * step, uniform(500 - count, 1)]).round(2)


@pytest.mark.parametrize(
    "xy",
    [
        partly(1) + np.array([500_000.25, 4_100_000.4]),
        partly(0.9144),
        np.vstack([uniform(445).round(), uniform(55, 1).round(1)]),
        uniform(500).round() + np.where(uniform(500)[:, :1] < 50, (0.0, 0.0), (0.33, 0.67)),
        np.unique(uniform(1000).round(), axis=0)[[0, *range(900)]],
        np.column_stack([np.round(uniform(500)[:, 0] / 3) * 3, uniform(500)[:, 1]]),
        grid(5, 5, share=0.7)[[*range(240), *range(0, 240, 4)]],
    ],
    ids=[
        "off the origin",
        "yards",
        "nearly all",
        "two origins",
        "one duplicate",
        "x alone",
        "stems",
    ],
)
def test_untidy_rounding_is_flagged(xy):
    assert not around(xy).is_reliable


@pytest.mark.parametrize("steps", [(2.5, 2), (5, 1), (1.39, 2.78)])
def test_unequal_steps_with_their_duplicates_are_rounding(steps):
    pattern = around(np.round(uniform(500) / steps) * steps)
    assert pattern.resolution == max(steps) and pattern.is_reliable


def test_what_cannot_be_told_is_serious_until_the_user_says():
    half_filled = ppw.Pattern(grid(4, 4, share=0.45), PLOT)
    mixed = ppw.Pattern(np.vstack([uniform(300).round(), uniform(300, 1).round(1)]), PLOT)
    for pattern, code, step in ((half_filled, "grid-ambiguous", 4), (mixed, "resolution-mixed", 1)):
        [note] = pattern.notes
        assert (note.code, pattern.is_reliable) == (code, False)
        cured = ppw.Analysis(pattern, nsim=19, seed=1).cured(note)
        assert cured.is_reliable and cured.pattern.resolution == step
        assert pattern.replace(resolution=0).is_reliable


def test_the_cure_for_mixed_degrees_rounds_the_degrees():
    degrees = np.array([15.1, 52.3]) + uniform(600) / 1e4
    degrees = np.vstack([degrees[:300].round(4), degrees[300:].round(6)])
    pattern = ppw.read(pd.DataFrame(degrees, columns=["lon", "lat"]))
    note = next(note for note in pattern.notes if note.code == "resolution-mixed")
    cured = ppw.Analysis(pattern, nsim=19, seed=1).cured(note)
    moved = next(note for note in cured.notes if note.code == "points-rounded")
    assert cured.is_reliable and moved.values["count"] <= 300


@pytest.mark.filterwarnings("error::ppwidgets.PatternWarning")
def test_points_that_look_deduplicated_get_a_note():
    xy = np.unique(uniform(500).round(), axis=0)
    with pytest.warns(ppw.PatternWarning, match="may have been removed"):
        assert codes(ppw.read(xy, PLOT)) == ["looks-deduplicated"]
    assert codes(ppw.read(xy[::8], PLOT)) == []


def test_the_user_overrides_it():
    pattern = ppw.Pattern(uniform().round(1), PLOT)
    assert [pattern.replace(resolution=step).resolution for step in (0, 2, None)] == [None, 2, 0.1]
    assert ppw.read(pattern.xy, PLOT, resolution=0).resolution is None
    for bad in (-1, 80, "1 m", float("nan"), {"across": (1, 0)}):
        with pytest.raises(ppw.InputError, match="resolution"):
            pattern.replace(resolution=bad)
    with pytest.raises(ppw.InputError, match="whole multiple of that, such as 3"):
        ppw.Pattern(uniform().round(), PLOT, resolution=2.5)
    degrees = pd.DataFrame((uniform() / 1e4 + 50).round(6), columns=["lon", "lat"])
    assert ppw.read(degrees, resolution=1e-4).resolution == pytest.approx(11.1, rel=0.01)
    with pytest.raises(ppw.InputError, match="degrees"):
        ppw.read(degrees, resolution=10)


def surveyed():
    """What the files of version 2 hold. Those files are never written again."""
    xy = np.vstack([uniform(30), uniform(1)]).round()
    remark = ppw.Note("Simulated.", code="origin", level="serious", reason="it is made up")
    pattern = ppw.read(xy, "hull").drop_duplicates()
    return pattern.replace(notes=(*pattern.notes, remark), resolution=2)


def facts(pattern):
    notes = [(n, n.code, n.level, n.reason, n.cure, n.values, n.options) for n in pattern.notes]
    return notes, pattern.resolution, pattern._rounding.is_unique


def test_notes_and_resolution_follow_subsets_and_rescaling():
    pattern = surveyed()
    assert facts(pickle.loads(pickle.dumps(pattern))) == facts(pattern)
    for part in (pattern[:3], pattern.query("x > 50")):
        notes, *rest = facts(part)
        assert ([note for note in notes if note[1] != "subset"], *rest) == facts(pattern)
    scaled = pattern.rescale(100, 100, unit="cm")
    assert (scaled.resolution, codes(scaled)) == (200, [*codes(pattern), "rescaled"])
    assert "not surveyed" in ppw.methods_paragraph(ppw.Analysis(scaled, nsim=19))
    assert codes(pattern.replace(window=PLOT)) == ["dropped", "origin"]


@pytest.mark.parametrize("ending", [".csv", ".xlsx", ".geojson"])
def test_notes_and_resolution_follow_files(ending, tmp_path):
    ppw.write(surveyed(), tmp_path / f"new{ending}")
    for path in (tmp_path / f"new{ending}", FILES / f"version2{ending}"):
        assert (ppw.read(path), facts(ppw.read(path))) == (surveyed(), facts(surveyed()))


def test_a_saved_table_that_was_rounded_since_is_noticed(tmp_path):
    ppw.write(ppw.Pattern(uniform(), PLOT), tmp_path / "exact.csv")
    assert ppw.read(pd.read_csv(tmp_path / "exact.csv").round(0)).resolution == 1


@pytest.mark.parametrize(("count", "step"), [(12_000, 0.1), (12_000, 1), (40_000, 1)])
@pytest.mark.parametrize(
    "window", [PLOT, ppw.Polygon([(0, 0), (100, 0), (100, 40), (40, 40), (40, 100), (0, 100)])]
)
def test_a_dense_pattern_rounded_to_one_step_is_not_taken_for_mixed(count, step, window):
    for seed in range(5):
        xy = (uniform(2 * count, seed) / step).round() * step
        pattern = ppw.Pattern(xy[window.contains(xy)][:count], window)
        assert pattern.resolution == pytest.approx(step)
        assert "resolution-mixed" not in [note.code for note in pattern.notes]
