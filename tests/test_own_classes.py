"""Users' own summaries and models, and the checks that `ppw.testing` makes of any class."""

import re
import subprocess
import sys
import types
from pathlib import Path

import ipywidgets
import pytest

import ppwidgets as ppw
from ppwidgets._base import values
from ppwidgets._base.errors import UnknownClass
from tests.widgets.explorer.helpers import enter, offered

OURS = [
    cls
    for base in (ppw.Summary, ppw.Model)
    for cls in values.concrete_subclasses(base)
    if not values.is_own(cls)
]
CELLS, AMACRINE = (ppw.datasets.load(name) for name in ("cells", "amacrine"))
GOOD = '''
import numpy as np
import ppwidgets as ppw

class Edge(ppw.Summary):
    """The points near the edge."""
    title = "Points near the edge"
    directions = "more central", "more marginal"
    citations = {"Lee 2020": "Lee, A. (2020). An invented paper."}
    def estimate(self, pattern, r):
        return (pattern.window.boundary_distance(pattern.xy)[:, None] <= r).sum(axis=0)

class Scatter(ppw.Model):
    title = "Scattered points"
    def draw(self, pattern, rng):
        return ppw.CSR(20).simulate(pattern.window, rng)
'''


@pytest.fixture
def run(monkeypatch):
    """Runs code as a notebook runs a cell, and forgets its classes afterward."""
    module = types.ModuleType("notebook")
    monkeypatch.setitem(sys.modules, "notebook", module)
    monkeypatch.setattr(values, "_registry", dict(values._registry))

    def run(code):
        exec(code, vars(module))
        return module

    run(GOOD)
    yield run
    ipywidgets.Widget.close_all()


def check(value, pattern=None):
    is_summary = isinstance(value, ppw.Summary)
    (ppw.testing.check_summary if is_summary else ppw.testing.check_model)(value, pattern)


@pytest.mark.parametrize("cls", OURS, ids=lambda cls: cls.__name__)
def test_our_classes_keep_the_conventions(cls):
    value = cls.suggested(AMACRINE) or cls.suggested(ppw.datasets.load("longleaf"))
    check(value)
    assert eval(values.to_code(value, "ppw.")) == value


@pytest.mark.parametrize(
    "summary",
    [
        summary.with_correction(name, CELLS)
        for summary in (ppw.L(), ppw.G(), ppw.F(), ppw.J(), ppw.ClarkEvans(), ppw.InhomogeneousK())
        for name in summary.corrections_for(CELLS)
    ],
    ids=repr,
)
def test_every_correction_keeps_them(summary):
    check(summary, CELLS)


ROWS = "def prepare(self, pattern, r): return lambda b: "
ESTIMATE = "def estimate(self, p, r): return "
BATCH = "def prepare(self, p): return lambda keys: "
DRAW = "def draw(self, p, rng): return "
FROM_KEYS = "ppw.PatternBatch.from_patterns([self.draw(p, int(k)) for k in {}])"
BROKEN_SUMMARIES = [
    ("returned shape", ESTIMATE + "r[1:]"),
    ("the shape is", ROWS + "np.zeros((1, len(r)))"),
    ("no finite value", ESTIMATE + "r * np.nan"),
    ("another row each time", ESTIMATE + "np.random.default_rng().random(len(r))"),
    ("other patterns in its batch", ROWS + "np.outer(b.counts / b.counts.max(), r)"),
    ("on the observed pattern", ROWS + "np.outer(b.counts, r) + pattern.xy.mean()"),
    ("empty pattern: ValueError",
     ROWS + "np.array([r + b.pattern(k).xy.max() for k in range(len(b))])"),
    ("one-point pattern: its row must be",
     ROWS + "np.outer(np.where(b.counts == 1, np.nan, 1), r)"),
    ("changes the other rows", ROWS + "np.outer(b.counts + b.counts.all(), r)"),
    ("its row depends on", ROWS + "np.outer(np.where(b.counts, b.counts, len(b)), r)"),
    ("circle.*TypeError", ESTIMATE + "None + 1 if isinstance(p.window, ppw.Circle) else r"),
    ("refuses every window: No", "def estimate(self, p, r): raise ppw.InputError('No.')"),
    ("default distances", "def default_distances(self, p): return np.linspace(0, p.xy.std(), 9)"),
    ("under_csr", "def under_csr(self, p, r): return r[1:]"),
    ("title", "title = ''"),
    ("describe", "def describe(self): pass"),
    ("citations", "citations = (2020,)"),
    ("symbol", "symbol = ''"),
    ("directions", "directions = 'higher'"),
    ("clustered_side", "clustered_side = 'up'"),
    ("Unknown question", "question = 'labels'"),
    ("name its types", "question = 'independence'"),
    ("null model must be", "default_null = 'CSR'"),
    ("its repr: it builds another", "def __repr__(self): return 'Edge()'"),
    ("pickling", "def __reduce__(self): return Edge, ()"),
    ("saving", "weight: object = np.sqrt\n    def __repr__(self): return 'Broken()'"),
]  # fmt: skip
BROKEN_MODELS = [
    ("must return a ppw.Pattern", DRAW + "p.xy"),
    ("circle.*outside",
     DRAW + "ppw.Pattern(ppw.CSR(50).simulate(ppw.Rectangle(0, 1.2, 0, 1), rng).xy, p.window)"),
    ("lie outside",
     BATCH + "ppw.PatternBatch(p, keys * 9.0, keys * 1.0, np.arange(len(keys) + 1))"),
    ("another window", BATCH + "ppw.CSR(0).prepare(ppw.Pattern([], ppw.Circle(0, 0, 1)))(keys)"),
    ("6 keys gave 1", BATCH + FROM_KEYS.format("keys[:1]")),
    ("the same seed gives other", DRAW + "ppw.CSR(20).simulate(p.window)"),
    ("others in its batch", BATCH + FROM_KEYS.format("sorted(keys)")),
    ("every seed", DRAW + "ppw.CSR(20).simulate(p.window, 1)"),
    ("uses_locations", "uses_locations = False\n    " + DRAW + "p[rng.random(len(p)) < 0.5]"),
    ("empty pattern: ZeroDivisionError", DRAW + "ppw.CSR(600 // len(p)).simulate(p.window, rng)"),
]  # fmt: skip
BROKEN = [("Edge", *row) for row in BROKEN_SUMMARIES] + [("Scatter", *r) for r in BROKEN_MODELS]


@pytest.mark.parametrize("parent, words, body", BROKEN, ids=[row[1] for row in BROKEN])
def test_each_fault_is_named(run, parent, words, body):
    broken = run(f"class Broken({parent}):\n    title = 'Broken'\n    {body}").Broken()
    with pytest.raises(AssertionError, match=words):
        check(broken)


def test_the_checks_need_neither_pytest_nor_assert():
    code = GOOD + (
        "import sys; ppw.testing.check_summary(Edge()); ppw.testing.check_model(Scatter())\n"
        "print('pytest' in sys.modules); Edge.title = ''; ppw.testing.check_summary(Edge())"
    )
    done = subprocess.run([sys.executable, "-O", "-c", code], capture_output=True, text=True)
    assert done.stdout.strip() == "False" and "need a title" in done.stderr


def test_the_examples_of_the_first_release_still_work(run):
    page = (Path(__file__).parent / "reference" / "extending_0.1.0.md").read_text("utf-8")
    for code in re.findall(r"```python\n(.*?)```", page, re.S):
        names = run(code)
    check(names.NearEdge(percent=True))
    check(names.Pairs(0.02))


def test_a_class_speaks_for_itself_in_the_verdict_and_the_report(run, tmp_path):
    names = run("")
    middle = ppw.Pattern(0.3 + 0.4 * CELLS.xy, CELLS.window)
    analysis = ppw.Analysis(middle, names.Edge(), nsim=39, seed=1)
    assert ppw.verdict(analysis).startswith("More central: ")
    ppw.report(analysis.replace(null=names.Scatter()), tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "(Lee 2020)" in page and "An invented paper" in page and "no script" in page.lower()
    del names.Edge.directions  # it must not be taken for a measure of clustering
    assert ppw.verdict(analysis).startswith("Lower in Edge: ")


def test_the_pickers_offer_the_latest_definition(run):
    code = """class Ring(Edge):
    title = "Ring"
    width: float = ppw.parameter("Width", "length")
    kind: str = ppw.parameter("Type", "type")"""
    for _ in range(2):
        names, picker = run(code), ppw.SummaryPicker(AMACRINE)
        assert offered(picker).count("Ring") == 1
        enter(picker, "kind", "Ring")
        assert picker.value == names.Ring(0.033, "on")
    assert "Ring" not in offered(ppw.SummaryPicker(CELLS))
    assert "Scatter" in offered(ppw.NullModelPicker(CELLS))
    assert (names.Ring.explanation, names.Edge.explanation) == ("", "The points near the edge.")


def test_the_explorer_runs_own_classes(run):
    names = run("")
    explorer = ppw.Explorer(CELLS, nsim=19)
    enter(explorer._summary_picker, "kind", "Edge")
    enter(explorer._null_picker, "kind", "Scatter")
    curves = explorer.wait()
    explorer.close()
    assert (curves.summary, curves.null) == (names.Edge(), names.Scatter())


def test_a_file_reopens_only_where_its_class_is_defined(run, tmp_path):
    analysis = ppw.Analysis(CELLS, run("").Edge(), nsim=19, seed=1)
    analysis.save(path := tmp_path / "analysis.json")
    del values._registry["Edge", True]
    with pytest.raises(ppw.InputError, match=r"'Edge'.*Define or import it") as caught:
        ppw.Analysis.load(path)
    assert "damaged" not in str(caught.value)
    run(GOOD)
    assert ppw.Analysis.load(path).result().pvalue == analysis.result().pvalue


def test_a_class_with_one_of_our_names_is_never_taken_for_ours(run):
    own = run("class K(Edge):\n    title = 'My K'").K()
    data = values.to_data(own)
    assert values.from_data(data) == own and values.from_data(values.to_data(ppw.K())) == ppw.K()
    del values._registry["K", True]
    with pytest.raises(UnknownClass, match="'K'"):
        values.from_data(data)


def test_no_module_is_imported_for_a_file_and_old_files_find_users_classes(run):
    with pytest.raises(UnknownClass):
        values.from_data({"class": "this.s", "module": "this", "arguments": {}})
    assert "this" not in sys.modules
    assert values.from_data({"class": "Edge", "arguments": {}}) == run("").Edge()


def test_a_pattern_file_names_its_unknown_window(run, tmp_path):
    window = run("class Plot(ppw.Rectangle): pass").Plot(0, 1, 0, 1)
    ppw.write(ppw.Pattern(CELLS.xy, window), path := tmp_path / "plot.csv")
    assert ppw.read(path).window == window
    del values._registry["Plot", True]
    with pytest.raises(UnknownClass, match="'Plot'"):
        ppw.read(path)


@pytest.mark.filterwarnings("ignore::ppwidgets.PatternWarning")
@pytest.mark.parametrize(
    "body, null, serious",
    [
        ("question = 'labeling'", ppw.RandomLabeling(), "no-test"),
        ("types = ('on', 'off')", ppw.RandomShift("on"), "summary-depends-on-window"),
        ("default_null = ppw.Poisson(150)", ppw.Poisson(150), None),
        ("default_null = ppw.InhomogeneousPoisson()",
         ppw.InhomogeneousPoisson(), "mismatched-null"),
    ],
)  # fmt: skip
def test_a_summary_names_its_null_and_the_pairing_is_still_judged(run, body, null, serious):
    curves = ppw.monte_carlo(AMACRINE, run(f"class Own(Edge): {body}").Own(), nsim=19, rng=1)
    assert curves.null == null
    assert [note.code for note in curves.notes if note.level == "serious"][:1] == [serious] * bool(
        serious
    )


@pytest.mark.parametrize(
    "code", ["class Own(ppw.Summary): pass", "class Own(ppw.L): estimate = Edge.estimate"]
)
def test_a_missing_or_ignored_hook_is_refused(run, code):
    with pytest.raises(TypeError, match="estimate"):
        run(code).Own()
