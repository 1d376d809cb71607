"""The lessons on data as the field gives them, and on tests that do not suit the data."""

import numpy as np
import pytest
import shapely

import ppwidgets as ppw
from ppwidgets.widgets.teaching.suspects import Suspects

PLOT = ppw.Rectangle(0, 40, 0, 40)
EXACT = ppw.CSR(n=150).simulate(PLOT, rng=1)
ROUNDED = ppw.Pattern(np.unique(EXACT.xy.round(), axis=0), PLOT, unit="m")
HULL = ppw.Pattern(EXACT.xy[:30], shapely.MultiPoint(EXACT.xy[:30]).convex_hull)
CLUSTERS = ppw.Thomas(0.01, 2, 3)


def is_rounded(pattern):
    return len(pattern) > 0 and np.allclose(pattern.xy, pattern.xy.round())


@pytest.mark.parametrize("null", [ppw.CSR(), CLUSTERS])
@pytest.mark.parametrize("data", [ROUNDED, EXACT.replace(resolution=1)])
def test_rounding_gives_no_panel_away(data, null):
    suspects = Suspects.of(data, null, seed=1)
    assert all(map(is_rounded, suspects.patterns))


def test_decoys_have_no_duplicates_if_the_data_have_none():
    assert not any(each.duplicate_count for each in Suspects.of(ROUNDED, ppw.CSR(), 1).patterns)


def test_a_lineup_of_a_trend_is_ranked_by_the_summary_that_suits():
    test = Suspects.of(EXACT, ppw.InhomogeneousPoisson(bandwidth=10), seed=1).test
    assert test.summary == ppw.InhomogeneousL(bandwidth=10)
    assert test.is_reliable


def test_an_unreliable_lineup_says_so_first_and_claims_no_rejection(keep):
    lineup = keep(ppw.Lineup(HULL, null=CLUSTERS, rng=1))
    lineup.wait()
    assert lineup._board.content["headline"].startswith("Unreliable, because")
    lineup.pick(lineup._suspects.answer + 1)
    content = lineup._board.content
    assert content["headline"].startswith("Unreliable, because")
    assert "rejected" not in " ".join(content["lines"])


def test_the_builder_rounds_its_simulations_and_trials(keep):
    builder = keep(ppw.EnvelopeBuilder(ROUNDED, rng=1, nsim=5))
    assert builder.wait().is_reliable
    assert builder._board.content["headline"].endswith("form part of the edge.")
    assert is_rounded(builder._maps[1].value)
    builder.run_trials(2)
    builder.wait()
    assert builder._maps[1].caption == "Simulated data"
    assert is_rounded(builder._maps[1].value)


def test_the_builders_default_null_follows_the_summary(keep):
    builder = keep(ppw.EnvelopeBuilder(EXACT, rng=1, nsim=5))
    builder.summary = summary = ppw.InhomogeneousL(bandwidth=10)
    expected = ppw.monte_carlo(EXACT, summary, nsim=5, rng=1)
    np.testing.assert_array_equal(builder.wait().simulated, expected.simulated)


@pytest.mark.parametrize("nsim", [1, 5])
def test_an_unreliable_envelope_says_so_first_with_its_cure(keep, nsim):
    builder = keep(ppw.EnvelopeBuilder(EXACT, summary=ppw.InhomogeneousL(), null=ppw.CSR()))
    builder.add(nsim)
    curves = builder.wait()
    assert builder._board.content["headline"].startswith("Unreliable, because")
    assert [message.text for message in builder._board.messages] == [curves.notes[0]]


def test_the_lab_rounds_its_data_sets_as_a_given_pattern(keep):
    lab = keep(ppw.PowerLab(CLUSTERS, window=ROUNDED, rng=1, nsim=19, replicates=2))
    lab.wait()
    assert is_rounded(lab._map.value)
    assert "rounded to 1 m" in " ".join(lab._board.content["lines"])
