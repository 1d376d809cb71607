import json
import os
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import ppwidgets as ppw
from ppwidgets.cli import main
from tests.reporting import samples

PLOT = "stems.csv --window 0 10 0 10"


@pytest.fixture(autouse=True)
def stems(tmp_path, monkeypatch):
    """A simulated plot, as stems.csv in the working folder."""
    monkeypatch.chdir(tmp_path)
    marks = {"sp": ["001", "NA", "a, b"] * 20, "live": [1, 0] * 30, "dbh": np.arange(60) + 0.5}
    pattern = samples.uniform(60, marks=marks)
    pattern.to_frame().to_csv("stems.csv", index=False)
    return pattern


def analyzed(flags):
    """The analysis that the flags describe, as the command saves it."""
    words = shlex.split(f"analyze --nsim 39 --seed 3 {flags} --json out.json")
    assert main(words) == 0
    return ppw.Analysis.load("out.json")


def test_prints_the_library_s_verdict_and_the_seed(capsys):
    assert main(["analyze", "longleaf"]) == 0
    out, err = capsys.readouterr()
    seed = int(re.search(r"seed (\d+)", out)[1])
    curves = ppw.monte_carlo(ppw.datasets.load("longleaf"), rng=seed)
    assert out.splitlines()[0] == ppw.verdict(curves) and "p = 0.001" in out and not err


def test_json_alone_is_all_of_the_output(capsys, stems):
    flags = "--summary k --correction translation --null poisson --test dclf --range 0.5 2"
    assert main(shlex.split(f"analyze {PLOT} {flags} --nsim 99 --seed 4 --json")) == 0
    printed = json.loads(capsys.readouterr().out)
    r = np.linspace(0.5, 2, 513)
    test = ppw.monte_carlo(stems, ppw.K("translation"), ppw.Poisson(), 99, r, 4).test("dclf")
    assert (printed["pvalue"], printed["results"][0]["statistic"]) == (test.pvalue, test.statistic)
    assert printed["verdict"] == ppw.verdict(test) and "conservative" in printed["warnings"][0]


@pytest.mark.parametrize(
    ("flags", "name", "expected"),
    [
        ("--summary 'G(border, stabilized=true)'", "summary", ppw.G("border", True)),
        ("--summary pcf:bandwidth=0.2", "summary", ppw.PCF(0.2)),
        ("--summary clark-evans", "summary", ppw.ClarkEvans()),
        ("--summary 'cross-l(001, \"a, b\")' --by sp", "summary", ppw.CrossL("001", "a, b", "sp")),
        ("--summary 'KDifference((1, 1), (0, 0), by=live)'", "summary",
         ppw.KDifference((1, 1), (0, 0), "live")),
        ("--summary 'K(inner=Rectangle(2, 8, 2, 8))'", "summary",
         ppw.K("buffer", inner=ppw.Rectangle(2, 8, 2, 8))),
        ("--null 'Thomas(0.1, sigma=5e-1, mu=6)'", "null", ppw.Thomas(0.1, 0.5, 6)),
        ("--null toroidal_shift:NA --by sp", "null", ppw.ToroidalShift("NA", "sp")),
        ("--null 'IndependentTypes(1, 0, CSR, Poisson(0.3))' --by live", "null",
         ppw.IndependentTypes(1, 0, ppw.CSR(), ppw.Poisson(0.3), "live")),
        ("--range 2", "interval", (0, 2)),
        ("--at 1.234", "test", "pointwise"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)  # fmt: skip
def test_flags_build_what_they_name(flags, name, expected):
    assert getattr(analyzed(f"{PLOT} {flags}"), name) == expected


def test_the_distances_hold_what_is_tested():
    assert analyzed(f"{PLOT} --at 1.234").result().interval == (1.234, 1.234)
    assert analyzed(f"{PLOT} --range 1 4").result().interval == (1, 4)
    assert analyzed(f"{PLOT} --rmax 3 --distances 4 --range 1 2").r.tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("flag", "window"),
    [
        ("-5 10 -1e1 10", ppw.Rectangle(-5, 10, -10, 10)),
        ("-5,10,0,10", ppw.Rectangle(-5, 10, 0, 10)),
        ("'circle(5, 5, 8)'", ppw.Circle(5, 5, 8)),
        ("'POLYGON ((0 0, 20 0, 0 20, 0 0))'", ppw.Polygon([(0, 0), (20, 0), (0, 20)])),
    ],
)
def test_windows(flag, window):
    assert analyzed(f"--window {flag} stems.csv").pattern.window == window


def test_a_guessed_window_and_dropped_points_are_reported(capsys):
    analyzed("stems.csv")
    assert "bounding rectangle" in capsys.readouterr().out
    cut = analyzed("longleaf --window 0 100 0 100 --outside drop").pattern
    whole = ppw.datasets.load("longleaf").query("x <= 100 and y <= 100")
    assert cut == whole.replace(window=ppw.Rectangle(0, 100, 0, 100))
    assert str(584 - len(cut)) in " ".join(cut.notes)


def test_reading_flags(stems):
    text = stems.to_frame().iloc[:, :2].to_csv(sep=";", decimal=",", header=False, index=False)
    Path("odd.txt").write_text(text, encoding="cp1252")
    flags = "--header none --x 'column 2' --y 'column 1' --separator semicolon --decimal , --unit m"
    pattern = analyzed(f"odd.txt --window 0 10 0 10 {flags}").pattern
    assert pattern.xy.tolist() == stems.xy[:, ::-1].tolist() and pattern.unit == "m"


def test_subsets(stems):
    pattern = analyzed(f"{PLOT} --subset sp=001,NA --subset 'dbh >= 10' --subset live!=0").pattern
    expected = stems.query("sp in ['001', 'NA'] and dbh >= 10 and live != 0")
    assert pattern == expected
    assert f"{len(expected)} of 60, sp in [001, NA], dbh ≥ 10, live ≠ 0" in pattern.notes[-1]


def test_a_null_without_parameters_is_fitted_and_can_be_adjusted(capsys):
    flags = "--null thomas:power=0.5 --fit-range 0.2 --distances 20 --adjust 19"
    analysis = analyzed(f"redwood {flags}")
    r = np.linspace(0, 0.2, 513)
    assert analysis.null == ppw.Thomas.fit(ppw.datasets.load("redwood"), r, 0.5)
    assert "two-stage MAD test" in capsys.readouterr().out.splitlines()[0]


def test_a_saved_analysis_is_rerun_and_flags_change_only_what_they_name(capsys):
    saved = ppw.Analysis(samples.clustered(), ppw.G(), nsim=59, r=[0, 0.1, 0.3], seed=8, test="sad")
    saved.save("saved.txt")
    assert main(["analyze", "saved.txt"]) == 0
    assert capsys.readouterr().out.splitlines()[0] == ppw.verdict(saved)
    assert analyzed("saved.txt --test mad") == saved.replace(nsim=39, seed=3, test="mad")


def test_writes_a_report_and_a_figure_for_a_file_with_an_awkward_name(capsys):
    name = "<b>'\"=1+1\x1b[2J.csv" if os.name == "posix" else "'=1+1.csv"
    os.rename("stems.csv", name)
    analyzed(f"{shlex.quote(name)} --distances 9 --report r.html --figure f.PDF")
    assert "=1+1" in Path("r.html").read_text("utf-8") and b"<b>" not in Path("r.html").read_bytes()
    assert Path("f.PDF").read_bytes().startswith(b"%PDF")
    assert "\x1b" not in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "FILE"),
        ("absent.csv", "no file 'absent.csv'"),
        ("stems.csv --window 0 5 0 5", "--outside drop"),
        ("stems.csv --window 0 5 0", "XMIN XMAX YMIN YMAX"),
        ("stems.csv --window 5 0 0 5", "no area"),
        ("cells --sheet 2", "--sheet"),
        (f"{PLOT} --x east --y y", "'east'"),
        (f"{PLOT} --nsim 5", "--nsim 19"),
        (f"{PLOT} --nsim 0", "--nsim must"),
        (f"{PLOT} --nsim many", "--nsim"),
        (f"{PLOT} --nsim 999999999", "limit"),
        (f"{PLOT} --seed -1", "--seed"),
        (f"{PLOT} --alpha 5", "--alpha must"),
        (f"{PLOT} --workers 0", "--workers must"),
        (f"{PLOT} --colour red", "--colour"),
        (f"{PLOT} --correction isotropc", "Did you mean 'isotropic'"),
        (f"{PLOT} --summary crossl", "CrossL needs 'first', 'second'"),
        (f"{PLOT} --summary 'crossl(001, NA)'", "--by one of"),
        (f"{PLOT} --summary 'crossl(1, NA)' --by sp", "'001'"),
        (f"{PLOT} --summary 'L(1, 2, 3)'", "Too many"),
        (f"{PLOT} --summary clarkevans --range 2", "leave out --range"),
        (f"{PLOT} --summary 'J(' ", "Cannot read"),
        (f"{PLOT} --summary g --reference theory --null thomas:1,1,1", "--reference mean"),
        (f"{PLOT} --null 'thomas(kappa=1)'", "'sigma', 'mu'"),
        (f"{PLOT} --null 'thomas(kapa=1)'", "Did you mean 'kappa'"),
        (f'{PLOT} --null \'poisson(open("made", "w"))\'', "must be a number"),
        (f'{PLOT} --subset \'open("made", "w")==1\'', "Unknown --subset column"),
        (f"{PLOT} --subset 'sp>3'", "needs a column of numbers"),
        (f"{PLOT} --subset 'dbh>59'", "at least two points"),
        (f"{PLOT} --adjust", "--null Thomas"),
        (f"{PLOT} --test pointwise", "--at"),
        (f"{PLOT} --test mad --at 1", "--range START END"),
        (f"{PLOT} --range 3 1", "--range takes"),
        (f"{PLOT} --range 3 --rmax 2", "--rmax 2 is short"),
        (f"{PLOT} --nsim 19 --envelope pointwise", "--nsim 39"),
        (f"{PLOT} --report ./stems.csv", "would overwrite the input"),
        ("cells --window stems.csv --json stems.csv", "would overwrite the --window file"),
        (f"{PLOT} --report a --json a", "would overwrite the --report file"),
        (f"{PLOT} --report absent/r.html", "folder that exists"),
        (f"{PLOT} --figure f.bmp", ".png, .svg or .pdf"),
    ],
)
def test_an_error_is_one_line_and_writes_nothing(flags, words, capsys):
    before = Path("stems.csv").read_bytes()
    assert main(["analyze", *shlex.split(flags)]) == 2
    out, err = capsys.readouterr()
    assert not out and err.count("\n") == 1 and words in err and "ppw." not in err
    assert os.listdir() == ["stems.csv"] and Path("stems.csv").read_bytes() == before


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_the_input_is_not_overwritten_through_a_link(link):
    link("stems.csv", "other")
    assert main(["analyze", "stems.csv", "--json", "other"]) == 2


def test_outputs_keep_a_backup_of_the_user_s_files_but_not_of_their_own(capsys):
    names = ["f.png", "out.json", "r.html"]
    for name in names:
        Path(name).write_text("mine")
    analyzed(f"{PLOT} --distances 9 --report r.html --figure f.png")
    said = capsys.readouterr().err
    assert all(
        f"{name}.bak" in said and Path(f"{name}.bak").read_text() == "mine" for name in names
    )
    analyzed(f"{PLOT} --distances 8 --report r.html --figure f.png")
    assert not capsys.readouterr().err and len(os.listdir()) == 7


def test_help_lists_summaries_and_models(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["analyze", "--help"])
    assert "Thomas(kappa, sigma, mu, intensity=…) *" in capsys.readouterr().out


@pytest.mark.parametrize(
    "flags",
    ["--summary 'ORing(a, b, NA)'", "--summary 'CrossL(NA, a, b, sp, none, 1, 2)'",
     "--null 'RandomShift(a, b)'"],
)  # fmt: skip
def test_a_name_that_was_split_at_its_comma_is_explained(flags, capsys):
    assert main(shlex.split(f"analyze {PLOT} --by sp {flags}")) != 0
    assert "comma goes in inner quotes" in capsys.readouterr().err
