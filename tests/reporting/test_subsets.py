"""A subset, and edits by hand, are named wherever a result is shown."""

import html
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import ppwidgets as ppw

LARGE = "271 of 584, dbh ≥ 30"


@pytest.fixture(scope="module")
def pines():
    return ppw.datasets.load("longleaf")


def title(*things):
    ax = Figure().add_subplot()
    for thing in things:
        ppw.plot(thing, ax)
    return ax.get_title().replace("\n", " ")


def test_the_figures_report_methods_and_script_name_it_after_reopening(pines):
    least = 30  # noqa: F841 (the query reads it)
    first = ppw.Analysis(pines.query("dbh>=@least"), nsim=19, seed=1)
    analysis = ppw.Analysis.from_bytes(first.to_bytes())
    things = analysis, analysis.pattern, analysis.band(), analysis.result()
    assert {title(thing) for thing in things} == {LARGE}
    assert title(ppw.quadrat_test(analysis.pattern, 3, 3)).endswith(LARGE)
    assert f"<h1>Point pattern analysis: longleaf ({LARGE})</h1>" in ppw.report(analysis)
    assert f"{LARGE}</p>" in ppw.report(analysis, title="Pines").partition("</h1>")[2][:200]
    assert LARGE in ppw.methods_paragraph(analysis)
    exec(ppw.script(analysis), made := {})
    assert title(made["pattern"]) == LARGE
    assert np.array_equal(made["curves"].simulated, first.run().simulated)


def test_it_changes_no_name_equality_or_number(pines):
    part, keep = pines.query("dbh >= 30"), pines.marks["dbh"].to_numpy() >= 30
    bare = pines._rows(keep)
    assert (part, part.name, part.is_reliable) == (bare, "longleaf", True)
    curves = (ppw.monte_carlo(each, nsim=19, rng=1).simulated for each in (part, bare))
    assert np.array_equal(*curves)
    assert title(bare) == title(pines.query("dbh > 0")) == title(pines[::-1]) == ""
    assert title(pines[keep]) == "271 of 584, chosen by a mask"
    assert title(pines[[0, 0, 5]]) == "2 of 584, chosen by index; 3 analyzed"


@pytest.mark.parametrize("kind", ["csv", "xlsx", "geojson"])
def test_a_file_keeps_it(pines, tmp_path, kind):
    ppw.write(pines.query("dbh >= 30"), path := tmp_path / f"large.{kind}")
    back = ppw.read(path)
    assert title(back) == LARGE
    both = int((pines.to_frame().eval("dbh >= 30 and x < 100")).sum())
    assert title(back.query("x < 100")) == f"{both} of 584, dbh ≥ 30, x < 100"


def test_a_readers_selection_starts_the_count(pines):
    table = pines.to_frame().assign(side=np.where(pines.xy[:, 0] < 100, "west", "east"))
    with pytest.warns(ppw.PatternWarning, match="Only the rows"):
        west = ppw.read(table, pines.window, where={"side": "west"}).query("dbh < 10 | dbh > 60")
    count = len(table.query("side == 'west' and (dbh < 10 or dbh > 60)"))
    assert title(west) == f"{count} of 584, side = west, (dbh < 10 or dbh > 60)"


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from(["x < 7", "y > 1", "x > y", "drop"]), max_size=5))
def test_the_counts_are_those_of_the_steps(steps):
    xy = np.random.default_rng(1).integers(0, 10, (80, 2))
    pattern = ppw.Pattern(xy[:1], ppw.Rectangle(0, 10, 0, 10)).replace(xy=xy)
    table, expected = pattern.to_frame(), []
    for step in steps:
        pattern = pattern.drop_duplicates() if step == "drop" else pattern.query(step)
        old, table = len(table), table.drop_duplicates() if step == "drop" else table.query(step)
        if step != "drop" and len(table) < old:
            goes_on = expected and expected[-1][0] == old
            expected.append((len(table), expected.pop()[1] if goes_on else old))
    said = re.findall(r"(\d+) of (\d+)", pattern._history)
    assert [(int(kept), int(total)) for kept, total in said] == expected
    has_fewer = bool(expected) and expected[-1][0] != len(table)
    assert pattern._history.endswith(f"; {len(table)} analyzed") == has_fewer


def test_edits_by_hand_are_named(pines):
    counts = {"added": 1, "moved": 0, "erased": 2}
    points = ppw.Note("Edited.", code="points-edited", values=counts)
    edited = pines.replace(notes=[points, ppw.Note("Redrawn.", code="window-edited")])
    analysis = ppw.Analysis(edited, nsim=19, seed=1)
    words = "1 point added and 2 erased by hand; window edited by hand"
    assert title(analysis) == words and words in ppw.methods_paragraph(analysis)
    assert f"longleaf ({words})</h1>" in ppw.report(analysis)


def test_the_notes_of_older_files_have_no_counts(pines):
    note = ppw.Note("A filter kept 584 of 600 points: dbh ≥ 2.", code="filtered")
    old = pines.replace(notes=[note, ppw.Note("By hand.", code="points-edited")])
    assert title(old) == "a subset; points added, moved or erased by hand"
    methods = ppw.methods_paragraph(ppw.Analysis(old.query("dbh >= 30"), nsim=19, seed=1))
    assert note in methods and LARGE in methods


def test_a_users_text_stays_text(pines):
    name = "<script>$\\x$'''"
    marked = pines.replace(marks={"sp": [name, "b"] * 292}).query("sp == @name")
    analysis = ppw.Analysis(marked, nsim=19, seed=1)
    page = ppw.report(analysis)
    assert "<script>" not in page and f"292 of 584, sp = {name}" in html.unescape(page)
    exec(ppw.script(analysis), made := {})
    assert made["pattern"].notes == marked.notes


def test_an_overlay_of_different_parts_claims_none(pines):
    large, small = (ppw.L()(pines.query(words)) for words in ("dbh >= 30", "dbh < 30"))
    assert title(large, large) == LARGE
    assert title(large, small) == title(large, small, large) == title(ppw.L()(pines), large) == ""


def test_a_set_counts_its_patterns_and_all_their_points():
    controls = ppw.datasets.load("pyramidal").query("group == 'control'")
    left = controls.query_points("x < 0.5")
    kept, total = (sum(map(len, each.values())) for each in (left, controls))
    points = f"{kept} of {total} points, x < 0.5"
    assert title(left) == f"12 of 31, group = control; {points}"
    pooled = ppw.monte_carlo(left, nsim=19, rng=1)
    assert title(pooled) == title(left)
    assert points in ppw.methods_paragraph(pooled) and "12 of 31 patterns" in ppw.methods_paragraph(
        pooled
    )
    assert "x < 0.5" not in title(pooled.envelope())
