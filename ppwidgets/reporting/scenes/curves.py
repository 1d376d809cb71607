"""Summary functions, alone or among simulations, envelopes and confidence bands."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.arrays import Bools, Floats
from ..._base.errors import InputError, counted
from ..._base.notes import find_note
from ...inference import ConfidenceBand, CurveSet, Envelope, Trace
from ...summaries import Curve
from .. import labels
from .scene import Layer, Scene, axis, layer, scene

_MOST_SIMULATED_LINES = 199
_REFERENCES = {
    "mean": ("Null mean", "Mean under the null model"),
    "separate": ("Null mean", "Mean of separate simulations"),
    "theory": ("Null theory", "Theory under the null model"),
    "given": ("Reference", "Reference curve"),
    "csr": ("CSR", "Complete spatial randomness"),
}


def distance_axis(result: Any, r: Floats) -> dict[str, Any]:
    """Blank for a summary that is one number."""
    is_scalar = result.summary and result.summary.is_scalar
    return axis("" if is_scalar else labels.distance_label(result.unit, r[-1]), (r[0], r[-1]))


def observed_line(r: Floats, values: Floats, label: str) -> Layer:
    return layer("line", "observed", "data", label=label, readout=label, x=r, y=values)


def departures(r: Floats, values: Floats, flags: Bools, label: str, caption: str) -> list[Layer]:
    y = np.where(flags, values, np.nan)
    marked = layer("line", "departures", "departure", label=label, caption=caption, x=r, y=y)
    return [marked] if flags.any() else []


def _reference(r: Floats, values: Floats, which: str, style: str = "reference") -> Layer:
    label, caption = _REFERENCES[which]
    return layer("line", "reference", style, label=label, caption=caption, x=r, y=values)


def null_centering(
    result: CurveSet | Envelope | Trace,
    central: Floats,
    reference: str,
    centered: bool | None,
    reaches: Sequence[Floats] = (),
) -> tuple[Floats, str]:
    """`labels.centering`, but on the null mean where rounding makes L − r a sawtooth.

    `reaches` run from the central curve to the limits of the band, if there is one.
    """
    summary, r, on_r = result.summary, result.r, True
    steps = [note.values["step"] for note in result.notes if note.code == "rounded"]
    is_open = centered is None and labels.is_linear(summary) and reference in ("mean", "separate")
    if steps and is_open:
        if not reaches and isinstance(result, CurveSet):
            reaches = [2 * result.simulated.std(axis=0)]
        widths, jumps = np.abs(np.concatenate([[], *reaches])), np.abs(np.diff(central - r, 2))
        # A tooth is half a jump high. What is higher than the grid's step is the model's own bend.
        tooth = min(jumps[np.isfinite(jumps)].max(initial=0) / 2, max(steps))
        if (widths := widths[np.isfinite(widths)]).size and tooth > np.median(widths) / 3:
            centered, on_r = True, False
    return labels.centering(summary, result.unit, r, central, centered, reference, on_r)


def _reach_at_all_distances(curves: CurveSet, band: Envelope) -> Floats:
    """About how far such a band would reach from its middle, if its range were not narrowed."""
    gaps = np.nan_to_num(np.abs(curves.simulated - curves.mean), posinf=0.0)
    if band.kind == "mad" and not (band.test and band.test.studentize):
        gaps = gaps.max(axis=1, keepdims=True)
    return np.quantile(gaps, 1 if band.kind == "erl" else 1 - band.alpha, axis=0)


def envelope_scene(
    curves: CurveSet | Envelope,
    band: Envelope | None,
    *,
    reference: str = "mean",
    centered: bool | None = None,
    interval: Any = None,
    label: str | None = None,
    **data: Any,
) -> Scene:
    """The whole observed curve, and the band where it applies. A `CurveSet` gets range handles."""
    r, summary, handles = curves.r, curves.summary, None
    if isinstance(curves, CurveSet):
        reference = "mean" if curves.theoretical is None else reference
        central = curves.mean if reference == "mean" else np.asarray(curves.theoretical)
        ends = zip(interval or (None, None), (r[0], r[-1]), strict=True)
        handles = [np.clip(edge if end is None else end, r[0], r[-1]) for end, edge in ends]
    else:
        reference, central = curves.reference, curves.central
    reaches = [] if band is None else [band.lower - band.central, band.upper - band.central]
    if band is not None and isinstance(curves, CurveSet) and find_note(curves.notes, "rounded"):
        reaches = [_reach_at_all_distances(curves, band)]  # a drag must not change what is plotted
    center, y_label = null_centering(curves, central, reference, centered, reaches)
    layers, description = [], f"{y_label} against distance."
    if band is not None:
        base, words = center[np.searchsorted(r, band.r)], labels.envelope_label(band)
        caption = labels.capitalized(words) + f" ({band.nsim:,} simulations)" * bool(band.nsim)
        limits: dict[str, Any] = {
            "x": band.r,
            "lower": band.lower - base,
            "upper": band.upper - base,
        }
        short = words.replace("extreme rank length", "rank")
        layers = [
            layer("band", "band", "null", label=short, caption=caption, readout="Band", **limits),
            *departures(
                band.r, band.observed - base, band.outside, "Outside", "Outside the envelope"
            ),
        ]
        outcome = "leaves" if band.direction else "stays inside"
        description += f" The observed curve {outcome} the {words}."
    layers.append(_reference(r, central - center, reference))
    layers.append(observed_line(r, curves.observed - center, label or "Observed"))
    hints = [words.rstrip(",") for words in summary.directions] if summary else None
    x, y = distance_axis(curves, r), axis(y_label, hints=hints)
    return scene(description, x, y, layers, range=handles, nsim=curves.nsim, **data)


def simulations_scene(curves: CurveSet, centered: bool | None, label: str | None) -> Scene:
    """The observed curve over the simulated ones."""
    r, (center, y_label) = curves.r, null_centering(curves, curves.mean, "mean", centered)
    shown = curves.simulated[:_MOST_SIMULATED_LINES] - center
    count = f"{len(shown)} of " * (len(shown) < curves.nsim) + counted(curves.nsim, "simulation")
    layers = [layer("line", "simulated", "inner", x=r, y=row) for row in shown]
    layers[0]["caption"] = f"{count} of the null model"
    if curves.theoretical is not None:
        layers.append(_reference(r, curves.theoretical - center, "theory", "theory"))
    layers.append(observed_line(r, curves.observed - center, label or "Observed"))
    return scene(f"{y_label}, with {count}.", distance_axis(curves, r), axis(y_label), layers)


def _curve_names(curves: Sequence[Curve]) -> list[str]:
    """The shortest names that tell the curves apart. A lone curve is named in full."""
    ways = (
        labels.function_name,
        lambda summary: labels.capitalized(summary.correction_words),
        lambda summary: f"{labels.function_name(summary)}, {summary.correction_words}",
        lambda summary: labels.capitalized(summary.describe()),
    )
    for name in ways[2 * (len(curves) == 1) :]:
        if len(set(names := [name(curve.summary) for curve in curves])) == len(curves):
            return names
    return [f"Curve {number + 1}" for number in range(len(curves))]


def curves_scene(
    curves: Sequence[Curve], names: Sequence[str] | None, centered: bool | None
) -> Scene:
    """One or more estimates, with their curves under complete spatial randomness."""
    if len({curve.unit for curve in curves}) > 1:
        raise InputError("These curves have different units. Rescale the patterns to one unit.")
    names, powers = names or _curve_names(curves), {curve.summary.unit_power for curve in curves}
    centered = bool(centered) if len(powers) > 1 else centered
    layers, theories, y_labels = [], dict[bytes, Layer](), set()
    for k, (curve, name) in enumerate(zip(curves, names, strict=True)):
        r, theory, style = curve.r, curve.theoretical, str(k % 9) if len(curves) > 1 else "data"
        center, y_label = labels.centering(curve.summary, curve.unit, r, theory, centered, "theory")
        y_labels.add(y_label)
        layers.append(
            observed_line(r, curve.values - center, name) | {"name": name, "style": style}
        )
        if theory is not None:
            line = _reference(r, theory - center, "csr")
            unnamed = {"label": "", "caption": ""} if theories else {}
            theories.setdefault(r.tobytes() + line["y"].tobytes(), line | unnamed)
    if len(y_labels) > 1:
        name = "Estimate − theory" if centered else "Estimate"
        if powers == {1}:
            name = "L(r)" if centered is False else "L(r) − r"
        y_label = labels.with_unit_label(name, curves[0].unit, max(powers) * (len(powers) == 1))
    x = distance_axis(curves[0], max((curve.r for curve in curves), key=lambda r: r[-1]))
    description = f"{y_label} against distance: {', '.join(names)}."
    return scene(description, x, axis(y_label), [*layers, *theories.values()])


def confidence_scene(
    band: ConfidenceBand, centered: bool | None, label: str | None = None
) -> Scene:
    """A band in an ink of its own, so that it is not taken for an envelope."""
    r, theory = band.r, band.theoretical
    center, y_label = labels.centering(band.summary, band.unit, r, theory, centered, "theory")
    kind = "global" if band.is_global else "pointwise"
    words = f"{labels.percent(band.confidence)} {kind} bootstrap confidence band"
    limits: dict[str, Any] = {"lower": band.lower - center, "upper": band.upper - center}
    layers = [
        layer("band", "confidence", "confidence", label=words, readout="Band", x=r, **limits),
        observed_line(r, band.estimate - center, label or "Estimate"),
        *([] if theory is None else [_reference(r, theory - center, "csr")]),
    ]
    return scene(f"{y_label} with its {words}.", distance_axis(band, r), axis(y_label), layers)
