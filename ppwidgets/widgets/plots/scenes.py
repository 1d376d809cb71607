"""Results of the core as scenes. The only arithmetic is subtracting a center and binning."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.arrays import Bools, Floats
from ..._base.notes import Noted, unreliable_words
from ...inference import AdjustedTest, ConfidenceBand, CurveSet, Envelope, MonteCarloTest, Trace
from ...reporting import labels
from ...summaries.curve import Curve
from ..charts import Scene, axis, layer, message_scene, scene

_MOST_BINS = 60
_FARTHEST = 4  # in spans of the simulated values


def _distance_axis(r: Floats, unit: str | None) -> dict[str, Any]:
    return axis(labels.distance_label(unit), (r[0], r[-1]))


def _observed(r: Floats, values: Floats, label: str = "Observed") -> dict[str, Any]:
    return layer("line", "observed", "data", label=label, readout=label, x=r, y=values)


def _departures(r: Floats, values: Floats, flags: Bools, label: str) -> list[dict[str, Any]]:
    marked = np.where(flags, values, np.nan)
    return [layer("line", "departures", "departure", label=label, x=r, y=marked)] * bool(
        flags.any()
    )


def _band_layers(band: Envelope, center: Floats) -> list[dict[str, Any]]:
    limits = {"lower": band.lower - center, "upper": band.upper - center}
    words = labels.envelope_label(band)
    return [
        layer("band", "band", "null", label=words, readout="Band", x=band.r, **limits),
        *_departures(band.r, band.observed - center, band.outside, "Outside"),
    ]


def envelope_scene(
    curves: CurveSet | Envelope,
    band: Envelope | None,
    *,
    reference: str = "mean",
    centered: bool | None = None,
    interval: Any = None,
    **data: Any,
) -> Scene:
    """The whole observed curve, and the band where it applies. A `CurveSet` gets range handles."""
    r, summary, handles = curves.r, curves.summary, None
    if isinstance(curves, CurveSet):
        reference = "mean" if curves.theoretical is None else reference
        central = curves.mean if reference == "mean" else np.asarray(curves.theoretical)
        ends = zip(interval or (None, None), (r[0], r[-1]), strict=True)
        handles = np.clip(
            [edge if end is None else end for end, edge in ends], r[0], r[-1]
        ).tolist()
    else:
        reference, central = curves.reference, curves.central
    center, y_label = labels.centering(summary, curves.unit, r, central, centered, reference)
    words = "Null mean" if reference == "mean" else "Null theory"
    layers = [
        *([] if band is None else _band_layers(band, center[np.searchsorted(r, band.r)])),
        layer("line", "reference", "reference", label=words, x=r, y=central - center),
        _observed(r, curves.observed - center),
    ]
    description = f"{y_label} against distance."
    if band is not None:
        outcome = "leaves" if band.direction else "stays inside"
        description += f" The observed curve {outcome} the {labels.envelope_label(band)}."
    hints = [words.rstrip(",") for words in summary.directions] if summary else None
    y = axis(y_label, hints=hints)
    x = _distance_axis(r, curves.unit)
    return scene(description, x, y, layers, range=handles, nsim=curves.nsim, **data)


def curves_scene(curves: Sequence[Curve], names: Sequence[str], centered: bool | None) -> Scene:
    """Estimates of one summary, overlaid. The first gives the axis and the theory."""
    first = curves[0]

    def centering(curve: Curve) -> tuple[Floats, str]:
        place = (curve.summary, curve.unit, curve.r, curve.theoretical)
        return labels.centering(*place, centered, "theory")

    center, y_label = centering(first)
    layers = []
    for k, (curve, name) in enumerate(zip(curves, names, strict=True)):
        values = curve.values - centering(curve)[0]
        layers.append(
            layer("line", name, str(k % 9), label=name, readout=name, x=curve.r, y=values)
        )
    if first.theoretical is not None:
        theory = first.theoretical - center
        layers.append(layer("line", "reference", "reference", label="CSR", x=first.r, y=theory))
    x = _distance_axis(max((curve.r for curve in curves), key=lambda r: r[-1]), first.unit)
    return scene(f"{y_label} against distance: {', '.join(names)}.", x, axis(y_label), layers)


def confidence_scene(band: ConfidenceBand, centered: bool | None) -> Scene:
    r, theory = band.r, band.theoretical
    center, y_label = labels.centering(band.summary, band.unit, r, theory, centered, "theory")
    kind = "global" if band.is_global else "pointwise"
    words = f"{labels.percent(band.confidence)} {kind} bootstrap confidence band"
    limits = {"lower": band.lower - center, "upper": band.upper - center}
    layers = [
        layer("band", "confidence", "confidence", label=words, readout="Band", x=r, **limits),
        _observed(r, band.estimate - center, "Estimate"),
    ]
    if theory is not None:
        layers.append(layer("line", "reference", "reference", label="CSR", x=r, y=theory - center))
    return scene(
        f"{y_label} with its {words}.", _distance_axis(r, band.unit), axis(y_label), layers
    )


def trace_scene(trace: Trace, pvalues: bool = False) -> Scene:
    """The statistic and its critical value, or the p-value and alpha, against the range's end."""
    r = trace.r
    values, limits = trace.statistic, {"critical": trace.critical, "low": trace.critical_low}
    y, words = axis(labels.statistic_label(trace)), f"{labels.percent(trace.alpha)} critical value"
    if pvalues:
        values, limits = trace.pvalue, {"critical": np.full(len(r), trace.alpha)}
        floor = 10 ** np.floor(np.log10(1 / (trace.nsim + 1)))
        y, words = axis("p-value", (floor / 1.5, 1.0), log=True), f"α = {trace.alpha:g}"
    layers = _departures(r, values, trace.rejected, "Rejects")
    for name, limit in limits.items():
        if limit is not None:
            label = words if name == "critical" else ""
            layers.append(layer("line", name, "reference", label=label, x=r, y=limit))
    layers.append(_observed(r, values, "p-value" if pvalues else "Observed"))
    where = "Distance r" if trace.kind == "pointwise" else "End of the range"
    x = axis(labels.with_unit_label(where, trace.unit), (r[0], r[-1]))
    heading = labels.capitalized(trace.title)
    return scene(f"{heading} against the {where.lower()}.", x, y, layers, heading=heading)


def _histogram(values: Floats, observed: float, name: str, heading: str, **data: Any) -> Scene:
    """An observed value so large that it would squeeze the bars into one gets an arrow."""
    values = values[np.isfinite(values)]
    is_far = len(values) > 1 and observed - values.max() > _FARTHEST * np.ptp(values) > 0
    everything = np.append(values, [observed] * bool(np.isfinite(observed) and not is_far))
    if np.ptp(everything) < 1e-12 * np.abs(everything).max():
        everything = everything[:1]
    edges = np.histogram_bin_edges(everything, min(_MOST_BINS, max(20, len(values) // 10)))
    counts, _ = np.histogram(np.clip(values, edges[0], edges[-1]), edges)
    margin = 0.02 * (edges[-1] - edges[0])
    x = axis(name, (edges[0] - margin, edges[-1] + margin * (8 if is_far else 1)))
    words = f"Observed: {labels.number(observed)}{', far off the scale' * bool(is_far)}"
    layers = [
        layer("bars", "simulated", "null", label="Simulations", x=edges, y=counts),
        layer("arrow", "observed", "departure", label=words, x=x["domain"][1:])
        if is_far
        else layer("rule", "observed", "departure", label=words, x=[observed]),
    ]
    y = axis("Simulations", (0, max(4, 1.08 * counts.max())))
    description = f"The null distribution of the {name}. {words}."
    return scene(description, x, y, layers, heading=heading, **data)


def distribution_scene(test: MonteCarloTest, alpha: float = 0.05, **data: Any) -> Scene:
    """A histogram of the simulations' statistics, with the observed one marked."""
    heading = f"{labels.capitalized(test.title)}: p = {labels.format_pvalue(test.pvalue, alpha)}"
    is_adjusted = isinstance(test, AdjustedTest)
    name = "Plain p-value (small is extreme)" if is_adjusted else labels.statistic_label(test)
    return _histogram(test.null_distribution, test.statistic, name, heading, nsim=test.nsim, **data)


def value_scene(curves: CurveSet, **data: Any) -> Scene:
    """For curves of a single value: a histogram of the simulated ones, and the observed one."""
    summary, observed = curves.summary, float(curves.observed[0])
    if not np.isfinite(observed):
        return message_scene("The summary is undefined for this pattern.")
    name = labels.function_name(summary)
    heading = f"{name} = {labels.number(observed)}"
    if summary is not None and summary.is_scalar:
        name = f"← {summary.directions[0]}  ·  {name}  ·  {summary.directions[1]} →"
    return _histogram(curves.simulated[:, 0], observed, name, heading, nsim=curves.nsim, **data)


def warned(picture: Scene, result: Noted) -> Scene:
    """The scene, with a heading that first says so if the result is unreliable."""
    words = filter(None, [unreliable_words(result.notes), picture.get("heading")])
    return picture | {"heading": " ".join(words)}
