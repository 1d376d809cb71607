"""The envelope builder's charts, and what it says about them."""

from typing import Any

import numpy as np
import pandas as pd

from ..._base.arrays import Floats, Ints
from ..._base.errors import counted
from ...inference import CurveSet
from ...inference.simulation.simulator import Simulator
from ...inference.studies.false_alarms import SHARED, Trial, Trials, edge_makers
from ...patterns.windows import with_unit
from ...reporting import labels
from ...reporting.scenes import Scene, axis, layer, scene
from ...reporting.scenes.curves import observed_line
from .lesson import Board, bar

_MOST_CURVES, _THINNING, _MOST_CHIPS = 60, 4, 200


class Building:
    """Some simulations, and which of them form the edge."""

    def __init__(self, curves: CurveSet) -> None:
        self.curves = curves
        self.makers = edge_makers(curves)
        self.on_edge = np.isin(np.arange(curves.nsim), self.makers)
        self.limits = np.array([curves.simulated.min(axis=0), curves.simulated.max(axis=0)])

    def handovers(self) -> tuple[Ints, Ints]:
        """The sides and distances at which another simulation takes over the edge."""
        places = []
        for side, makers in enumerate(self.makers):
            known = np.flatnonzero(makers != SHARED)
            places += [(side, k) for k in known[1:][np.diff(makers[known]) != 0]]
        sides, distances = np.array(places, dtype=np.int64).reshape(-1, 2).T
        return sides, distances


def centering(simulator: Simulator, mean: Floats | None) -> tuple[Floats, str]:
    """Theory comes first as the center, because it holds still while simulations arrive."""
    theory = simulator.theoretical
    central, reference = (mean, "mean") if theory is None else (theory, "theory")
    place = simulator.summary, simulator.pattern.unit, simulator.r
    return labels.centering(*place, central, True, reference)


def _scene(simulator: Simulator, y_label: str, layers: list[Any], words: str, **data: Any) -> Scene:
    x = axis(labels.distance_label(simulator.pattern.unit), (simulator.r[0], simulator.r[-1]))
    return scene(words, x, axis(y_label, hints=simulator.summary.directions), layers, **data)


def building_scene(
    simulator: Simulator, building: Building | None, chosen: int | None, name: str = "Data"
) -> Scene:
    """`chosen` is the index of the simulation that stands out, if any does."""
    center, y_label = centering(simulator, building.curves.mean if building else None)
    r, layers, nsim = simulator.r, [], 0
    if building is not None:
        simulated, nsim = building.curves.simulated, building.curves.nsim
        lower, upper = limits = building.limits - center
        sides, places = building.handovers()
        few = slice(None, None, 1 if nsim < _MOST_CURVES / _THINNING else _THINNING)
        layers += [
            layer("line", "simulated", "inner", x=r[few], y=(values - center)[few])
            for values in simulated[-_MOST_CURVES:]
        ]
        names = {"label": "Envelope", "readout": "Envelope"}
        layers.append(layer("band", "band", "null", **names, x=r, lower=lower, upper=upper))
        if len(places):
            label, y = "Another simulation takes over", limits[sides, places]
            layers.append(layer("points", "handovers", "handover", label=label, x=r[places], y=y))
    if building is not None and chosen is not None:
        label, own = f"Simulation {chosen + 1:,}", simulated[chosen] - center
        layers.append(layer("line", "chosen", "chosen", label=label, x=r, y=own))
        if nsim > 1:
            on_edge = np.where((building.makers == chosen).any(axis=0), own, np.nan)
            label = "Its turns on the edge"
            layers.append(layer("line", "edge", "departure", label=label, x=r, y=on_edge))
    layers.append(observed_line(r, simulator.observed - center, name))
    words = f"{y_label} for the data and {counted(nsim, 'simulation')}."
    return _scene(simulator, y_label, layers, words, nsim=nsim)


def tell_building(board: Board, building: Building | None, null: str, progress: Any) -> None:
    if building is None:
        board.show(
            "Press “Add 1” to simulate a pattern.",
            "The curve sums up the data. It is high at a distance if the points have many "
            "neighbors within that distance.",
            "It would wiggle even if nothing but chance were at work. To learn how much, simulate "
            "patterns from the null model and draw their curves too.",
            f"Null model: {null}.",
            progress=progress,
        )
        return
    nsim, count = building.curves.nsim, int(building.on_edge.sum())
    envelope = "The envelope runs from the lowest to the highest simulated curve at each distance."
    if nsim < 3:
        headline = f"{counted(nsim, 'simulation')} so far. Add more."
        board.show(headline, envelope, progress=progress, notes=building.curves.notes)
        return
    board.show(
        f"{count:,} of {nsim:,} simulations form part of the edge.",
        envelope,
        f"At any one distance, at most 2 of the {nsim:,} are on its edge. But they take turns, and "
        "each one that has a turn would leave an envelope made of the others.",
        f"As a rough estimate, {count / nsim:.0%} of patterns from the null model leave such an "
        "envelope somewhere. Step 2 tries that out.",
        chips=building.on_edge.tolist() if nsim <= _MOST_CHIPS else [],
        progress=progress,
        notes=building.curves.notes,
    )


def trial_scene(simulator: Simulator, trials: Trials, trial: Trial, number: int) -> Scene:
    band, overall = trial.pointwise, trial.overall
    used, mean = np.searchsorted(simulator.r, band.r), np.full(len(simulator.r), np.nan)
    mean[used] = band.central
    center, y_label = centering(simulator, mean)
    r, center = band.r, center[used]
    limits: dict[str, Any] = {"lower": band.lower - center, "upper": band.upper - center}
    outside = np.where(band.outside, band.observed - center, np.nan)
    layers = [
        layer("band", "band", "null", label="Pointwise", x=r, **limits),
        layer("line", "upper", "global", label="Global", x=r, y=overall.upper - center),
        layer("line", "lower", "global", x=r, y=overall.lower - center),
        layer("rule", "distance", "guide", x=[trials.distance]),
        layer("line", "departures", "departure", label="Outside", x=r, y=outside),
        layer("line", "observed", "data", label="“Data”", x=r, y=band.observed - center),
    ]
    left = [
        name for name, alarm in zip(("pointwise", "global"), trial.alarms[1:], strict=True) if alarm
    ]
    outcome = f"false alarm ({' and '.join(left)})" if left else "no alarm"
    heading = f"Trial {number:,}: {outcome}"
    return _scene(simulator, y_label, layers, heading, heading=heading, trials=number)


def tell_trials(
    board: Board, trials: Trials | None, table: pd.DataFrame | None, unit: str | None, progress: Any
) -> None:
    setup = (
        "In each trial the “data” are simulated from the null model too, and get envelopes of "
        "their own. There is nothing to find, so every alarm is false."
    )
    if trials is None or table is None:
        board.show("Press “Run 1” to start a trial.", setup, progress=progress)
        return
    distance = with_unit(labels.number(trials.distance, 3), unit)
    names = (f"Pointwise, at r = {distance}", "Pointwise, anywhere", "Global, anywhere")
    bars = [
        bar(name, rate, f"{alarms:,} ({rate:.0%})", trials.level, ink)
        for name, ink, alarms, rate in zip(
            names, ("null", "departure", "global"), table["alarms"], table["rate"], strict=True
        )
    ]
    count, errors = table["trials"].iloc[0], table["standard_error"]
    board.show(
        f"False alarms in {counted(count, 'trial')}",
        f"Standard errors: {', '.join(f'{error:.1%}' for error in errors)}." * bool(errors.all()),
        setup,
        f"Both envelopes promise {labels.percent(trials.level)} false alarms (the tick). The "
        "pointwise one, from step 1, keeps that promise only at one distance chosen in advance. "
        "The global one is set by each simulation's largest departure, and keeps it overall.",
        bars=bars,
        progress=progress,
    )
