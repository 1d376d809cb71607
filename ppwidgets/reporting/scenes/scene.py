"""All that a chart shows, as one value, so that no part of it is ever out of step."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from ..._base.notes import Noted, unreliable_words

Scene: TypeAlias = dict[str, Any]
Layer: TypeAlias = dict[str, Any]

_MOST_VERTICES = 4096


def _visible(arrays: Sequence[Any]) -> Any:
    """The indices worth drawing: each array's ends, and its extremes in each of many runs."""
    count = len(arrays[0])
    if count <= _MOST_VERTICES:
        return slice(None)
    run = -(-count * 4 // _MOST_VERTICES)
    kept = [np.array([0, count - 1])]
    for values in arrays:
        rows = np.pad(values, (0, -count % run), mode="edge").reshape(-1, run)
        for gap, pick in ((np.inf, np.argmin), (-np.inf, np.argmax)):
            within = pick(np.where(np.isnan(rows), gap, rows), axis=1)
            kept.append(np.minimum(np.arange(len(rows)) * run + within, count - 1))
    return np.unique(np.concatenate(kept))


def layer(
    kind: str,
    name: str,
    style: str,
    *,
    label: str = "",
    caption: str | None = None,
    readout: str = "",
    **arrays: Any,
) -> Layer:
    """One thing to draw. NaN leaves a gap, and an infinite limit of a band runs to the frame.

    Parameters
    ----------
    kind : {"line", "points", "band", "bars", "rule", "arrow", "dots"}
        A line or points take `x` and `y`; a band `x`, `lower` and `upper`; bars their edges `x`
        and heights `y`; upright rules, or an arrow that points right, `x` alone. Dots, which are
        for print only, are colored by `z` between two `limits`.
    name : str
        Tells it from the other layers.
    style : str
        An ink of chart.css, and of figures/drawing.py: "data", "null", "reference", "departure",
        "confidence", "0" to "8", and so on.
    label, caption, readout : str
        Its words in a live legend, in a printed one (by default the label) and beside the
        crosshair. Without them it is left out there.
    """
    columns = {key: np.asarray(values, dtype=np.float64) for key, values in arrays.items()}
    shown = _visible(list(columns.values())) if kind in ("line", "band") else slice(None)
    words = {"kind": kind, "name": name, "style": style, "label": label, "readout": readout}
    words["caption"] = label if caption is None else caption
    return words | {key: np.array(values[shown]) for key, values in columns.items()}


def axis(
    label: str,
    domain: Sequence[float] | None = None,
    *,
    log: bool = False,
    symbol: str = "r",
    hints: Sequence[str] | None = None,
    **printed: Any,
) -> dict[str, Any]:
    """Without a `domain` it spans the data. `hints` say what low and high values of y mean.

    In print, a `caption` replaces x's label, `names` name the ticks, and `is_whole` rounds them.
    """
    ends = [float(end) for end in domain] if domain and domain[0] < domain[1] else None
    return {"label": label, "domain": ends, "log": log, "symbol": symbol, "hints": hints} | printed


def scene(
    description: str,
    x: dict[str, Any],
    y: dict[str, Any],
    layers: Iterable[Layer],
    *,
    heading: str = "",
    range: Sequence[float] | None = None,
    legend: str = "inside",
    **data: Any,
) -> Scene:
    """`description` is for screen readers. `range` adds handles; `data` become data attributes.

    A printed `legend` is "inside" or at the "top", clear of the data, or else in the "corner",
    "beside" or "below".
    """
    return {
        "description": description,
        "heading": heading,
        "x": x,
        "y": y,
        "layers": list(layers),
        "range": None if range is None else [float(end) for end in range],
        "legend": legend,
        "data": data,
    }


def message_scene(text: str) -> Scene:
    """Words in place of a picture."""
    return {"message": text, "description": text}


def warned(picture: Scene, result: Noted) -> Scene:
    """The scene, with a heading that first says so if the result is unreliable."""
    words = filter(None, [unreliable_words(result.notes), picture.get("heading")])
    return picture | {"heading": " ".join(words)}
