"""Summary functions, alone or among simulations, envelopes and confidence bands."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ..._base.arrays import Bools, Floats
from ..._base.errors import InputError
from ...inference import ConfidenceBand, CurveSet, Envelope
from ...summaries import Curve
from ..labels import (
    REFERENCE_LABELS,
    capitalized,
    centering,
    distance_label,
    envelope_label,
    function_name,
    percent,
    with_unit_label,
)
from .style import (
    BLUE,
    GRAY,
    INK,
    ORANGE,
    PALE,
    REFERENCE_LINE,
    Entry,
    Style,
    label_axes,
    legend_clear_of_data,
    line_style,
    series_count,
)

_MOST_SIMULATED_LINES = 199
_CSR_LABEL = "Complete spatial randomness"


def data_line(ax: Axes, r: Floats, values: Floats, **style: Any) -> Any:
    """A line of results: black if it is the first in the axes. A lone value becomes a dot."""
    earlier = series_count(ax)
    style = {**(line_style(earlier) if earlier else {"color": INK}), **style}
    if len(r) == 1:
        style.setdefault("marker", "o")
    return ax.plot(r, values, **{"linewidth": 1.4, "zorder": 3, "gid": "observed", **style})[0]


def reference_line(ax: Axes, r: Floats, values: Floats) -> Any:
    marker: Style = {"marker": "_", "markersize": 14} if len(r) == 1 else {}
    return ax.plot(r, values, zorder=2, **REFERENCE_LINE, **marker)[0]


def shade(ax: Axes, r: Floats, lower: Floats, upper: Floats, **style: Any) -> Any:
    """Fill a band. An infinite limit reaches the edge of the plot, so draw the lines first."""
    style = {"facecolor": PALE, "linewidth": 0, "zorder": 1, **style}
    if len(r) == 1:
        r = r[0] + np.array([-1, 1]) * 0.05 * (abs(r[0]) or 1)
        lower, upper = np.repeat(lower, 2), np.repeat(upper, 2)
        ax.update_datalim([(r[0] - 4 * (r[1] - r[0]), 0), (5 * r[1] - 4 * r[0], 0)], updatey=False)
    limits = np.concatenate([lower, upper])
    finite = limits[np.isfinite(limits)]
    ax.update_datalim([(r[0], value) for value in finite[np.argsort(finite)[[0, -1]]]]
                      if finite.size else [])  # fmt: skip
    ax.autoscale_view()
    bottom, top = ax.get_ylim()
    if np.isinf(limits).any():
        ax.set_ylim(bottom, top)
    far = 10 * (top - bottom)
    lower, upper = np.maximum(lower, bottom - far), np.minimum(upper, top + far)
    return ax.fill_between(r, lower, upper, **style)


def finish(ax: Axes, entries: Sequence[Entry], x: str, y: str, *, below: bool = True) -> None:
    """Label the axes and add the legend."""
    label_axes(ax, x, y)
    if not x:  # a summary that is one number has no distances
        ax.set_xticks([])
    ax.margins(x=0.01)
    ax.spines[["top", "right"]].set_visible(False)
    legend_clear_of_data(ax, entries, below=below)


def _x_label(result: Curve | Envelope) -> str:
    return "" if result.summary and result.summary.is_scalar else distance_label(result.unit)


def _curve_names(curves: Sequence[Curve]) -> list[str]:
    """The shortest names that tell the curves apart."""
    summaries = [curve.summary for curve in curves]
    for name in (
        function_name,
        lambda summary: capitalized(summary.correction_words),
        lambda summary: f"{function_name(summary)}, {summary.correction_words}",
        lambda summary: capitalized(summary.describe()),
    ):
        if len(set(names := [name(summary) for summary in summaries])) == len(curves):
            return names
    return [f"Curve {number + 1}" for number in range(len(curves))]


def draw_curves(
    ax: Axes, curves: Sequence[Curve], names: Sequence[str] | None, centered: bool | None
) -> None:
    """One or more estimates, with their curve under complete spatial randomness."""
    if len({curve.unit for curve in curves}) > 1:
        raise InputError("These curves have different units. Rescale the patterns to one unit.")
    if centered is None and len({curve.summary.unit_power for curve in curves}) > 1:
        centered = False
    if names is None:
        names = _curve_names(curves)
        if len(curves) == 1:
            names = [f"{names[0]}, {curves[0].summary.correction_words}"]
    entries: list[Entry] = []
    labels, theories = set(), list[tuple[Floats, Floats]]()
    for curve, name in zip(curves, names, strict=True):
        r, theory = curve.r, curve.theoretical
        base, label = centering(curve.summary, curve.unit, r, theory, centered, "theory")
        labels.add(label)
        style = line_style(series_count(ax)) if len(curves) > 1 else {}
        entries.append((data_line(ax, r, curve.values - base, **style), name))
        if theory is not None and not any(
            np.array_equal(r, seen) and np.array_equal(theory - base, values, equal_nan=True)
            for seen, values in theories
        ):
            theories.append((r, theory - base))
    entries += [(reference_line(ax, *theory), _CSR_LABEL) for theory in theories][:1]
    finish(ax, entries, _x_label(curves[0]), _shared_label(labels, curves, centered))


def _shared_label(labels: set[str], curves: Sequence[Curve], centered: bool | None) -> str:
    if len(labels) == 1:
        return labels.pop()
    powers = {curve.summary.unit_power for curve in curves}
    if powers == {1}:
        return with_unit_label("L(r)" if centered is False else "L(r) − r", curves[0].unit)
    name = "Estimate − theory" if centered else "Estimate"
    return with_unit_label(name, curves[0].unit, powers.pop() if len(powers) == 1 else 0)


def draw_curve_set(ax: Axes, curves: CurveSet, centered: bool | None, label: str | None) -> None:
    """The observed curve over the simulated ones."""
    r = curves.r
    base, y_label = centering(curves.summary, curves.unit, r, curves.mean, centered)
    shown = curves.simulated[:_MOST_SIMULATED_LINES] - base
    lines = LineCollection(
        [np.column_stack([r, row]) for row in shown], colors=GRAY, linewidths=0.5, alpha=0.3
    )
    ax.add_collection(lines)
    count = f"{len(shown)} of {curves.nsim:,}" if len(shown) < curves.nsim else str(curves.nsim)
    entries: list[Entry] = [
        (data_line(ax, r, curves.observed - base), label or "Observed"),
        (lines, f"{count} simulation{'s' * (curves.nsim > 1)} of the null model"),
    ]
    if curves.theoretical is not None:
        theory = reference_line(ax, r, curves.theoretical - base)
        theory.set(color=BLUE, linewidth=1.2)
        entries.append((theory, REFERENCE_LABELS["theory"]))
    finish(ax, entries, distance_label(curves.unit), y_label)


def mark_departures(ax: Axes, r: Floats, values: Floats, outside: Bools) -> Any:
    """A broad stroke behind the curve where it is outside; a dot if that is one distance alone."""
    alone = outside & ~np.append(outside[1:], False) & ~np.append(False, outside[:-1])
    return ax.plot(
        r,
        np.where(outside, values, np.nan),
        color=ORANGE,
        linewidth=5,
        solid_capstyle="round",
        zorder=2.5,
        **(
            {"marker": "o", "markersize": 10 if len(r) == 1 else 5, "markevery": alone.tolist()}
            if alone.any()
            else {}
        ),
    )[0]


def draw_envelope(ax: Axes, envelope: Envelope, centered: bool | None, label: str | None) -> None:
    """The band, the reference curve and the observed curve, marked where it leaves the band."""
    r, unit = envelope.r, envelope.unit
    base, y_label = centering(
        envelope.summary, unit, r, envelope.central, centered, envelope.reference
    )
    observed = envelope.observed - base
    overlay = {"facecolor": line_style(series_count(ax))["color"], "alpha": 0.2}
    overlay = overlay if series_count(ax) else {}
    line = data_line(ax, r, observed)
    central = reference_line(ax, r, envelope.central - base)
    band = shade(ax, r, envelope.lower - base, envelope.upper - base, **overlay)
    source = f" ({envelope.nsim:,} simulations)" if envelope.nsim else ""
    entries: list[Entry] = [
        (line, label or "Observed"),
        (central, REFERENCE_LABELS[envelope.reference]),
        (band, capitalized(envelope_label(envelope)) + source),
    ]
    if envelope.outside.any():
        entries.append((mark_departures(ax, r, observed, envelope.outside), "Outside the envelope"))
    finish(ax, entries, _x_label(envelope), y_label)


def draw_confidence_band(
    ax: Axes, band: ConfidenceBand, centered: bool | None, label: str | None
) -> None:
    """Blue and outlined, so that it is not taken for an envelope."""
    r = band.r
    base, y_label = centering(band.summary, band.unit, r, band.theoretical, centered, "theory")
    color = line_style(series_count(ax))["color"]
    entries: list[Entry] = [(data_line(ax, r, band.estimate - base), label or "Estimate")]
    if band.theoretical is not None:
        entries.append((reference_line(ax, r, band.theoretical - base), _CSR_LABEL))
    style = {"facecolor": (color, 0.2), "edgecolor": color, "linewidth": 0.6}
    kind = "global" if band.is_global else "pointwise"
    name = f"{percent(band.confidence)} {kind} bootstrap confidence band"
    entries.append((shade(ax, r, band.lower - base, band.upper - base, **style), name))
    finish(ax, entries, distance_label(band.unit), y_label)
