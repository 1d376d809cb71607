"""`plot`, and figures as the bytes of a file."""

import io
import threading
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._base.errors import InputError
from .._base.notes import Noted, unreliable_words
from .._base.parameters import Parameter
from ..analysis.analysis import Analysis
from ..inference import CurveSet, Envelope, GroupComparison, MonteCarloTest, QuadratTest, Screen
from ..inference.testing.criteria import choice
from ..patterns import Pattern, PatternSet, Raster, Window
from ..patterns.subsets import history
from ..summaries import KernelIntensity
from .findings import as_finding
from .scenes.layers import layers_of
from .scenes.results import scene_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIZE = (5.6, 3.9)
_METADATA: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}
# The same figure gives the same bytes, and journals get fonts that they can edit.
_FILE_SETTINGS: Any = {"svg.hashsalt": "ppwidgets", "svg.image_inline": True, "pdf.fonttype": 42}
RENDERING = threading.RLock()  # matplotlib's caches and settings are shared by all threads


def _shown(analysis: Analysis) -> Envelope | MonteCarloTest | CurveSet:
    """What best depicts an analysis."""
    if len(analysis.run().r) == 1:
        return analysis.result()
    return analysis.band() if analysis.has_band else analysis.run()


def _history(thing: Any) -> str:
    """Which part of the data this shows, and what was edited by hand."""
    for data in (thing, getattr(thing, "pattern", None), getattr(thing, "patterns", None)):
        if isinstance(data, Pattern | PatternSet):
            return data._history
    notes = thing.notes if isinstance(thing, Noted) else ()
    # A pooled result repeats the note of one pattern, whose counts are not those of all.
    return history(tuple(note for note in notes if "patterns" not in note.values))


def _draw(ax: "Axes", thing: Any, centered: bool | None, by: Any, label: str | None) -> None:
    from .figures import drawing, maps, quadrats, screens, style, thumbnails

    words = _history(thing := as_finding(thing))
    if isinstance(thing, Analysis):
        centered = thing.centered if centered is None else centered
        thing = _shown(thing)
    if isinstance(thing, Noted) and not isinstance(thing, Pattern | PatternSet):
        style.warn_above(ax, unreliable_words(thing.notes))
    if isinstance(thing, Pattern):
        maps.draw_pattern(ax, thing, by)
    elif isinstance(thing, PatternSet):
        thumbnails.draw_thumbnails(ax, thing, by)
    elif isinstance(thing, Window):
        maps.draw_window(ax, thing)
    elif isinstance(thing, KernelIntensity):
        maps.draw_intensity(ax, thing)
    elif isinstance(thing, Raster):
        maps.draw_raster(ax, thing)
    elif layers := layers_of(thing):
        maps.draw_layers(ax, thing.pattern, layers)
    elif "quadrats" in (scene := scene_of(thing, centered, by, label)):
        quadrats.draw_quadrats(ax, scene)
    elif "screen" in scene:
        screens.draw_screen(ax, scene)
    elif "panels" in scene:
        drawing.draw_panels(ax, scene["panels"])
    else:
        drawing.draw_scene(ax, scene)
    style.name_subset(ax, words)


def _size(thing: Any) -> tuple[float, float]:
    from .figures.maps import map_size
    from .figures.screens import screen_size
    from .figures.thumbnails import thumbnails_size

    if isinstance(thing, PatternSet):
        return thumbnails_size(thing)
    if isinstance(thing := as_finding(thing), Screen):
        return screen_size(thing.members, len(thing.types))
    if isinstance(thing, GroupComparison):
        return 9.6, SIZE[1]
    window = thing if isinstance(thing, Window) else getattr(thing, "window", None)
    if isinstance(thing, QuadratTest):
        window = thing.pattern.window
    if layers_of.dispatch(type(thing)) is not layers_of.dispatch(object):
        width, height = map_size(thing.pattern.window)
        return width + 0.7, max(height, 2.6)  # for the color bars and their labels
    if isinstance(thing, pd.DataFrame):
        return SIZE[0] + 1.2, SIZE[1]  # the legend stands beside the axes
    return map_size(window) if isinstance(window, Window) else SIZE


def plot(
    thing: Any,
    ax: "Axes | None" = None,
    *,
    centered: bool | None = None,
    by: str | tuple[str, str] | bool | None = None,
    label: str | None = None,
) -> "Axes":
    """Draw a pattern or a result with matplotlib, and return the axes.

    Parameters
    ----------
    thing
        A pattern, set of patterns, window, curve, curve set, envelope, test, trace, confidence
        band, table from `power`, annealing result, raster, intensity or analysis. A list of curves,
        or a dict of them by name, is overlaid.
    ax : matplotlib.axes.Axes, optional
        By default a new pyplot figure's.
    centered : bool, optional
        True subtracts r from L and the reference curve from other summaries; False nothing. By
        default only L is centered: on r, or on the null mean if rounding makes L − r a sawtooth.
    by : str, pair of str or False, optional
        The mark that a map shows, or False for none. By default the first with types or sizes.
        For a set, the column of the design that colors it.
        For a comparison of groups, one panel alone: "curves" or "envelope".
        For annealing, a parameter to put on the x axis, or one for each axis.
    label : str, optional
        The legend's name for the observed curve.

    Examples
    --------
    >>> curves = ppw.monte_carlo(ppw.datasets.load("longleaf"), nsim=99, rng=1)
    >>> ppw.plot(curves.envelope("mad")).get_ylabel()
    'L(r) − r (m)'
    """
    from matplotlib.axes import Axes

    if centered is not None:
        centered = Parameter("", "flag").checked("centered", centered)
    if ax is not None:
        if not isinstance(ax, Axes):
            raise InputError(f"ax must be one matplotlib Axes, not {type(ax).__name__}.")
        _draw(ax, thing, centered, by, label)
        return ax
    from matplotlib import pyplot

    figure, new_ax = pyplot.subplots(figsize=_size(thing), layout="constrained")
    try:
        _draw(new_ax, thing, centered, by, label)
    except BaseException:
        pyplot.close(figure)  # a notebook would show the empty frame
        raise
    return new_ax


def figure_bytes(
    thing: Any,
    format: str = "png",
    *,
    size: tuple[float, float] | None = None,
    dpi: float = 150,
    with_map: bool = True,
    **options: Any,
) -> bytes:
    """A figure as a PNG, SVG or PDF file, with no date or path in it.

    It works in any thread and leaves pyplot alone. An `Analysis` gets its map beside its
    envelope, unless `with_map` is false. `size` is in inches, and `options` are those of `plot`.
    """
    import matplotlib
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    format = choice("figure format", format, _METADATA)
    if isinstance(thing, Analysis):
        thing.run()  # not while holding the lock
    panels = [thing.pattern, thing] if isinstance(thing, Analysis) and with_map else [thing]
    widths, heights = zip(*map(_size, panels), strict=True)
    if len(panels) > 1:
        widths, heights = (min(widths[0], 5.2), widths[1]), heights[1:]
    file = io.BytesIO()
    with RENDERING:
        figure = Figure(size or (sum(widths), heights[0]), layout="constrained")
        FigureCanvasAgg(figure)
        axes = figure.subplots(1, len(panels), width_ratios=widths, squeeze=False)[0]
        for ax, panel in zip(axes, panels, strict=True):
            plot(panel, ax, **options)
        # Unlike rc_context, this cannot undo a setting that another thread makes meanwhile.
        earlier = {key: matplotlib.rcParams[key] for key in _FILE_SETTINGS}
        matplotlib.rcParams.update(_FILE_SETTINGS)
        try:
            figure.savefig(
                file, format=format, dpi=dpi, metadata=_METADATA[format], bbox_inches="tight"
            )
        finally:
            matplotlib.rcParams.update(earlier)
    return file.getvalue()
