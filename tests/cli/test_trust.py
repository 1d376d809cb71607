"""The command says how far its verdict can be trusted."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest

import ppwidgets as ppw
from ppwidgets._base.notes import LEVELS
from ppwidgets.cli import main

PLOT = "stems.csv --window 0 60 0 60"
OLD = Path(__file__).parents[1] / "reference" / "analysis_version_1.json"


@pytest.fixture(autouse=True)
def stems(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    xy = np.random.default_rng(2).uniform(0, 60, (300, 2)).round()
    np.savetxt("stems.csv", xy, "%d", ",", header="x,y", comments="")
    return xy


@pytest.fixture
def analyze(capsys):
    def run(flags, simulations="--nsim 39 --seed 3"):
        assert main(shlex.split(f"analyze {simulations} {flags} --json out.json")) == 0
        return capsys.readouterr().out, json.loads(Path("out.json").read_text())

    return run


def reopened():
    return ppw.Analysis.load("out.json")


def test_the_resolution_is_shown_and_can_be_overridden(analyze):
    assert "rectangle; resolution 1 m\n" in analyze(f"{PLOT} --unit m")[0]
    Path("out.json").rename("saved.json")
    assert "resolution exact" in analyze("saved.json --resolution 0")[0]
    assert "resolution 2\n" in analyze(f"{PLOT} --resolution 2")[0]
    assert "resolution 0.05\n" in analyze("cells --resolution 0.05")[0]


def test_dropped_duplicates_are_noted_once(analyze, stems):
    printed, _ = analyze(f"{PLOT} --drop-duplicates")
    lost = len(stems) - len(np.unique(stems, axis=0))
    assert printed.count("Dropped") == 1 and f"Dropped: {lost} duplicate points" in printed


def test_a_serious_note_comes_first_and_its_advice_cures_it(analyze):
    flags = f"{PLOT} --summary 'InhomogeneousL(bandwidth=15)'"
    printed, data = analyze(f"{flags} --null CSR")
    levels = [note["level"] for note in data["notes"]]
    assert printed.startswith("Unreliable") and data["is_reliable"] is False
    assert levels[0] == "serious" and levels == sorted(levels, key=LEVELS.index)
    assert data["warnings"] == [note["text"] for note in data["notes"]]
    assert f"[serious] {data['warnings'][0]}" in printed and "ppw." not in printed
    advice = data["warnings"][0].partition("Use ")[2].removesuffix(" instead.")
    assert analyze(f"{flags} {advice}")[1]["is_reliable"] is True


def test_the_null_model_suits_the_summary(analyze):
    analyze("amacrine --summary 'CrossL(on, off)'")
    assert isinstance(reopened().null, ppw.RandomShift)
    analyze("amacrine --summary 'CrossL(on, off)' --null RandomLabeling")
    Path("out.json").rename("saved.json")
    analyze("saved.json --summary 'CrossK(off, on)'")
    assert isinstance(reopened().null, ppw.RandomLabeling)
    analyze("saved.json --summary G")
    assert reopened().null == ppw.CSR()


def test_a_more_powerful_test_is_advised_but_not_chosen(analyze):
    printed, _ = analyze("cells --summary PCF")
    assert reopened().test == "mad" and "--test erl" in printed


def test_an_old_analysis_gives_its_recorded_numbers_until_it_is_updated(analyze):
    printed, data = analyze(shlex.quote(str(OLD)), simulations="")
    assert data["pvalue"] == json.loads(OLD.read_text())["results"][0]["pvalue"]
    assert not reopened().as_recorded and "differs" not in printed
    analyze(f"{shlex.quote(str(OLD))} --update", simulations="")
    assert reopened() == ppw.Analysis.load(OLD).updated()


def test_update_cures_an_adjusted_test_that_ignored_the_rounding(analyze):
    analyze(f"{PLOT} --null Poisson --adjust 19 --distances 20")
    data = json.loads(Path("out.json").read_text()) | {"as_recorded": False}
    Path("old.json").write_text(json.dumps(data))
    printed, old = analyze("old.json")
    assert not old["is_reliable"] and "again with --update" in printed
    _, new = analyze("old.json --update")
    assert new["is_reliable"] and new["adjusted"] == data["adjusted"]
    assert main(["analyze", "stems.csv", "--update"]) == 2
