"""The verdict, with its p-values, cautions and progress."""

from collections.abc import Callable, Iterator
from typing import Any

import traitlets

from ..._base.errors import counted, listing
from ..._base.notes import Note, find_note, gravest_first
from ...analysis.analysis import Analysis
from ...analysis.refitting import can_refit
from ...inference import MonteCarloTest
from ...inference.testing.criteria import NAMES, at_most
from ...patterns.marks import types_in
from ...patterns.resolution_notes import length_words
from ...reporting import caveats
from ...reporting.labels import format_pvalue
from ...reporting.tried import tried_notes
from ...reporting.wording import made_its_own_fit, uncertainty_words, verdict_parts
from ..base import View, script, styles
from ..base.messages import error_text
from ..worker import COMPILING_NOTE
from .live import Status
from .note_words import for_explorer
from .outcome import Outcome

_STOP = ("stop", "Stop", "Stop the work, and keep what is there.")
_RESUME = ("resume", "Go on", "Run the remaining simulations.")
_ANYWAY = ("resume", "Run anyway", "Start the work. You can stop it at any time.")
_RESET = ("reset", "Use the default settings", "Go back to L and CSR. The pattern is kept.")
_PAIR = ("pair", "Use the null model that suits", "The one for which this summary is made.")
_ORDER = ("dclf", "mad")
# Cautions that stand out as serious notes do.
_FLAGGED = (
    "fate-variants",
    "gaps-or-clusters",
    "resolution-overruled",
    "pointwise-band",
    "band-disagrees",
    "conservative",
    "not-reproduced",
    "plain-test",
)
# Only the first caution shows unasked. These can be news at any moment, as after a stray click.
_URGENT = ("points-edited", "window-edited", "borderline")
_ROUTINE = ("no-evidence", "clusters-or-trend", "not-a-scale")
# How the codes begin of a pattern's notes that bear on the p-value. Its others come later.
_OF_THE_SURVEY = ("window-", "points-", "duplicates", "resolution-", "grid-")


def _chip(test: MonteCarloTest, outcome: Outcome) -> dict[str, Any]:
    alpha, is_adjusted = outcome.analysis.alpha, test is outcome.adjusted
    name = NAMES[test.kind].short
    return {
        "kind": "adjusted" if is_adjusted else test.kind,
        "name": f"Adjusted {name}" if is_adjusted else name,
        "p": format_pvalue(test.pvalue, alpha),
        "chosen": test is outcome.test,
        "rejects": bool(at_most(test.pvalue, alpha)),
        "title": f"The {test.title}. 95% Monte Carlo interval: {uncertainty_words(test, alpha)}.",
    }


def _notes(status: Status) -> list[Note]:
    """All that bears on the status's test, the gravest first."""
    if (outcome := status.outcome) is None or outcome.test is None:
        return []
    analysis = outcome.analysis
    found = caveats(
        outcome.test, envelope=outcome.band, pattern=analysis.pattern, alpha=analysis.alpha
    )
    of_reading = [n for n in analysis.pattern.notes if not n.code.startswith(_OF_THE_SURVEY)]
    found.sort(key=lambda n: (n.code not in _URGENT, n.code in _ROUTINE, n in of_reading))
    notes = gravest_first([*status.warnings, *found])
    # An adjusted test is meant to overrule the plain one, so that is no cause for caution.
    return [note for note in notes if not (outcome.adjusted and note.code == "band-disagrees")]


def _key(note: Note) -> str:
    return f"cure {note.code} {note.cure.label if note.cure else ''}"


def _button(note: Note, status: Status) -> tuple[str, str, str] | None:
    if note.cure is None:
        return None
    if "adjust" in note.cure.changes and (status.adjusting or not can_refit(status.request.null)):
        return None
    return _key(note), note.cure.label, "Do as this note suggests."


def _remarks(outcome: Outcome, test: MonteCarloTest, notes: list[Note]) -> Iterator[Note]:
    """Those beside an adjusted test are only information, unless the band seems to deny it."""
    band, alpha = outcome.band, outcome.analysis.alpha
    if (
        band
        and band.test
        and band.test.title != test.title
        and not find_note(notes, "band-disagrees")
    ):
        pvalue = format_pvalue(band.test.pvalue, alpha)
        plain = "unadjusted " * (outcome.adjusted is not None)
        agrees = bool(band.direction) == at_most(test.pvalue, alpha)
        yield Note(
            f"The band shows the {plain}{band.test.title} (p = {pvalue}), not the test above.",
            level="info" if plain and agrees else "caution",
        )
    if outcome.adjusted is not None and made_its_own_fit(outcome.adjusted, outcome.analysis):
        yield Note("The adjusted test made its own fit, which the sentence names.")


def _judged(status: Status, outcome: Outcome, notes: list[Note]) -> dict[str, Any]:
    test, analysis = outcome.test, outcome.analysis
    if note := find_note(outcome.curves.notes, "no-test"):
        flag = ["warning", for_explorer(note), _button(note, status)]
        return {"sentence": "These choices give no test.", "flags": [flag]}
    if test is None:
        return {"flags": [["error", text, _RESET] for text in outcome.problems]}
    flagged = [note for note in notes if note.level == "serious" or note.code in _FLAGGED]
    if not flagged:
        flagged = [note for note in notes[:1] if note.level == "caution" and _button(note, status)]
    flags: list[list[Any]] = [
        [
            "error" if note.level == "serious" else "warning",
            for_explorer(note),
            _button(note, status),
        ]
        for note in flagged
    ]
    flags += [["error", text, None] for text in outcome.problems]
    remarks = list(_remarks(outcome, test, notes))
    flags += [["note", str(note), None] for note in remarks if note.level != "info"]
    plain = sorted(outcome.tests, key=lambda t: _ORDER.index(t.kind) if t.kind in _ORDER else 2)
    step = find_note(notes, "rounded")
    parts = verdict_parts(test, analysis.alpha, status.state != "final" or status.adjusting)
    cautions = [note for note in notes if note not in flagged]
    cautions += [note for note in remarks if note.level == "info"]
    is_edited = bool(cautions) and cautions[0].code.endswith("-edited")  # that stays first
    cautions[is_edited:is_edited] = tried_notes(analysis.view, listed=False)
    return {
        "sentence": " ".join(filter(None, parts)),
        "lead": parts[0] or parts[1],  # how the sentence begins, to be shown in bold
        "chips": [_chip(each, outcome) for each in ([test] if outcome.adjusted else plain)],
        "flags": flags,
        "cautions": [for_explorer(note) for note in cautions],
        "unreliable": not test.is_reliable,
        "rounding": f"rounded to {length_words(step.values['step'], test.unit)}" if step else "",
    }


def _progress(status: Status) -> dict[str, Any]:
    """`share` is None where it is not known."""
    wanted, done = status.request.nsim, status.outcome.curves.nsim if status.outcome else 0
    if status.state == "unset":
        return {"words": "", "action": None}
    if status.held:
        words, action = "", _ANYWAY
    elif status.state == "stopped":
        words, action = f"Stopped at {done:,} of {wanted:,}", _RESUME
    elif status.state == "provisional":
        words, action = f"{done:,} of {counted(wanted, 'simulation')}", _STOP
    elif status.state == "working" or status.adjusting:
        words = "Refitting simulations" if status.adjusting else "Working"
        return {"words": words, "share": status.refitted, "action": _STOP}
    else:
        words = counted(done, "simulation") if done else ""
        is_adjusted = status.outcome is not None and status.outcome.adjusted is not None
        return {"words": f"band of {done:,}" if is_adjusted else words, "action": None}
    return {"words": words, "share": done / wanted, "action": action}


def _filtered_out(analysis: Analysis) -> list[Any]:
    """The summary's types that a subset lacks."""
    pattern, by = analysis.pattern, getattr(analysis.summary, "by", None)
    if pattern._marks is None or by not in pattern._marks or not find_note(pattern.notes, "subset"):
        return []
    return [label for label in analysis.summary.types if label not in types_in(pattern._marks, by)]


def verdict_content(status: Status, notes: list[Note]) -> dict[str, Any]:
    """All that the verdict view shows of a status."""
    content: dict[str, Any] = {"state": status.state, "lagging": status.lagging}
    content |= {"progress": _progress(status), "seed": str(status.request.seed)}
    content["sudden"] = status.is_other_plot
    count = len(status.request.pattern)
    if status.outcome is not None:
        content |= _judged(status, status.outcome, notes)
    elif note := status.held:
        is_long = status.state != "unset"
        slow = "Not started, because it would take a long time."
        content["sentence"] = slow if is_long else "No verdict yet."
        content["flags"] = [["warning", for_explorer(note), _button(note, status)]]
    elif status.state == "working":
        content["sentence"] = COMPILING_NOTE if status.compiling else "Working out the result…"
    elif status.error is None:
        content["sentence"] = "Stopped before the first simulation, so there is no result."
    elif count == 0:
        content |= {"state": "empty", "sentence": "The verdict appears once there are two points."}
    elif (summary := status.request.summary).types and not (
        null := status.request.null
    ).keeps_types:
        words = (
            f"{summary.short_title} needs types, but the null model “{null.short_title}” makes "
            "points without them. Choose “Random shift” to ask whether the types lie "
            "independently, “Random labeling” to ask whether they are mixed at random among the "
            "points, or “Independent types” to give each a model such as this one."
        )
        content["flags"] = [["error", words, _PAIR]]
    elif hidden := _filtered_out(status.request):
        words = f"No point of type {listing(hidden)} is in this subset. Change the map's filter."
        content["flags"] = [["error", words, _RESET]]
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
        self.cures: dict[str, Note] = {}  # the notes behind the buttons, by action
        self.on_msg(lambda _, sent, buffers: act(sent["action"]))

    def show(self, status: Status) -> None:
        notes = _notes(status)
        curves = status.outcome.curves.notes if status.outcome else ()
        known = (*curves, *notes, status.held)
        self.cures = {_key(note): note for note in known if note and note.cure}
        self.content = verdict_content(status, notes)
