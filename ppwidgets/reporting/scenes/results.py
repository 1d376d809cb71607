"""The scene that stands for each type of result."""

from collections.abc import Mapping
from functools import singledispatch
from typing import Any

import pandas as pd

from ..._base.errors import InputError
from ...inference import (
    BandwidthTrace,
    ConfidenceBand,
    CurveSet,
    Envelope,
    JointTest,
    MonteCarloTest,
    Trace,
)
from ...inference.studies.annealing import Annealing
from ...summaries import Curve
from . import curves, outcomes, studies
from .scene import Scene


@singledispatch
def scene_of(thing: Any, centered: bool | None, by: Any, label: str | None) -> Scene:
    """What `plot` draws, given its arguments. Any type that is not registered must hold curves."""
    if isinstance(thing, Curve):
        thing = [thing] if label is None else {label: thing}
    members = list(thing.values()) if isinstance(thing, Mapping) else thing
    if not isinstance(members, list | tuple) or {type(each) for each in members} != {Curve}:
        raise InputError(
            f"Cannot plot a {type(thing).__name__}. Pass a pattern, a window, a curve or a list "
            "of curves, a curve set, an envelope, a test, a trace, a confidence band, a table "
            "from ppw.power, an annealing result, a kernel intensity or an analysis."
        )
    names = [str(name) for name in thing] if isinstance(thing, Mapping) else None
    return curves.curves_scene(members, names, centered)


@scene_of.register
def _(thing: CurveSet, centered: bool | None, by: Any, label: str | None) -> Scene:
    if len(thing.r) == 1:
        return outcomes.value_scene(thing, label, to_scale=True)
    return curves.simulations_scene(thing, centered, label)


for _type, _describe in {
    Envelope: lambda it, centered, by, label: curves.envelope_scene(
        it, it, centered=centered, label=label
    ),
    ConfidenceBand: lambda it, centered, by, label: curves.confidence_scene(it, centered, label),
    MonteCarloTest | JointTest: lambda it, centered, by, label: outcomes.distribution_scene(
        it, label=label, to_scale=True
    ),
    Trace: lambda it, centered, by, label: outcomes.trace_scene(it, False, centered, label),
    BandwidthTrace: lambda it, centered, by, label: outcomes.bandwidth_scene(it, label),
    pd.DataFrame: lambda it, centered, by, label: studies.power_scene(it, label),
    Annealing: lambda it, centered, by, label: studies.annealing_scene(it, by),
}.items():
    scene_of.register(_type, _describe)
