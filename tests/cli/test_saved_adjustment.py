import json
from pathlib import Path

import pytest

import ppwidgets as ppw
from ppwidgets.cli import main

FLAGS = "redwood --nsim 39 --seed 3 --distances 20 --adjust 19 --json out.json"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def analyze(capsys):
    def printed(flags):
        assert main(["analyze", *flags.split()]) == 0
        return capsys.readouterr().out

    return printed


@pytest.mark.parametrize(
    "null", ["Thomas(power=0.5) --fit-range 0.2", "Poisson", "InhomogeneousPoisson(bandwidth=0.3)"]
)
def test_a_file_saved_after_adjust_reruns_the_adjusted_test(analyze, null):
    first = analyze(f"{FLAGS} --null {null}")
    assert "two-stage" in first.splitlines()[0]
    assert analyze("out.json --json again.json") == first
    assert Path("again.json").read_text() == Path("out.json").read_text()


def test_flags_change_the_saved_adjusted_test(analyze):
    analyze(f"{FLAGS} --null Poisson")
    changed = analyze("out.json --test dclf --adjust 20")
    assert "two-stage DCLF" in changed and "(20 simulations" in changed and "differs" not in changed
    assert "adjusted" not in analyze("out.json --null CSR")
    assert "verdict came from the adjusted test" in analyze("out.json --null Poisson")


def test_python_says_that_it_reopens_to_the_plain_test(analyze):
    analyze(f"{FLAGS} --null Poisson")
    analysis = ppw.Analysis.load("out.json")
    with pytest.warns(ppw.PatternWarning, match=r"adjusted test, with p = 0\.05\. To repeat"):
        analysis.result()
    assert "came from the adjusted test" in ppw.caveats(analysis)[0]


def test_an_edited_adjusted_record_is_noticed(analyze):
    analyze(f"{FLAGS} --null Poisson")
    data = json.loads(Path("out.json").read_text())
    data["adjusted"]["pvalue"] = 0.35
    Path("out.json").write_text(json.dumps(data))
    assert "the file records p = 0.35" in analyze("out.json")
    data["adjusted"]["null_flag"] = 7
    Path("out.json").write_text(json.dumps(data))
    with pytest.raises(ppw.InputError, match="damaged"):
        ppw.Analysis.load("out.json")


def test_a_fit_that_comes_out_otherwise_is_noticed(analyze):
    analyze(f"{FLAGS} --null Thomas")
    saved = ppw.Analysis.load("out.json").null
    text = Path("out.json").read_text()
    Path("out.json").write_text(text.replace(repr(saved.kappa), "40.0"))
    assert "the file records Thomas(kappa=40.0" in analyze("out.json")


def test_the_explorer_s_adjusted_test_is_not_dropped_in_silence(analyze):
    cells = ppw.datasets.load("cells")
    ppw.Analysis(cells, null=ppw.Poisson(), nsim=19, view={"adjusted": True}).save("out.json")
    assert "open the file in the Explorer" in analyze("out.json")
