"""The words and the pictures of a pooled curve and a pooled test."""

from typing import Any

import numpy as np

from .._base.errors import counted
from .._base.notes import Note, find_note
from ..inference import PooledCurve, PooledTest
from ..inference.replicates.weights import WEIGHT_WORDS, weighting
from ..inference.testing.criteria import NAMES
from ..summaries import K, L, Summary
from ..summaries.second_order import AsL
from . import labels
from .findings import Account, account_of
from .labels import capitalized, number, percent, span_words
from .methods_text import _test, citations_of, estimate_sentence
from .page import result_row
from .references import Bibliography
from .scenes import Scene, curves, outcomes
from .scenes.results import scene_of
from .scenes.scene import axis, layer, scene
from .wording import verdict_parts

_MOST_LINES = 100


def _pooling(result: PooledCurve | PooledTest, summary: Summary, book: Bibliography) -> list[str]:
    scale = " as K" * isinstance(summary, AsL)
    how = book.cite(WEIGHT_WORDS[weighting(summary)], ["Baddeley et al. 1993"])
    left = find_note(result.notes, "patterns-left-out")
    return [
        *filter(None, [find_note(result.notes, "corners-left-out")]),
        estimate_sentence(summary, result.r, result.pattern.unit, book),
        f"We averaged the patterns' estimates{scale}, {how}.",
        *([f"We left out {_count(left, 'names')} with too few points."] if left else []),
    ]


def _count(note: Note, key: str = "patterns") -> str:
    return counted(len(note.values[key]), "pattern")


def _simulating(result: PooledTest, book: Bibliography) -> list[str]:
    null, nsim = result.null, len(result.simulated)
    sentences = [
        f"The null model was {book.cite(null.describe(), citations_of(null))}.",
        f"We simulated each pattern {counted(nsim, 'time')} in its own window, and pooled the "
        "simulations in the same way.",
    ]
    for code, words in (
        ("rounded", "The simulations of {} were rounded as their data are."),
        ("points-rounded", "In {} we first moved some points onto that grid."),
        ("points-held", "In {} they kept some points at the edge in place."),
    ):
        sentences += [words.format(_count(n)) for n in [find_note(result.notes, code)] if n]
    return sentences


@account_of.register
def _(result: PooledTest, alpha: float, book: Bibliography) -> Account:
    test, band, summary = result.test, result.envelope, result.arguments["summary"]
    method = [
        *_pooling(result, summary, book),
        *_simulating(result, book),
        *_test(test, alpha, book),
    ]
    if test.is_conservative:
        method.append(
            "Because the null model was estimated from the data, the test is conservative."
        )
    caption = f"The pooled {summary.symbol} of the data, and of the simulations."
    if band is not None:
        name = labels.envelope_label(band)
        method.append(f"The figure shows the {book.cite(name, NAMES[band.kind].citations[:1])}.")
        caption = f"The pooled {summary.symbol}, with the {name}. It is not a confidence band."
    header = ["Test", "Distances", "Statistic", "p", "Monte Carlo interval", "Simulations"]
    verdict = " ".join(verdict_parts(test, alpha)[1:])
    return Account("Pooled test", verdict, method, caption, [header, result_row(test, alpha)])


@scene_of.register
def _(result: PooledTest, centered: bool | None, by: Any, label: str | None) -> Scene:
    if len(result.r) == 1:
        return outcomes.value_scene(result.curves, label, to_scale=True)
    return scene_of(result.envelope or result.curves, centered, by, label or "Pooled")


def _band_words(result: PooledCurve) -> str:
    return f"{percent(result.confidence)} pointwise confidence band"


def _replicates(result: PooledCurve) -> str:
    subject = result.arguments["subject"]
    return f"{result.replicates:,} {f'values of {subject!r}' if subject else 'patterns'}"


@account_of.register
def _(result: PooledCurve, alpha: float, book: Bibliography) -> Account:
    summary, r, unit = result.summary, result.r, result.pattern.unit
    pooled = f"{summary.symbol} pooled over {counted(int((result.weights > 0).sum()), 'pattern')}"
    source = f"from the variation between {_replicates(result)}"
    verdict = (
        f"This is {pooled} {span_words((r[0], r[-1]), unit)}, with a {_band_words(result)} "
        f"{source}. The band holds at one distance chosen in advance, and is no test of the range."
    )
    if len(r) == 1:
        value, low, high = (number(v[0]) for v in (result.estimate, result.lower, result.upper))
        at = "" if summary.is_scalar else f" {span_words((r[0], r[0]), unit)}"
        interval = f"{percent(result.confidence)} confidence interval {low} to {high}, {source}"
        interval = "no interval: too few replicates vary" if low == "nan" else interval
        verdict = f"{pooled} is {value}{at} ({interval})."
    interval = book.cite("a t interval with a robust variance", ["Bell and McCaffrey 2002"])
    method = [
        *_pooling(result, summary, book),
        f"The {_band_words(result)} is {interval}, {source}.",
    ]
    if isinstance(summary, K | L):
        method.append("We extended it by the first-order bias of estimating the intensities.")
    shown = np.unique(np.linspace(0, len(r) - 1, 5).astype(int)[len(r) > 5 :])
    frame = result.to_frame().iloc[shown, int(summary.is_scalar) :].rename(columns=capitalized)
    cells = [["–" if np.isnan(cell) else number(cell) for cell in row] for row in frame.to_numpy()]
    table = [[name.replace("R", "r") for name in frame.columns], *cells]
    caption = f"Each pattern's {summary.symbol}, and the pooled one with its {_band_words(result)}."
    return Account("Pooled curve", verdict, method, caption, table)


@scene_of.register
def _(result: PooledCurve, centered: bool | None, by: Any, label: str | None) -> Scene:
    r, theory, unit, words = result.r, result.theoretical, result.pattern.unit, _band_words(result)
    center, y_label = labels.centering(result.summary, unit, r, theory, centered, "theory")
    # Patterns of a few points have wild curves, which would set the scale and count for nothing.
    order, count = np.argsort(-result.weights), int(np.count_nonzero(result.weights))
    shown = order[: min(np.searchsorted(result.weights[order].cumsum(), 0.99) + 1, _MOST_LINES)]
    layers = [layer("line", "own", "inner", x=r, y=row) for row in result.curves[shown] - center]
    some = f"The {len(shown)} weightiest of " * (len(shown) < count)
    layers[0]["caption"] = f"{some}{count:,} patterns"
    limits: dict[str, Any] = {"lower": result.lower - center, "upper": result.upper - center}
    layers += [
        layer("band", "confidence", "confidence", label=words, readout="Band", x=r, **limits),
        curves.observed_line(r, result.estimate - center, label or "Pooled"),
        *([] if theory is None else [curves._reference(r, theory - center, "csr")]),
    ]
    distance = labels.distance_label(unit, r[-1])
    x = axis("" if result.summary.is_scalar else distance, (r[0], r[-1]))
    return scene(f"{y_label} of each pattern, and pooled, with a band.", x, axis(y_label), layers)
