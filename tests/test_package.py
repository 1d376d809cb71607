"""What `import ppwidgets` offers and loads.

At a release, `python -m tests.test_package` records the public API that later ones must keep.
"""

import inspect
import json
import pickle
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import ppwidgets as ppw
from docs.api.write import PAGES, members, public_things, signature

RELEASED = Path(__file__).with_name("released_api.json")


def arguments(thing):
    """Each argument as "name", "name=default" or "*name=default" (by keyword only)."""
    found = signature(thing)
    return [
        ("*" if p.kind == p.KEYWORD_ONLY else "") + str(p).split("=<")[0]
        for p in (found.parameters.values() if found else ())
    ]


def public_api():
    api = {}
    for name, thing in (item for folder in PAGES for item in public_things(folder)):
        api[name] = arguments(thing)
        for member_name, member in members(thing) if inspect.isclass(thing) else ():
            api[f"{name}.{member_name}"] = arguments(member)
    return api


def keeps(old, new):
    """Whether a call that suited the old arguments means the same with the new ones."""
    positional = [argument for argument in old if not argument.startswith("*")]
    added = [argument for argument in new if argument not in old]
    optional = all("=" in argument or argument.startswith("**") for argument in added)
    return new[: len(positional)] == positional and set(old) <= set(new) and optional


def test_the_released_api_still_holds():
    now, released = public_api(), json.loads(RELEASED.read_text(encoding="utf-8"))
    for name in (
        "monte_carlo",
        "Explorer",
        "power",
    ):  # None is still CSR wherever that gives a valid test
        released[name] = [each.replace("null=CSR()", "null=None") for each in released[name]]
    assert [n for n, old in released.items() if n not in now or not keeps(old, now[n])] == []


@pytest.mark.parametrize(
    "new", [["b=1", "a"], ["a"], ["a", "b=2"], ["a", "c=0", "b=1"], ["a", "b=1", "*c"]]
)
def test_a_changed_signature_is_noticed(new):
    assert keeps(["a", "b=1"], ["a", "b=1", "*c=0"])
    assert not keeps(["a", "b=1"], new)


def test_the_package_exports_what_its_folders_do():
    from_folders = {name.split(".")[0] for f in PAGES for name, _ in public_things(f)}
    from_base = {"InputError", "Note", "PatternWarning", "__version__"}
    assert set(dir(ppw)) == from_folders | from_base
    with pytest.raises(AttributeError, match="Kest"):
        _ = ppw.Kest


@pytest.mark.filterwarnings("ignore::ppwidgets.PatternWarning")
@pytest.mark.skipif(pd.__version__ < "3", reason="its tables were pickled by pandas 3")
def test_what_release_0_1_0_pickled_still_loads():
    """The file holds every class of model, summary and result, made by that release."""
    saved = pickle.loads((RELEASED.parent / "reference" / "release_0.1.0.pickle").read_bytes())
    assert all(repr(thing) for thing in saved["things"])
    by_class = {type(thing): thing for thing in saved["things"]}
    assert by_class[ppw.CurveSet].test().pvalue == saved["pvalue"]
    assert by_class[ppw.Analysis].run().test().pvalue == saved["pvalue"]
    assert by_class[ppw.CurveSet].with_summary(ppw.G()).nsim == 19
    for kind in (ppw.MonteCarloTest, ppw.AdjustedTest, ppw.JointTest, ppw.Envelope):
        assert "p = " in ppw.verdict(by_class[kind])


def test_importing_loads_no_heavy_library_that_may_go_unused():
    code = "import sys, ppwidgets; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    heavy = {"anywidget", "ipywidgets", "matplotlib", "IPython", "pyproj", "scipy.stats", "rdata"}
    assert not heavy & set(loaded)


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in public_api().items())
    RELEASED.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
