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


def test_python_and_the_explorer_reopen_to_the_adjusted_test(analyze):
    sentence = analyze(f"{FLAGS} --null Thomas").splitlines()[0]
    analysis = ppw.Analysis.load("out.json")
    assert analysis.result().pvalue == json.loads(Path("out.json").read_text())["pvalue"]
    explorer = ppw.Explorer.load("out.json")
    explorer.wait()
    shown = explorer._verdict.content["sentence"]
    explorer.close()
    assert ppw.verdict(analysis) == shown == sentence
    assert "came from the adjusted test" in ppw.caveats(analysis.replace(adjust=None))[0]


def test_flags_that_change_the_data_or_the_fit_make_it_again(analyze):
    analyze(f"{FLAGS} --null Thomas(power=0.5)")
    direct = analyze(f"{FLAGS} --null Thomas(power=0.5) --fit-range 0.2".replace("out.", "new."))
    assert analyze("out.json --fit-range 0.2") == direct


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


def test_an_edited_fit_is_noticed(analyze):
    analyze(f"{FLAGS} --null Thomas")
    saved = ppw.Analysis.load("out.json").null
    text = Path("out.json").read_text()
    Path("out.json").write_text(text.replace(repr(saved.kappa), "40.0"))
    assert "differs from the saved one" in analyze("out.json")


def test_update_sharpens_the_trend_of_an_adjusted_test(analyze):
    flags = f"{FLAGS} --summary InhomogeneousL(bandwidth=0.3) --null InhomogeneousPoisson"
    today = analyze(f"{flags}(bandwidth=0.3)")
    assert analyze(f"{flags}(bandwidth=0.3,sharpen=False)") != today
    assert analyze("out.json --update") == today
