"""The descriptive figures of Dixon (2001), against an independent computation of them."""

import pytest

import ppwidgets as ppw


@pytest.fixture
def live(swamp):
    return swamp.query("live == 1")


def test_counts(live):
    assert [len(p) for p in (live, live.query("sp == 'TD'"), live.query("sp == 'NS'"))] == [
        630,
        91,
        182,
    ]


def test_excess_neighbors_of_all_trees(live):
    just_below, at_six = ppw.ExcessNeighbors()(live, [6 - 1e-6, 6]).values
    assert (round(100 * just_below, 2), round(100 * at_six, 2)) == (5.65, 5.70)  # printed: 5.6%


def test_excess_neighbors_of_cypress(live):
    (excess,) = ppw.ExcessNeighbors()(live.query("sp == 'TD'"), [6]).values
    assert round(100 * excess, 1) == 86.3
    assert round(100 * ((1 + excess) * 91 / 90 - 1)) == 88  # as printed


def test_cypress_are_regular_at_first_and_then_clustered(live):
    curve = ppw.L()(live.query("sp == 'TD'"), [2, 3, 6])
    assert (curve.values - curve.r).round(2).tolist() == [-1.12, 0.70, 2.19]
