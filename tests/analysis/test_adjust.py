"""The adjusted test as a setting of an analysis."""

import functools
import json
from pathlib import Path

import numpy as np
import pytest

import ppwidgets as ppw

REFERENCE = Path(__file__).parents[1] / "reference"
R = np.linspace(0, 0.2, 9)
FIT = functools.partial(ppw.Thomas.fit, r=np.linspace(0, 0.2, 41), power=0.5, correction="border")


@pytest.fixture(scope="module")
def pattern():
    return ppw.Thomas(15, 0.03, 6).simulate(ppw.Rectangle(0, 1, 0, 1), rng=1)


def assert_same_test(found, expected):
    assert found._row() == expected._row()
    assert found.inner_pvalues.tolist() == expected.inner_pvalues.tolist()


def scripted(source):
    names = {}
    exec(ppw.script(source), names)
    return names["test"]


@pytest.mark.parametrize(
    ("summary", "fit"),
    [
        (ppw.L(), FIT),
        (ppw.L(), ppw.Poisson()),
        (ppw.InhomogeneousL(bandwidth=0.3), ppw.InhomogeneousPoisson(bandwidth=0.3)),
    ],
)
def test_it_is_the_adjusted_test_everywhere(pattern, summary, fit, tmp_path):
    null = fit if isinstance(fit, ppw.Model) else fit(pattern)
    judging = {"test": "dclf", "interval": (0.02, 0.15)}
    analysis = ppw.Analysis(pattern, summary, null, 39, R, 2, adjust=19, **judging)
    expected = ppw.adjusted_test(pattern, summary, fit, nsim=19, r=R, rng=2, **judging)
    analysis.save(tmp_path / "saved.json")
    reopened = ppw.Analysis.load(tmp_path / "saved.json")
    assert reopened == analysis != analysis.replace(adjust=None)
    for found in (analysis.result(), reopened.result(), scripted(analysis)):
        assert_same_test(found, expected)
    assert ppw.verdict(reopened) == ppw.verdict(expected)
    assert not {"conservative", "not-reproduced"} & {note.code for note in ppw.caveats(reopened)}
    paragraph = ppw.methods_paragraph(analysis)
    assert "19 refitted patterns" in paragraph and "conservative" not in paragraph


def test_a_result_is_kept_only_while_it_holds(pattern):
    analysis = ppw.Analysis(pattern, null=ppw.Poisson(), nsim=19, r=R, seed=1, adjust=19)
    first = analysis.result()
    assert analysis.replace(centered=False).result() is first
    assert analysis.replace(test="dclf").result().kind == "dclf"
    assert analysis.replace(adjust=5).result().nsim == 5


def test_the_cure_of_a_conservative_test(pattern):
    analysis = ppw.Analysis(pattern, null=FIT(pattern), nsim=19, r=R, seed=1)
    note = next(note for note in analysis.notes if note.code == "conservative")
    assert analysis.cured(note) == analysis.replace(adjust=99)
    assert analysis.replace(alpha=0.001).cured(note).adjust == 999


def test_too_few_refits_are_cured_by_more_refits(pattern):
    analysis = ppw.Analysis(pattern, null=ppw.Poisson(), nsim=39, r=R, seed=1, adjust=5)
    note = next(note for note in ppw.caveats(analysis) if note.code == "too-few-simulations")
    assert analysis.cured(note) == analysis.replace(adjust=19)


@pytest.mark.parametrize("null", [ppw.CSR(), ppw.Poisson(50), ppw.Thomas(15, 0.03, 6)])
def test_a_model_that_owes_nothing_to_the_data_is_refused(pattern, null):
    with pytest.raises(ppw.InputError, match="fitted to the data"):
        ppw.Analysis(pattern, null=null, adjust=99)


def test_a_finished_adjusted_test_is_described_as_it_was_run(pattern):
    test = ppw.adjusted_test(
        pattern, fit=FIT, method="dao-genton", nsim=19, nsim_inner=39, r=R, rng=1
    )
    paragraph = ppw.methods_paragraph(test)
    assert "Dao–Genton" in paragraph and "19 refitted patterns with 39 simulations" in paragraph
    assert "The Dao–Genton adjusted DCLF test of L" in ppw.report(test)
    assert_same_test(scripted(test), test)
    with pytest.raises(ppw.InputError, match="cannot change"):
        ppw.methods_paragraph(test, test="mad")


@pytest.mark.filterwarnings("ignore:The coordinates are rounded")
def test_files_of_the_first_release_give_their_adjusted_tests():
    path = REFERENCE / "analysis_version_1_adjusted.json"
    recorded, test = json.loads(path.read_text())["adjusted"], ppw.Analysis.load(path).result()
    assert (test.pvalue, test.plain_pvalue) == (recorded["pvalue"], recorded["plain_pvalue"])
    # Its Explorer did not record the result. These are the numbers that it showed.
    test = ppw.Analysis.load(REFERENCE / "analysis_version_1_explorer.json").result()
    assert (test.pvalue, test.plain_pvalue) == (0.42, 0.76)
    assert test.inner_pvalues.sum() == pytest.approx(73.81)


def test_an_adjusted_pvalue_that_is_not_reproduced_warns(pattern, tmp_path):
    path = tmp_path / "saved.json"
    ppw.Analysis(pattern, null=ppw.Poisson(), nsim=19, r=R, seed=1, adjust=19).save(path)
    data = json.loads(path.read_text())
    data["adjusted"]["pvalue"] = 0.123
    path.write_text(json.dumps(data))
    reopened = ppw.Analysis.load(path)
    with pytest.warns(ppw.PatternWarning, match="0.123"):
        reopened.result()


def test_an_own_model_is_not_adjusted_without_being_refitted(pattern):
    class Scattered(ppw.Model):
        is_estimated = True
        count: int = ppw.parameter("Points", "count")

        @classmethod
        def fit(cls, pattern):
            return cls(len(pattern))

        def draw(self, pattern, rng):
            return ppw.Poisson(self.count).simulate(pattern.window, rng)

    with pytest.raises(ppw.InputError, match="fitting function"):
        ppw.Analysis(pattern, null=Scattered.fit(pattern), adjust=19)
    with pytest.raises(ppw.InputError, match=r"fit=Scattered\.fit"):
        ppw.adjusted_test(pattern, fit=Scattered.fit(pattern))


@pytest.mark.filterwarnings("ignore::ppwidgets.PatternWarning")
def test_a_stale_fit_is_told_beside_the_adjusted_test(pattern):
    analysis = ppw.Analysis(pattern, null=FIT(pattern), nsim=19, r=R, seed=1, adjust=19)
    stale = analysis.replace(pattern=pattern[np.arange(len(pattern)) > 20])
    assert ppw.caveats(stale)[0].code == "fit-stale"
    assert ppw.methods_paragraph(stale).startswith("Unreliable")


def test_a_fit_that_draws_nothing_ignores_the_seed_of_the_refits(pattern):
    analysis = ppw.Analysis(pattern, null=FIT(pattern), nsim=19, r=R, seed=1, adjust=19)
    assert_same_test(analysis.replace(refit_seed=1).result(), analysis.result())
    with pytest.raises(TypeError):  # its script and its file could not repeat another method
        analysis.replace(seed=2).result(method="dao-genton")


def test_the_first_release_had_the_class_in_io():
    from ppwidgets.io import Analysis

    assert Analysis is ppw.Analysis
