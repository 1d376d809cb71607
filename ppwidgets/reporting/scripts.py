"""The Python script that reproduces an analysis."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.values import to_code
from .._base.version import __version__
from ..analysis.analysis import Analysis, as_analysis
from ..inference import AdjustedTest
from .pattern_code import call, listed, pattern_code

_DEFAULTS = {
    "interval": None, "reference": "mean", "alternative": "two-sided", "studentize": False,
    "as_recorded": True,
}  # fmt: skip


def _distances_code(r: Any) -> str:
    if isinstance(r, str):
        return repr(r)
    r = np.asarray(r)
    start, end = float(r[0]), float(r[-1])
    if len(r) > 2 and np.array_equal(r, np.linspace(start, end, len(r))):
        return f"np.linspace({start!r}, {end!r}, {len(r)})"
    return listed([repr(value) for value in r.tolist()])


def _judging_code(analysis: Analysis, kind: str) -> list[str]:
    options = analysis.test_options(kind).items()
    return [f"{name}={value!r}" for name, value in options if value != _DEFAULTS.get(name)]


def _adjusted_lines(analysis: Analysis, adjusted: AdjustedTest) -> list[str]:
    """The call that made an adjusted test of the analysis's pattern and summary."""
    fit, r = adjusted._fit, adjusted.curves.r
    if fit is None or "pattern" in getattr(fit, "keywords", ()):
        raise InputError("The adjusted test used your own function to fit, which has no code.")
    if isinstance(fit, functools.partial):
        to_code(adjusted.null)  # refuses a user's own class
        code = f"ppw.{type(adjusted.null).__name__}.fit"
        given = [
            f"{name}={_distances_code(item) if np.ndim(item) == 1 else to_code(item, 'ppw.')}"
            for name, item in fit.keywords.items()
        ]
        lines = [call("fit = functools.partial", [code, *given]) if given else f"fit = {code}"]
    else:
        lines = [f"fit = {to_code(fit, 'ppw.')}"]
    options = {"method": adjusted.method, "test": adjusted.kind, "nsim": adjusted.nsim}
    options |= {"nsim_inner": adjusted.plain.nsim, **adjusted._judging, "rng": adjusted.seed}
    arguments = ["pattern", "summary", "fit"] + [
        f"{name}={code}"
        for name, item in options.items()
        if (code := to_code(item)) != repr(_DEFAULTS.get(name))
    ]
    is_same = np.array_equal(r, analysis.run().r)
    arguments.append(f"r={'curves.r' if is_same else _distances_code(r)}")
    verdict = f"print(ppw.verdict(adjusted, alpha={analysis.alpha!r}))"
    return ["", *lines, call("adjusted = ppw.adjusted_test", arguments), verdict]


def script(analysis: Any, **settings: Any) -> str:
    """A Python script that gives the very same numbers, as `curves`, `test` and `envelope`.

    A data set is loaded by name if the pattern equals it. Any other pattern is written into
    the script, compressed if it is large, so the script needs no files.

    Parameters
    ----------
    analysis : Analysis or CurveSet
    **settings
        Arguments of `Analysis`, such as ``test="dclf"``.

    Examples
    --------
    >>> print(ppw.script(ppw.Analysis(ppw.datasets.load("cells"), seed=1)))  # doctest: +ELLIPSIS
    # ...
    pattern = ppw.datasets.load('cells')
    summary = ppw.L(correction='isotropic')
    null = ppw.CSR()
    curves = ppw.monte_carlo(pattern, summary, null, nsim=999, rng=1)
    ...
    """
    return script_with(as_analysis(analysis, **settings))


def script_with(analysis: Analysis, adjusted: Sequence[AdjustedTest] = ()) -> str:
    """The script of an analysis, and of adjusted tests that go with it."""
    # Users' text enters only through repr, and never a comment, so that it cannot become code.
    choices = [
        f"{name} = {to_code(getattr(analysis, name), 'ppw.')}" for name in ("summary", "null")
    ]
    imports, lines = pattern_code(analysis.pattern)
    lines += [""] * (len(lines) > 1) + choices
    arguments = ["pattern", "summary", "null", f"nsim={analysis.nsim}", f"rng={analysis.seed}"]
    if analysis.r is not None:
        lines.append(f"r = {_distances_code(analysis.r)}")
        arguments.insert(-1, "r=r")
    arguments += ["as_recorded=False"] * (not analysis.as_recorded)
    test = [repr(analysis.test), *_judging_code(analysis, analysis.test)]
    band = [repr(analysis.envelope_kind), f"alpha={analysis.alpha!r}"]
    centered = "" if analysis.centered is None else f", centered={analysis.centered}"
    lines += [
        call("curves = ppw.monte_carlo", arguments),
        "",
        call("test = curves.test", test),
        f"print(ppw.verdict(test, alpha={analysis.alpha!r}))",
    ]
    if analysis.has_band:
        lines += [
            call("envelope = curves.envelope", band + _judging_code(analysis, "mad")),
            f"# To draw it: ppw.plot(envelope{centered})",
        ]
    lines += [line for test in adjusted for line in _adjusted_lines(analysis, test)]
    if any(line.startswith("fit = functools") for line in lines):
        imports.add("import functools")
    if any("np." in line for line in lines):
        imports.add("import numpy as np")
    standard = sorted(line for line in imports if " as " not in line)
    others = [*sorted(imports.difference(standard)), "import ppwidgets as ppw"]
    header = [f"# Written by ppwidgets {__version__}.", *standard, *[""] * bool(standard), *others]
    return "\n".join([*header, "", *lines, ""])
