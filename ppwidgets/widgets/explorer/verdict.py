"""The verdict, with its p-values, cautions and progress."""

from collections.abc import Callable, Iterator
from typing import Any

import traitlets

from ..._base.errors import counted
from ...inference import MonteCarloTest
from ...inference.criteria import at_most
from ...reporting import caveats, verdict
from ...reporting.labels import format_pvalue
from ...reporting.wording import CONSERVATIVE, uncertainty_words
from ...summaries.base import as_summary
from ..base import View, script, styles
from ..base.messages import error_text
from ..map.draft import POINTS_NOTE, WINDOW_NOTE
from ..pickers.pairing import lacking_types_words, lacks_types, unchanged_words
from ..worker import COMPILING_NOTE
from .adjusting import can_adjust
from .live import Status
from .outcome import Outcome

_STOP = ("stop", "Stop", "Stop the work, and keep what is there.")
_RESUME = ("resume", "Go on", "Run the remaining simulations.")
_ADJUST = ("adjust", "Run the adjusted test", "Fit the model anew to each of many simulations.")
_RESET = ("reset", "Use the default settings", "Go back to L and CSR. The pattern is kept.")
_RELABEL = ("relabel", "Use random labeling", "Shuffle the types among the points.")
_CROSS = ("cross", "Use Cross L", "Count the neighbors of one type around those of another.")
_SHORT_NAMES = {"erl": "Rank (ERL)", "pointwise": "Pointwise"}
_ORDER = ("dclf", "mad")
_WITHIN_TYPES = "This null model also makes each type random"
# Only the first caution shows unasked. These can be news at any moment, as after a stray click.
_URGENT = (POINTS_NOTE, WINDOW_NOTE, "The Monte Carlo interval")


def _chip(test: MonteCarloTest, outcome: Outcome) -> dict[str, Any]:
    alpha, is_adjusted = outcome.analysis.alpha, test is outcome.adjusted
    name = _SHORT_NAMES.get(test.kind, test.kind.upper())
    return {
        "kind": "adjusted" if is_adjusted else test.kind,
        "name": f"Adjusted {name}" if is_adjusted else name,
        "p": format_pvalue(test.pvalue, alpha),
        "chosen": test is outcome.test,
        "rejects": bool(at_most(test.pvalue, alpha)),
        "title": f"The {test.title}. 95% Monte Carlo interval: {uncertainty_words(test, alpha)}.",
    }


def _flags(outcome: Outcome, cautions: list[str], adjusting: bool) -> Iterator[list[Any]]:
    """What must not be missed. Those that are among `cautions` are taken out of it."""
    test, band = outcome.test, outcome.band
    if band is not None and not band.is_global:
        yield ["warning", cautions.pop(0), None]
    elif band is not None and band.test and test and band.test.title != test.title:
        disagreement = [text for text in cautions if text.startswith("The band shows")]
        cautions[:] = [text for text in cautions if text not in disagreement]
        pvalue = format_pvalue(band.test.pvalue, outcome.analysis.alpha)
        plain = "unadjusted " * (outcome.adjusted is not None)
        words = f"The band shows the {plain}{band.test.title} (p = {pvalue}), not the test above."
        # An adjusted test is meant to overrule the plain one, so that is no cause for caution.
        yield (
            ["warning", disagreement[0], None]
            if disagreement and not plain
            else ["note", words, None]
        )
    for text in [text for text in cautions if text.startswith(CONSERVATIVE)]:
        cautions.remove(text)
        offered = can_adjust(outcome.analysis) and not adjusting
        yield ["warning", text, _ADJUST if offered else None]
    for text in [text for text in cautions if text.startswith(_WITHIN_TYPES)]:
        cautions.remove(text)
        yield ["warning", text, _RELABEL]
    if outcome.adjusted is not None and outcome.adjusted.null != outcome.analysis.null:
        yield ["note", "The adjusted test made its own fit, which the sentence names.", None]


def _judged(status: Status, outcome: Outcome) -> dict[str, Any]:
    flags: list[list[Any]] = [["error", text, None] for text in outcome.problems]
    test, analysis = outcome.test, outcome.analysis
    if words := unchanged_words(outcome.curves):
        action = None if as_summary(analysis.summary).types else _CROSS
        return {"sentence": "These choices give no test.", "flags": [["warning", words, action]]}
    if test is None:
        return {"flags": [[*flag[:2], _RESET] for flag in flags]}
    cautions = caveats(test, envelope=outcome.band, pattern=analysis.pattern, alpha=analysis.alpha)
    flags += _flags(outcome, cautions, status.adjusting)
    flags += [["warning", text, None] for text in status.warnings if text not in cautions]
    plain = sorted(outcome.tests, key=lambda t: _ORDER.index(t.kind) if t.kind in _ORDER else 2)
    return {
        "sentence": verdict(test, alpha=analysis.alpha, provisional=status.state != "final"),
        "chips": [_chip(each, outcome) for each in (*plain, outcome.adjusted) if each],
        "flags": flags,
        "cautions": sorted(cautions, key=lambda text: not text.startswith(_URGENT)),
    }


def _progress(status: Status) -> dict[str, Any]:
    """`share` is None where it is not known."""
    wanted, done = status.request.nsim, status.outcome.curves.nsim if status.outcome else 0
    if status.state == "stopped":
        words, action = f"Stopped at {done:,} of {wanted:,}", _RESUME
    elif status.state == "provisional":
        words, action = f"{done:,} of {counted(wanted, 'simulation')}", _STOP
    elif status.state == "working" or status.adjusting:
        words = "Refitting simulations" if status.adjusting else "Working"
        return {"words": words, "share": status.refitted, "action": _STOP}
    else:
        return {"words": counted(done, "simulation") if done else "", "action": None}
    return {"words": words, "share": done / wanted, "action": action}


def verdict_content(status: Status) -> dict[str, Any]:
    """All that the verdict view shows of a status."""
    content: dict[str, Any] = {"state": status.state, "lagging": status.lagging}
    content |= {"progress": _progress(status), "seed": str(status.request.seed)}
    content["sudden"] = status.is_other_plot
    count = len(status.request.pattern)
    if status.outcome is not None:
        content |= _judged(status, status.outcome)
    elif status.state == "working":
        content["sentence"] = COMPILING_NOTE if status.compiling else "Working out the result…"
    elif status.error is None:
        content["sentence"] = "Stopped before the first simulation, so there is no result."
    elif count == 0:
        content |= {"state": "empty", "sentence": "The verdict appears once there are two points."}
    elif lacks_types(summary := status.request.summary, type(null := status.request.null)):
        content["flags"] = [["error", lacking_types_words(summary, null), _RELABEL]]
    else:
        level, action = ("note", None) if count == 1 else ("error", _RESET)
        content["flags"] = [[level, error_text(status.error), action]]
    return content


class VerdictView(View):
    """Shows `content` as one piece, and passes the names of pressed buttons to `act`."""

    _esm = script("explorer/verdict.js")
    _css = styles("explorer/verdict.css", "explorer/explorer.css")

    content = traitlets.Dict().tag(sync=True)

    def __init__(self, act: Callable[[str], object]) -> None:
        super().__init__()
        self.on_msg(lambda _, sent, buffers: act(sent["action"]))
