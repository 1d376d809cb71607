"""The Python script that reproduces an analysis."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.values import Value, to_code
from ..analysis.analysis import Analysis, as_analysis
from ..analysis.settings import DEFAULTS
from ..inference import AdjustedTest, Finding
from .covariate_code import covariate_code
from .findings import as_finding, finding_script
from .pattern_code import call, listed, pattern_code, with_imports


def _distances_code(r: Any) -> str:
    if isinstance(r, str):
        return repr(r)
    r = np.asarray(r)
    start, end = float(r[0]), float(r[-1])
    if len(r) > 2 and np.array_equal(r, np.linspace(start, end, len(r))):
        return f"np.linspace({start!r}, {end!r}, {len(r)})"
    return listed([repr(value) for value in r.tolist()])


def _keywords(options: dict[str, Any]) -> list[str]:
    """Those that are not the defaults. `adjusted_test` has its own for the test and nsim."""
    usual = {name: repr(item) for name, item in DEFAULTS.items() if name not in ("test", "nsim")}
    codes = {name: to_code(item) for name, item in options.items()}
    return [f"{name}={code}" for name, code in codes.items() if code != usual.get(name)]


def _adjusted_lines(
    target: str, options: dict[str, Any], r: str, alpha: float, known: dict[Value, str]
) -> list[str]:
    """The call of an adjusted test of the script's pattern and summary."""
    options, written = dict(options), functools.partial(to_code, prefix="ppw.", known=known)
    fit = options.pop("fit")
    if fit is None or "pattern" in getattr(fit, "keywords", ()):
        raise InputError("The adjusted test used your own function to fit, which has no code.")
    if isinstance(fit, functools.partial):
        code = f"ppw.{fit.func.__self__.__name__}.fit"  # type: ignore[attr-defined]
        given = [
            f"{name}={_distances_code(item) if np.ndim(item) == 1 else written(item)}"
            for name, item in fit.keywords.items()
        ]
        line = call("fit = functools.partial", [code, *given]) if given else f"fit = {code}"
    else:
        line = f"fit = {written(fit)}"
    arguments = ["pattern", "summary", "fit", *_keywords(options), f"r={r}"]
    verdict = f"print(ppw.verdict(adjusted, alpha={alpha!r}))"
    return ["", line, call(f"{target} = ppw.adjusted_test", arguments), verdict]


def script(analysis: Any, **settings: Any) -> str:
    """A Python script that gives the very same numbers, as `curves`, `test` and `envelope`.

    A data set is loaded by name if the pattern equals it. Any other pattern is written into
    the script, compressed if it is large, so the script needs no files. An adjusted test
    is also named `adjusted`.

    Parameters
    ----------
    analysis : Analysis, CurveSet, AdjustedTest or Finding
        A finding is named `result`.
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
    if isinstance(analysis := as_finding(analysis, settings), Finding):
        return finding_script(analysis, **settings)
    return script_with(as_analysis(analysis, **settings))


def script_with(analysis: Analysis, adjusted: Sequence[AdjustedTest] = ()) -> str:
    """The script of an analysis, and of adjusted tests that go with it."""
    # Users' text enters only through repr, and never a comment, so that it cannot become code.
    choices, known = covariate_code([analysis.summary, analysis.null], analysis.pattern)
    choices += [
        f"{name} = {to_code(getattr(analysis, name), 'ppw.', known=known)}"
        for name in ("summary", "null")
    ]
    imports, lines = pattern_code(analysis.pattern)
    lines += [""] * (len(lines) > 1) + choices
    arguments = ["pattern", "summary", "null", f"nsim={analysis.nsim}", f"rng={analysis.seed}"]
    if analysis.r is not None:
        lines.append(f"r = {_distances_code(analysis.r)}")
        arguments.insert(-1, "r=r")
    arguments += ["as_recorded=False"] * (not analysis.as_recorded)
    test = [repr(analysis.test), *_keywords(analysis.test_options(analysis.test))]
    band = [repr(analysis.envelope_kind), f"alpha={analysis.alpha!r}"]
    centered = "" if analysis.centered is None else f", centered={analysis.centered}"
    lines.append(call("curves = ppw.monte_carlo", arguments))
    if analysis.adjust:
        options = analysis.adjusted_options()
        lines += _adjusted_lines("test = adjusted", options, "curves.r", analysis.alpha, known)
    else:
        verdict = f"print(ppw.verdict(test, alpha={analysis.alpha!r}))"
        lines += ["", call("test = curves.test", test), verdict]
    if analysis.has_band:
        lines += [
            call("envelope = curves.envelope", band + _keywords(analysis.test_options("mad"))),
            f"# To draw it: ppw.plot(envelope{centered})",
        ]
    for extra in adjusted:
        r = extra.curves.r
        code = "curves.r" if np.array_equal(r, analysis.run().r) else _distances_code(r)
        lines += _adjusted_lines("adjusted", extra._options, code, analysis.alpha, known)
    if any(line.startswith("fit = functools") for line in lines):
        imports.add("import functools")
    return with_imports(imports, lines)
