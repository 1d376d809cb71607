"""Null distributions, and traces of tests."""

from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ...inference import AdjustedTest, BandwidthTrace, CurveSet, JointTest, MonteCarloTest, Trace
from ...inference.testing.criteria import at_most
from .. import labels
from .curves import departures, null_centering, observed_line
from .scene import Layer, Scene, axis, layer, message_scene, scene

_FARTHEST = 4  # in spans of the simulated values


def _level(x: Any, alpha: float) -> Layer:
    words = {"label": f"α = {alpha:g}", "caption": f"Level of the test ({labels.percent(alpha)})"}
    return layer("line", "critical", "reference", **words, x=x, y=np.full(len(x), alpha))


def _pvalue_axis(trace: Trace | BandwidthTrace) -> dict[str, Any]:
    return axis("p-value", (min(1 / (trace.nsim + 1), trace.alpha) / 1.5, 1.3), log=True)


def trace_scene(
    trace: Trace, pvalues: bool = False, centered: bool | None = None, label: str | None = None
) -> Scene:
    """The statistic, or the p-value, against the range's end (Baddeley et al. 2014, Fig. 5)."""
    r, low, where = trace.r, trace.critical_low, "Upper end of the range tested"
    center, y_label = np.zeros(len(r)), labels.statistic_label(trace)
    if low is not None:
        where, reaches = "Distance r", [low - trace.central, trace.critical - trace.central]
        center, y_label = null_centering(trace, trace.central, trace.reference, centered, reaches)
    if pvalues:
        values, y, layers = trace.pvalue, _pvalue_axis(trace), [_level(r, trace.alpha)]
    else:
        values, y, level = (
            trace.statistic - center,
            axis(y_label),
            labels.percent(trace.exact_alpha),
        )
        lower, upper = center if low is None else low - center, trace.critical - center
        region = f"Not rejected by the {trace.title} at the {level} level"
        words = f"{level} critical value"
        layers = [
            layer("band", "band", "null", caption=region, x=r, lower=lower, upper=upper),
            layer("line", "critical", "reference", label=words, caption="", x=r, y=upper),
            *[layer("line", "low", "reference", x=r, y=lower)] * (low is not None),
        ]
    layers += departures(r, values, trace.rejected, "Rejected", "Rejected")
    layers.append(observed_line(r, values, label or ("p-value" if pvalues else "Observed")))
    x = axis(labels.with_unit_label(where, trace.unit), (r[0], r[-1]))
    heading, legend = labels.capitalized(trace.title), "top" if low is None else "inside"
    description = f"{heading} against the {where.lower()}."
    return scene(description, x, y, layers, heading=heading, legend=legend)


def bandwidth_scene(trace: BandwidthTrace, label: str | None = None) -> Scene:
    """The p-value against the bandwidth. Each marker says what its test found."""
    h, p, heading = trace.bandwidth, trace.pvalue, labels.capitalized(trace.tests[0].title)
    layers = []
    for finding in dict.fromkeys(trace.findings):
        shown, test = (
            np.array(trace.findings) == finding,
            trace.tests[trace.findings.index(finding)],
        )
        shape = (test.direction or "both") if at_most(test.pvalue, trace.alpha) else "open"
        style, caption = shape if test.is_reliable else "unreliable", labels.capitalized(finding)
        layers.append(layer("points", finding, style, caption=caption, x=h[shown], y=p[shown]))
    x = axis(
        labels.with_unit_label("Bandwidth", trace.unit), (0.9 * h[0], 1.02 * h[-1]), symbol="h"
    )
    layers.append(_level(x["domain"], trace.alpha))
    layers.append(observed_line(h, p, "p-value") | {"style": "0", "caption": label or heading})
    if not trace.reliable.all():  # live charts have no shapes for their points
        rule = layer("rule", "unreliable", "departure", label="Unreliable", x=h[~trace.reliable])
        layers.append(rule | {"is_printed": False})
    description = f"{heading}: the p-value against the bandwidth."
    return scene(description, x, _pvalue_axis(trace), layers, heading=heading, legend="below")


def _histogram(
    values: Floats, observed: float, name: str, captions: list[str], to_scale: bool, **more: Any
) -> Scene:
    """Unless `to_scale`, an observed value that would squeeze the bars together gets an arrow."""
    values = values[np.isfinite(values)]
    low, high = float(values.min()), float(values.max())
    is_far = not to_scale and observed - high > _FARTHEST * (high - low) > 0
    marked = [observed] if np.isfinite(observed) and not is_far else []
    # Bars stay wide enough to see when the observed value is far from all of them.
    least = max(np.ptp([low, high, *marked]), 1e-6 * abs(high)) / 80 or 0.02
    width = max((high - low) / int(np.clip(np.sqrt(len(values)), 5, 30)), least)
    edges = low + width * np.arange(max(1, int(np.ceil((high - low) / width - 1e-9))) + 1)
    edges[-1] = max(edges[-1], high)
    counts, _ = np.histogram(values, edges)
    left, right = min([low, *marked]), max([edges[-1], *marked])
    ends = left - 0.03 * (right - left), right + (0.16 if is_far else 0.03) * (right - left)
    words = f"Observed: {labels.number(observed)}{', far off the scale' * is_far}"
    kind, place = ("arrow", ends[1]) if is_far else ("rule", observed)
    layers = [
        layer(
            "bars", "simulated", "null", label="Simulations", caption=captions[0], x=edges, y=counts
        ),
        layer(kind, "observed", "departure", label=words, caption=captions[1], x=[place]),
    ]
    y = axis("Number of simulations", (0, max(4, 1.05 * counts.max())), is_whole=True)
    description = f"The null distribution of the {name}. {words}."
    return scene(description, axis(name, ends), y, layers, legend="top", **more)


def distribution_scene(
    test: MonteCarloTest | JointTest,
    alpha: float = 0.05,
    label: str | None = None,
    to_scale: bool = False,
) -> Scene:
    """A histogram of the simulations' statistics, with the observed one marked."""
    name, source = labels.statistic_label(test), " of the null model"
    p = f"p = {labels.format_pvalue(test.pvalue, alpha)}"
    about: dict[str, Any] = {"heading": f"{labels.capitalized(test.title)}: {p}", "nsim": test.nsim}
    if isinstance(test, AdjustedTest):
        name, source = f"Plain p-value of the {test.plain.title}", ", each fitted and tested again"
        p = f"plain p = {labels.format_pvalue(test.plain_pvalue, alpha)}, adjusted {p}"
    captions = [f"{test.nsim:,} simulations{source}", f"{label or 'Observed'} ({p})"]
    return _histogram(test.null_distribution, test.statistic, name, captions, to_scale, **about)


def value_scene(
    curves: CurveSet, label: str | None = None, to_scale: bool = False, **data: Any
) -> Scene:
    """For curves of a single value. No test has been chosen, so no p-value is shown."""
    summary, observed = curves.summary, float(curves.observed[0])
    if not np.isfinite(observed):
        return message_scene("The summary is undefined for this pattern.")
    symbol = labels.function_name(summary)
    name = labels.with_unit_label(symbol, curves.unit, summary.unit_power if summary else 0)
    captions = [f"{curves.nsim:,} simulations of the null model", label or "Observed"]
    data |= {"heading": f"{symbol} = {labels.number(observed)}", "nsim": curves.nsim}
    picture = _histogram(curves.simulated[:, 0], observed, name, captions, to_scale, **data)
    if summary is not None and summary.is_scalar:
        low, high = summary.directions
        picture["x"] |= {"label": f"← {low}  ·  {name}  ·  {high} →", "caption": name}
    return picture
