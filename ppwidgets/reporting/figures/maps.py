"""Maps of patterns, windows and intensities."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from ..._base.arrays import Floats
from ..._base.errors import InputError
from ...patterns import Pattern, Window
from ...patterns.marks import is_type, looks_like_size, resolve_column, type_columns, types_in
from ...summaries import KernelIntensity
from ..labels import number, with_unit_label
from .style import COLORS, GRAY, INK, MARKERS, Entry, Style, add_legend, color_bar, label_axes

_PIXELS = 160
_MOST_TYPES = len(MARKERS)
_MOST_VECTOR_POINTS = 5000  # more would make an SVG or PDF file slow to open
_BESIDE: Style = {
    "loc": "upper left",
    "bbox_to_anchor": (1.0, 1.0),
    "width": 24,
    "handletextpad": 0.3,
}


def map_size(window: Window) -> tuple[float, float]:
    """A figure size in inches that suits the window's shape, with room for a legend."""
    scale = min(6.0 / window.width, 5.0 / window.height, 4.0 / window.shorter_side)
    return max(window.width * scale, 1.0) + 1.8, max(window.height * scale, 1.2) + 0.7


def draw_window(ax: Axes, window: Window, unit: str | None = None, fill: bool = True) -> PathPatch:
    """The outline at true aspect. The surveyed area is tinted, so that holes show."""
    outline = Path.make_compound_path(*(Path(ring, closed=True) for ring in window.rings))
    tint = "#F5F5F5" if fill else "none"
    patch = PathPatch(outline, facecolor=tint, edgecolor=INK, linewidth=0.8, zorder=0.5)
    ax.add_patch(patch)
    xmin, ymin, xmax, ymax = window.bounds
    margin = 0.025 * max(window.width, window.height)
    ax.update_datalim([(xmin - margin, ymin - margin), (xmax + margin, ymax + margin)])
    ax.margins(0)
    ax.set_aspect("equal", adjustable="box")
    ax.spines[["top", "right"]].set_visible(False)
    digits = max(len(f"{value:.0f}") for value in (xmin, xmax))
    for axis in (ax.xaxis, ax.yaxis):
        formatter = ScalarFormatter(useOffset=False)  # UTM coordinates are written in full
        formatter.set_powerlimits((-5, 9))
        axis.set_major_formatter(formatter)
    if digits > 4:
        across = min(1.0, window.width / window.height)
        ax.xaxis.set_major_locator(MaxNLocator(max(1, round(4 * across)), min_n_ticks=1))
    label_axes(ax, with_unit_label("x", unit), with_unit_label("y", unit))
    return patch


def _shown_column(pattern: Pattern, by: str | bool | None) -> str | None:
    """The mark to show: the one asked for, or else the first with a few types, or with sizes."""
    marks = pattern._marks
    if isinstance(by, str):
        return resolve_column(marks, by)
    if marks is None or by is False:
        return None
    counts = {name: marks[name].nunique() for name in type_columns(marks)}
    few = [name for name, count in counts.items() if 1 < count <= min(60, max(2, len(marks) / 2))]
    few.sort(key=lambda name: marks[name].dtype.kind in "iuf")
    sizes = (name for name in marks if name not in counts and looks_like_size(marks[name]))
    return next(iter(few), None) or next(map(str, sizes), None)


def _points(ax: Axes, xy: Floats, total: int, size: float, **style: Any) -> Line2D:
    style = {"marker": "o", "markeredgewidth": 0, "color": INK, **style}
    raster = total > _MOST_VECTOR_POINTS
    return ax.plot(*xy.T, linestyle="none", markersize=size, rasterized=raster, **style)[0]


def _draw_types(ax: Axes, pattern: Pattern, column: str, size: float) -> None:
    marks, entries = pattern._marks, list[Entry]()
    assert marks is not None
    labels = types_in(marks, column)
    shown = labels if len(labels) <= _MOST_TYPES else labels[: _MOST_TYPES - 1]
    missing = marks[column].isna().to_numpy()
    rest = ~missing
    groups: list[tuple[Any, str, Style]] = []
    for k, label in enumerate(shown):
        chosen = is_type(marks, column, label)
        rest = rest & ~chosen
        style = {"color": COLORS[k % len(COLORS)], "marker": MARKERS[k]}
        groups.append((chosen, str(label), style))
    cross = {"color": GRAY, "markeredgewidth": 0.7}
    groups.append((rest, f"{len(labels) - len(shown)} other types", cross | {"marker": "+"}))
    groups.append((missing, "missing", cross | {"marker": "x"}))
    for chosen, name, options in groups:
        if chosen.any():
            line = _points(ax, pattern.xy[chosen], len(pattern), 1.1 * size, **options)
            entries.append((line, f"{name} ({chosen.sum():,})"))
    add_legend(ax, entries, title=column, markerscale=5.5 / size, **_BESIDE)


def _draw_sizes(ax: Axes, pattern: Pattern, column: str, size: float) -> None:
    assert pattern._marks is not None
    values = pattern._marks[column].to_numpy(dtype=float, na_value=np.nan)
    known = np.isfinite(values)
    low, high = values[known].min(initial=0), values[known].max(initial=0)

    def diameter(value: Any) -> Any:
        return np.maximum(3.2 * size * (value - low) / ((high - low) or 1), 0.3 * size)

    ax.scatter(
        pattern.xy[known, 0],
        pattern.xy[known, 1],
        s=diameter(values[known]) ** 2,
        facecolors="none",
        edgecolors=INK,
        linewidths=min(0.6, size / 5),
        rasterized=len(pattern) > _MOST_VECTOR_POINTS,
    )
    ring: Style = {"marker": "o", "color": INK, "fillstyle": "none", "linestyle": "none"}
    ticks = np.asarray(MaxNLocator(4).tick_values(low, high))
    entries: list[Entry] = [
        (Line2D([], [], markersize=diameter(tick), markeredgewidth=0.6, **ring), f"{tick:g}")
        for tick in ticks[(ticks > low) & (ticks <= high)]
    ]
    if not known.all():
        style = {"marker": "x", "color": GRAY, "markeredgewidth": 0.7}
        entries.append((_points(ax, pattern.xy[~known], len(pattern), size, **style), "missing"))
    if entries:
        add_legend(ax, entries, title=column, labelspacing=0.9, **_BESIDE)


def draw_pattern(ax: Axes, pattern: Pattern, by: str | bool | None = None) -> None:
    """Types get a shape and a color each; a size mark sets the diameters of circles."""
    column = _shown_column(pattern, by)
    draw_window(ax, pattern.window, pattern.unit, fill=not (ax.images or ax.patches))
    scale = min(1.0, max(0.55, min(ax.bbox.size) / ax.figure.dpi / 3))
    size = scale * float(np.clip(20 / max(len(pattern), 1) ** 0.28, 0.4, 5.0))
    marks = pattern._marks
    if marks is None or column is None:
        _points(ax, pattern.xy, len(pattern), size)
    elif column in type_columns(marks):
        _draw_types(ax, pattern, column, size)
    elif marks[column].dtype.kind in "iuf":
        _draw_sizes(ax, pattern, column, size)
    else:
        raise InputError(
            f"The mark {column!r} holds neither types nor numbers. Convert it, or show another."
        )


def draw_intensity(ax: Axes, intensity: KernelIntensity) -> None:
    """The surface, clipped to the window, on a scale that reads the same in gray."""
    window = intensity.window
    xmin, ymin, xmax, ymax = window.bounds
    step = max(window.width, window.height) / _PIXELS
    step = max(min(step, intensity.bandwidth / 2), step / 3)
    edges = (
        np.linspace(low, high, max(2, round((high - low) / step)) + 1)
        for low, high in ((xmin, xmax), (ymin, ymax))
    )
    x, y = np.meshgrid(*((edge[1:] + edge[:-1]) / 2 for edge in edges))
    values = _extended(intensity(x, y), window.contains(np.column_stack([x.ravel(), y.ravel()])))
    outline = draw_window(ax, window, fill=False)
    outline.set_zorder(2)
    image = ax.imshow(
        values, extent=(xmin, xmax, ymin, ymax), origin="lower", cmap="viridis", vmin=0,
        interpolation="bilinear",
    )  # fmt: skip
    image.set_clip_path(outline)
    image.sticky_edges.x.clear()
    image.sticky_edges.y.clear()
    ax.autoscale_view()
    label = f"Points per unit area\n(bandwidth {number(intensity.bandwidth)})"
    color_bar(ax, image, label, 0.04 * max(1.0, window.height / window.width))


def _extended(values: np.ndarray, inside: np.ndarray) -> np.ndarray:
    """Pixels outside the window take the nearest inside value, or its edge would look dark."""
    from scipy.ndimage import distance_transform_edt

    outside = ~inside.reshape(values.shape)
    if outside.all():
        return values
    return values[tuple(distance_transform_edt(outside, None, False, True))]
