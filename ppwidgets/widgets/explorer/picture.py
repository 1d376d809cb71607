"""What the main plot shows of a status."""

from ...reporting.scenes.curves import curves_scene, envelope_scene
from ...reporting.scenes.outcomes import value_scene
from ..charts import Scene, message_scene
from ..worker import COMPILING_NOTE
from .live import Status

INVITATION = (
    "Click in the map to add points, or choose a data set under Data.\n\n"
    "A curve then appears here that counts the points' neighbors at each distance. The band around "
    "it is what chance alone would give, so a curve that leaves the band is evidence of a pattern."
)


def main_scene(status: Status) -> Scene | None:
    """None while the earlier picture may stay, fading, until its successor is ready."""
    request, outcome = status.request, status.outcome
    if len(request.pattern) < 2:
        return message_scene(INVITATION)
    if outcome is not None and len(outcome.curves.r) > 1:
        options = {name: getattr(request, name) for name in ("reference", "centered", "interval")}
        return envelope_scene(outcome.curves, outcome.band, **options, points=len(request.pattern))
    if outcome is not None:
        return value_scene(outcome.curves, points=len(request.pattern))
    if status.curve is not None and len(status.curve.r) > 1:
        fresh = curves_scene([status.curve], ["Observed"], request.centered)
        return fresh | {"data": {"fresh": True}}
    if status.state != "working":
        return message_scene("There is nothing to plot. The line below says why.")
    return message_scene(COMPILING_NOTE) if status.compiling else None
