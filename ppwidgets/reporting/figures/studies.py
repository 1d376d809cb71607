"""Power tables, bandwidth traces, annealing paths and intensity surfaces."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from ..._base.arrays import Floats
from ..._base.errors import InputError, listing, unknown
from ...inference.studies.annealing import Annealing
from ...inference.studies.bandwidths import BandwidthTrace
from ...inference.testing.criteria import at_most
from ...summaries import KernelIntensity
from ..labels import capitalized, number, percent, with_unit_label
from .curves import finish
from .maps import draw_window
from .style import (
    BLUE,
    GRAY,
    MARKERS,
    REFERENCE_LINE,
    VERMILION,
    Entry,
    Style,
    add_legend,
    label_axes,
    line_style,
    literal,
    series_count,
)

POWER_COLUMNS = ("summary", "test", "r_max", "alpha", "power", "standard_error")
_SETTINGS = (
    "model", "null", "summary", "test", "alternative", "reference", "studentize", "r_min", "alpha",
    "nsim",
)  # fmt: skip
_OUTCOMES = (
    "r_max",
    "power",
    "standard_error",
    "replicates",
    "untested",
    "troubled_fits",
    "is_reliable",
)
_PIXELS = 160


def _series_name(settings: dict[str, Any]) -> str:
    words = {
        "test": lambda kind: kind if kind == "pointwise" else kind.upper(),
        "reference": lambda reference: f"against the {reference}",
        "studentize": lambda studentize: "studentized" if studentize else "plain",
        "r_min": lambda start: f"from {number(start)}",
        "alpha": lambda alpha: f"α = {number(alpha)}",
        "nsim": lambda nsim: f"{nsim:,} simulations",
    }
    return ", ".join(
        words[name](value) if name in words else str(value) if name in _SETTINGS
        else f"{name} = {value}"
        for name, value in settings.items()
    )  # fmt: skip


def _power_series(table: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """The rows of each line, named by the columns that tell lines apart, users' own included."""
    table = table.copy()
    if "r_min" in table:  # a pointwise test starts where it ends
        starts = table["r_min"][table["test"] != "pointwise"]
        table.loc[table["test"] == "pointwise", "r_min"] = starts.min() if len(starts) else 0.0
    own = [name for name in table if name not in _SETTINGS + _OUTCOMES]
    names = [name for name in _SETTINGS if name in table and table[name].nunique() > 1]
    names = [name for name in _SETTINGS if name in (*names, "summary", "test")]
    for name in own:
        if table.duplicated([*names, "r_max"]).any() and table[name].nunique() > 1:
            names.append(name)  # type: ignore[arg-type]
    groups = table.groupby(names, sort=False, dropna=False)
    return [(_series_name(dict(zip(names, key, strict=True))), rows) for key, rows in groups]


def draw_power(ax: Axes, table: pd.DataFrame, label: str | None) -> None:
    """Power against the range (Baddeley et al. 2014, Fig. 6), or one row for each test."""
    if missing := [name for name in POWER_COLUMNS if name not in table]:
        raise InputError(
            f"The only table that can be plotted is that of ppw.power; this one lacks "
            f"{listing(missing)}. For points, make a pattern with ppw.read(table, window)."
        )
    if table.empty:
        raise InputError("The power table has no rows. Check the selection that made it.")
    series, entries = _power_series(table), list[Entry]()
    by_range = any(len(rows) > 1 for _, rows in series)
    for place, (name, rows) in enumerate(series):
        rows, count = rows.sort_values("r_max"), series_count(ax)
        power, error = rows["power"].to_numpy(), rows["standard_error"].to_numpy()
        style: Style = line_style(count) | {
            "marker": MARKERS[count % len(MARKERS)],
            "gid": "observed",
        }
        if by_range:
            [line] = ax.plot(rows["r_max"], power, markersize=3.5 * (len(rows) < 40), **style)
            shade: Style = {"color": style["color"], "alpha": 0.18, "linewidth": 0}
            ax.fill_between(rows["r_max"], power - error, power + error, **shade)
            entries.append((line, name if label is None else f"{label}: {name}"))
        else:
            ax.errorbar(power, [place], xerr=error, color=BLUE, marker="o", capsize=3)
    guide = ax.axhline if by_range else ax.axvline
    levels = sorted(set(table["alpha"]))
    lines = [guide(level, gid="guide", **REFERENCE_LINE) for level in levels]
    entries.append((lines[0], f"Level of the test ({', '.join(map(percent, levels))})"))
    rate = "Rejection rate ± 1 standard error"
    if by_range:
        ax.set(ylim=(0, 1.02), yticks=np.linspace(0, 1, 6))
        x_label = with_unit_label("Upper end of the range tested", table.attrs.get("unit"))
        ax.spines[["top", "right"]].set_visible(False)
        label_axes(ax, x_label, rate)
        add_legend(ax, entries, loc="upper left", bbox_to_anchor=(1, 1), width=22)
        return
    ax.set(xlim=(0, 1.02), ylim=(len(series) - 0.5, -1.2))
    ax.set_yticks(range(len(series)), [name for name, _ in series], parse_math=False, usetex=False)
    ax.spines[["top", "right"]].set_visible(False)
    label_axes(ax, rate, "")
    add_legend(ax, entries, loc="upper right")


def draw_bandwidth_trace(ax: Axes, trace: BandwidthTrace, label: str | None) -> None:
    """The p-value against the bandwidth. Each marker says what its test found."""
    h, p, style = trace.bandwidth, trace.pvalue, line_style(series_count(ax))
    [line] = ax.plot(h, p, gid="observed", linewidth=1, **style)
    entries: list[Entry] = [(line, label or capitalized(trace.tests[0].title))]
    findings = np.array(trace.findings)
    for finding in dict.fromkeys(trace.findings):
        shown = findings == finding
        test = trace.tests[int(shown.argmax())]
        marker: Style = {"marker": "o", "color": style["color"], "markerfacecolor": "white"}
        if not test.is_reliable:
            marker = {"marker": "X", "color": VERMILION, "markersize": 8}
        elif at_most(test.pvalue, trace.alpha):
            shape = {"above": "^", "below": "v"}.get(str(test.direction), "D")
            marker = {"marker": shape, "color": style["color"]}
        [dots] = ax.plot(h[shown], p[shown], linestyle="none", **marker)
        entries.append((dots, capitalized(finding)))
    level = ax.axhline(trace.alpha, gid="guide", **REFERENCE_LINE)
    entries.append((level, f"Level of the test ({percent(trace.alpha)})"))
    ax.set(yscale="log", ylim=(min(1 / (trace.nsim + 1), trace.alpha) / 1.5, 1.3))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_formatter(NullFormatter())
    ax.spines[["top", "right"]].set_visible(False)
    label_axes(ax, with_unit_label("Bandwidth", trace.unit), "p-value")
    add_legend(ax, entries, loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2, width=34)


def _path_columns(annealing: Annealing, names: Any) -> list[Floats]:
    for name in names:
        if name not in annealing.path:
            raise unknown("column of the path", name, annealing.path.columns)
    return [annealing.path[name].to_numpy(dtype=float) for name in names]


def _mark_best(ax: Axes, annealing: Annealing, x: Floats, y: Floats) -> Entry:
    path, model = annealing.path, annealing.model
    names = [name for name in model.parameters() if name in path]
    best = np.flatnonzero(path[names].eq([getattr(model, name) for name in names]).all(axis=1))[:1]
    style: Style = {"color": VERMILION, "markeredgecolor": "white", "markersize": 15, "zorder": 4}
    return ax.plot(x[best], y[best], "*", **style)[0], f"Best model (rank {annealing.rank:,})"


def _color_bar(ax: Axes, mappable: Any, label: str, thickness: float = 0.04) -> None:
    bar = ax.figure.colorbar(mappable, cax=ax.inset_axes((1 + thickness, 0, thickness, 1)))
    literal(bar.ax.yaxis.label, label)


def draw_annealing_plane(ax: Axes, annealing: Annealing, names: Any) -> None:
    """The models tried, in the plane of two parameters, colored by rank."""
    if len(names) != 2:
        raise InputError(f"by must be one parameter or a pair of them, not {names!r}.")
    x, y, rank = _path_columns(annealing, [*names, "rank"])
    accepted = annealing.path["accepted"].to_numpy(dtype=bool)
    [moves] = ax.plot(x[accepted], y[accepted], color=GRAY, linewidth=0.5, zorder=1)
    dots = ax.scatter(x, y, 16, rank, cmap="viridis", vmin=1, vmax=annealing.nsim + 1)
    for scale, axis, values in ((ax.set_xscale, ax.xaxis, x), (ax.set_yscale, ax.yaxis, y)):
        if 0 < 10 * values.min() < values.max():
            scale("log")
            axis.set_minor_formatter(NullFormatter())
            if values.max() < 300 * values.min():  # powers of ten alone would be too few
                axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
                axis.set_major_formatter("{x:g}")
    entries = [(moves, "Accepted moves"), _mark_best(ax, annealing, x, y)]
    _color_bar(ax, dots, "Rank of the data (1 is best)")
    label_axes(ax, *names)
    add_legend(ax, entries, loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=2)


def draw_annealing(ax: Axes, annealing: Annealing, by: Any) -> None:
    """The rank of each model tried against the step, or against the parameter `by`."""
    path = annealing.path
    column = by if isinstance(by, str) else "step"
    accepted = path["accepted"].to_numpy(dtype=bool)
    x, rank = _path_columns(annealing, [column, "rank"])
    joined: Style = {"linewidth": 0.8, "linestyle": "-" if column == "step" else "none"}
    [moves] = ax.plot(x[accepted], rank[accepted], color=BLUE, marker="o", markersize=3, **joined)
    [refusals] = ax.plot(x[~accepted], rank[~accepted], "x", color=GRAY, markersize=4)
    entries: list[Entry] = [(moves, "Accepted"), (refusals, "Not accepted")]
    entries.append(_mark_best(ax, annealing, x, rank))
    ax.set_ylim(-0.04 * annealing.nsim, 1.04 * (annealing.nsim + 1))
    ticks = np.asarray(MaxNLocator(6, integer=True).tick_values(0, annealing.nsim + 1))
    ax.set_yticks(ticks[ticks <= annealing.nsim + 1])
    y_label = f"Rank of the data (1 is best, of {annealing.nsim + 1:,})"
    finish(ax, entries, "Step" if column == "step" else column, y_label, below=False)
    ax.margins(x=0.03)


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
    _color_bar(ax, image, label, 0.04 * max(1.0, window.height / window.width))


def _extended(values: np.ndarray, inside: np.ndarray) -> np.ndarray:
    """Pixels outside the window take the nearest inside value, or its edge would look dark."""
    from scipy.ndimage import distance_transform_edt

    outside = ~inside.reshape(values.shape)
    if outside.all():
        return values
    return values[tuple(distance_transform_edt(outside, None, False, True))]
