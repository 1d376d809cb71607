"""One center's weights and counts, against closed forms and brute force."""

import math

import numpy as np
import pytest
import shapely.affinity
from hypothesis import given
from hypothesis import strategies as st

import ppwidgets as ppw
from ppwidgets.summaries.one_center import read_center

PLOT = ppw.Rectangle(0, 24, 0, 20)
HOLED = ppw.Polygon(
    [(0, 2), (15, 0), (24, 5), (18, 11), (23, 20), (2, 19)], [[(9, 7), (13, 7), (11, 11)]]
)
WINDOWS = [PLOT, ppw.Circle(11, 11, 11), HOLED, ppw.Rectangle(5e5, 5e5 + 24, 4e6, 4e6 + 20)]
ANGLES = 20_000


def weight(window, center, radius, correction, direction=0.0, inner=None):
    return read_center(ppw.Pattern([], window), center, radius, direction, correction, inner).weight


def share_inside(window, center, radius):
    angles = (np.arange(ANGLES) + 0.5) * 2 * np.pi / ANGLES
    return window.contains(center + radius * np.c_[np.cos(angles), np.sin(angles)]).mean()


@pytest.mark.parametrize("correction", ["isotropic", "haase", "diggle", "getis-franklin"])
def test_the_three_cases_of_haase(correction):
    one_edge = 1 - math.acos(3 / 5) / math.pi
    over_corner = 1 - (math.acos(1 / 5) + math.acos(2 / 5) + math.pi / 2) / (2 * math.pi)
    cuts = math.acos(4 / 5) + math.acos(4.5 / 5)
    short_of_corner = 1 - cuts / math.pi
    if correction == "getis-franklin":
        short_of_corner = 1 - (cuts + math.pi / 2) / (2 * math.pi)
    shares = [1 / weight(PLOT, center, 5, correction) for center in [(3, 10), (1, 2), (4, 4.5)]]
    assert shares == pytest.approx([one_edge, over_corner, short_of_corner], rel=1e-9)


@pytest.mark.parametrize("window", WINDOWS, ids=lambda window: type(window).__name__)
@given(seed=st.integers(0, 10**6), radius=st.floats(0.1, 30), direction=st.floats(-4, 4))
def test_isotropic_weight_wherever_the_neighbor_is(window, seed, radius, direction):
    [center] = ppw.CSR(n=1).simulate(window, rng=seed).xy
    found = 1 / weight(window, tuple(center), radius, "isotropic", direction)
    # Each of at most 18 crossings of the boundary is misplaced by up to half a step.
    assert found == pytest.approx(share_inside(window, center, radius), abs=9 / ANGLES)


@pytest.mark.parametrize("window", [PLOT, HOLED], ids=lambda window: type(window).__name__)
@pytest.mark.parametrize("direction", [0.0, 0.7, 2.5, -1.9])
def test_translation_weight_is_area_over_overlap(window, direction):
    shape = window.to_shapely()
    moved = shapely.affinity.translate(shape, 6 * math.cos(direction), 6 * math.sin(direction))
    expected = shape.area / shape.intersection(moved).area
    assert weight(window, (3, 5), 6, "translation", direction) == pytest.approx(expected)


@pytest.mark.parametrize("correction", ["none", "isotropic", "translation", "toroidal", "haase"])
def test_the_counts_of_all_centers_add_up_to_k(correction):
    pattern = ppw.CSR(n=30).simulate(PLOT, rng=1)
    counts = [
        read_center(pattern[np.arange(30) != i], tuple(pattern.xy[i]), 7, 0, correction).total
        for i in range(30)
    ]
    expected = ppw.K(correction)(pattern, r=[7]).values[0]
    assert sum(counts) * PLOT.area / (30 * 29) == pytest.approx(expected)


def test_torus_finds_neighbors_across_edges_and_corners():
    pattern = ppw.Pattern([(23, 19), (23, 1), (2, 1), (12, 10)], PLOT)
    assert read_center(pattern, (1, 1), 3, 0, "toroidal")[:2] == (1, 3)
    assert read_center(pattern, (1, 1), 3, 0, "none")[:2] == (1, 1)


def test_border_and_buffer_leave_centers_out():
    inner = ppw.Rectangle(5, 19, 5, 15)
    assert [weight(PLOT, (x, 10), 3, "border") for x in (2.9, 3, 8)] == [0, 1, 1]
    assert [weight(PLOT, (x, 10), 3, "buffer", inner=inner) for x in (4.9, 5, 8)] == [0, 1, 1]


@pytest.mark.parametrize(
    ("window", "radius", "correction", "reason"),
    [
        (HOLED, 2, "toroidal", "needs a rectangle"),
        (PLOT, 10.5, "haase", "half the shorter side"),
        (PLOT, 5.5, "buffer", "width of the strip"),
    ],
)
def test_a_correction_that_does_not_apply_gives_no_number(window, radius, correction, reason):
    inner = ppw.Rectangle(5, 19, 5, 15)
    reading = read_center(ppw.Pattern([], window), (6, 6), radius, 0, correction, inner)
    assert np.isnan(reading[:2]).all()
    assert reason in reading.obstacle
