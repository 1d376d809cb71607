"""Tests of sizes: their null models, notes and verdicts."""

import collections

import numpy as np
import pytest

import ppwidgets as ppw

PLOT = ppw.Rectangle(0, 100, 0, 100)
LONGLEAF = ppw.datasets.load("longleaf")


def two_species(sizes=(5, 20), are_mixed=False):
    """Two clustered species, whose sizes do not depend on their neighbors."""
    rng = np.random.default_rng(1)
    parts = [ppw.Thomas(0.003, 2, 6).simulate(PLOT, rng).xy for _ in sizes]
    codes = np.repeat([0, 1], [len(part) for part in parts])
    codes = rng.permutation(codes) if are_mixed else codes
    dbh = np.take(sizes, codes) * rng.lognormal(0, 0.3, len(codes))
    return ppw.Pattern(np.vstack(parts), PLOT, {"sp": np.take(["a", "b"], codes), "dbh": dbh})


def analysis(pattern, summary=None, null=None, **settings):
    return ppw.Analysis(pattern, summary or ppw.MarkVariogram(), null, 99, seed=1, **settings)


def codes(result):
    return {note.code for note in ppw.caveats(result)}


@pytest.mark.parametrize(
    "summary, column, interval, words",
    [
        (ppw.MarkCorrelation(), "dbh", (0, 3), "are smaller"),
        (ppw.MarkMean(), "dbh", (1, 3), "are smaller"),
        (ppw.MarkVariogram(), "dbh", (0, 3), "are more alike in size"),
        (ppw.MarkCorrelation(), "nitrogen", (0, 3), "are lower in nitrogen"),
        (ppw.MarkVariogram(), "dbh growth", (0, 3), "are more alike in dbh growth"),
    ],
)
def test_the_verdict_speaks_of_neighbors(summary, column, interval, words):
    pattern = LONGLEAF.replace(marks={column: LONGLEAF.marks["dbh"]})
    result = analysis(pattern, summary, r=np.linspace(0, 8, 33), interval=interval)
    start = f"Neighbors {words}: at about "
    assert ppw.verdict(result).startswith(start)
    assert result.is_reliable and "clusters-or-trend" not in codes(result)


@pytest.mark.parametrize(
    "column, value, is_code",
    [("dbh", -9999, True), ("dbh", 999.9, True), ("dbh", -1, True), ("growth", -999, True),
     ("growth", -1, False), ("dbh", 99, False), ("dbh", 0, False), ("dbh", 998, False)],
)  # fmt: skip
@pytest.mark.filterwarnings("ignore::ppwidgets.PatternWarning")
def test_a_code_for_a_missing_size_is_flagged(column, value, is_code):
    sizes = np.where(np.arange(len(LONGLEAF)) % 30, LONGLEAF.marks["dbh"], value)
    pattern = LONGLEAF.replace(marks={column: sizes})
    assert analysis(pattern, r=[5]).is_reliable != is_code
    assert ("marks-coded" in {note.code for note in ppw.MarkVariogram()(pattern).notes}) == is_code


def test_large_neighbors_are_called_larger():
    pattern = LONGLEAF.replace(marks={"dbh": 80 - LONGLEAF.marks["dbh"]})
    assert "Neighbors are larger: " in ppw.verdict(analysis(pattern, ppw.MarkCorrelation()))


def test_species_that_differ_are_noted_and_the_cure_keeps_their_sizes():
    mixed = analysis(two_species())
    [note] = [note for note in mixed.notes if note.code == "sizes-differ-by-type"]
    cured = mixed.cured(note)
    assert cured.null == ppw.RandomLabeling("dbh", within="sp") and note.code not in codes(cured)
    assert cured.run().theoretical is None and "within each sp" in ppw.verdict(cured)
    shuffled = cured.run().simulated_pattern(0).marks
    for name, own in mixed.pattern.marks.groupby("sp"):
        assert sorted(shuffled.dbh[shuffled.sp == name]) == sorted(own.dbh)
    assert ppw.Analysis.from_bytes(cured.to_bytes()) == cured
    for harmless in (two_species(sizes=(9, 9)), two_species(are_mixed=True)):
        assert note.code not in codes(analysis(harmless))


def test_every_order_within_the_types_is_as_likely():
    marks = {"sp": list("ababaa"), "dbh": [1, 2, 3, 4, 5, np.nan]}
    pattern = ppw.CSR(6).simulate(PLOT, 1).replace(marks=marks)
    null = ppw.RandomLabeling("dbh", within="sp", skip_missing=True)
    ppw.testing.check_model(null, pattern)
    batch = null.prepare(pattern)(np.random.default_rng(1).integers(2**63, size=6000, dtype="u8"))
    orders = collections.Counter(map(tuple, batch.mark_rows["dbh"].reshape(-1, 6)))
    assert len(orders) == 3 * 2 * 2 and {order[5] for order in orders} == {5}
    assert max(abs(count - 500) for count in orders.values()) < 4 * np.sqrt(500 * 11 / 12)
    with pytest.raises(ppw.InputError, match="changes nothing"):
        ppw.RandomLabeling("dbh", within="dbh").simulate(pattern)


def test_a_trend_in_size_is_noted():
    even = two_species(sizes=(9, 9))
    sloped = even.replace(marks={"dbh": even.marks["dbh"] * (1 + even.xy[:, 0] / 100)})
    assert "size-trend" in codes(analysis(sloped)) - codes(analysis(even))


@pytest.mark.parametrize(
    "null", [ppw.CSR(), ppw.RandomLabeling("sp"), ppw.ToroidalShift("a", "sp")], ids=repr
)
def test_another_null_model_is_flagged_and_cured(null):
    result = analysis(two_species(), null=null)
    with pytest.warns(ppw.PatternWarning, match="RandomLabeling"):
        result.run()
    assert not result.is_reliable and result.notes[0].code == "mismatched-null"
    assert result.cured(result.notes[0]).is_reliable


def test_a_null_model_without_marks_is_refused():
    with pytest.raises(ppw.InputError, match="RandomLabeling"):
        analysis(LONGLEAF, null=ppw.Thomas(0.003, 2, 6)).run()


def test_the_null_model_follows_the_column():
    pattern = LONGLEAF.replace(marks=LONGLEAF.marks.assign(height=LONGLEAF.marks["dbh"] ** 0.5))
    assert analysis(pattern, null=ppw.RandomLabeling("height")).summary.by == "height"
    assert analysis(pattern, ppw.MarkMean("height"), ppw.RandomLabeling()).null.by == "height"
    renamed = LONGLEAF.replace(marks={"girth": LONGLEAF.marks["dbh"]})
    assert analysis(LONGLEAF).replace(pattern=renamed).null.by == "girth"
