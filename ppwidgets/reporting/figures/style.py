"""Colors, labels and legends that all figures share."""

import re
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.patches import Rectangle
from matplotlib.text import Text

from ..._base.arrays import Floats

# Okabe and Ito's colors, which stay distinct under the common kinds of color blindness.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = (
    "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9",
)  # fmt: skip
INK, GRAY, PALE = "#000000", "#666666", "#D4D4D4"
COLORS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, INK)
MARKERS = ("o", "^", "s", "D", "v", "P", "X", "*", "<", ">", "p", "h")
DASHES = ("-", (0, (5, 1.5)), (0, (1, 1)), (0, (5, 1.5, 1, 1.5)), (0, (3, 1, 1, 1, 1, 1)))

Entry = tuple[Artist, str]
Style = dict[str, Any]


def literal(text: Text, content: str) -> None:
    """Show the content as typed: dollar signs start no formula."""
    text.set(text="".join(c if c.isprintable() or c == "\n" else " " for c in content))
    text.set(parse_math=False, usetex=False)


def label_axes(ax: Axes, x: str, y: str) -> None:
    literal(ax.xaxis.label, textwrap.fill(x, 70))
    literal(ax.yaxis.label, textwrap.fill(y, 42))


def line_style(number: int) -> dict[str, Any]:
    """Both color and dashes tell lines apart, so that a figure survives printing in gray."""
    return {"color": COLORS[number % len(COLORS)], "linestyle": DASHES[number % len(DASHES)]}


def color_bar(ax: Axes, mappable: Any, label: str, thickness: float = 0.04) -> None:
    bar = ax.figure.colorbar(mappable, cax=ax.inset_axes((1 + thickness, 0, thickness, 1)))
    literal(bar.ax.yaxis.label, label)


def name_subset(ax: Axes, words: str) -> None:
    """Add the words to the title, for as long as they hold for all that the axes show."""
    earlier = vars(ax).setdefault("_ppwidgets_subset", words)
    width = max(30, int(13 * ax.bbox.width / ax.figure.dpi))
    title, ours = ax.get_title(), vars(ax).get("_ppwidgets_title", "")
    if earlier != words:
        vars(ax)["_ppwidgets_subset"] = None
        if ours:
            ax.title.set_text(title.removesuffix(ours).rstrip("\n"))
    elif words and not (ours and title.endswith(ours)):
        ours = textwrap.fill(words, width, max_lines=4, placeholder="…")
        literal(ax.title, f"{title}\n{ours}".lstrip("\n"))
        vars(ax)["_ppwidgets_title"] = ax.get_title().removeprefix(title).lstrip("\n")
        if not title:
            ax.title.set_fontsize("medium")


def warn_above(ax: Axes, words: str) -> None:
    """Put a warning over the plot and above any title that it gets."""
    if not words or any(text.get_gid() == "warning" for text in ax.texts):
        return
    width = max(30, int(15 * ax.bbox.width / ax.figure.dpi))
    text = ax.annotate(
        "?", (0, 1), (0, 4), xycoords=(ax.transAxes, ax.title), textcoords="offset points",
        color="#b3261e", fontsize="small", va="bottom", gid="warning",
    )  # fmt: skip
    literal(text, textwrap.fill(words, width))


def _keep_counts(label: str) -> str:
    """Keep '(99 simulations)' on one line. `literal` makes the space an ordinary one again."""
    return re.sub(r"(?<=\d) (?=simulations)", "\u00a0", label)


def add_legend(
    ax: Axes, entries: Sequence[Entry], *, title: str = "", width: int = 52, **options: Any
) -> Legend:
    """A legend of these entries, after those of earlier calls on the same axes."""
    for artist, label in entries:
        artist.set_label(label.replace("$", r"\$"))  # for a legend that the user makes later
    earlier = list(getattr(ax, "_ppwidgets_entries", ())) if ax.get_legend() else []
    known = {label for artist, label in earlier if artist.get_gid() != "observed"}
    entries = earlier + [entry for entry in entries if entry[1] not in known]
    ax._ppwidgets_entries = entries  # type: ignore[attr-defined]
    handles = [artist for artist, _ in entries]
    options = {"frameon": False, "fontsize": "small", "alignment": "left", **options}
    legend = ax.legend(handles, ["?"] * len(entries), title=title and "?", **options)
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        literal(text, textwrap.fill(_keep_counts(label), width, max_lines=3, placeholder="…"))
    literal(legend.get_title(), textwrap.fill(title, width, max_lines=2, placeholder="…"))
    legend.get_title().set_fontsize("small")
    return legend


def _drawn_points(ax: Axes) -> Floats:
    """Points along everything that is drawn in data coordinates."""
    paths = [np.asarray(line.get_xydata()) for line in ax.lines]
    paths += [np.asarray(path.vertices) for each in ax.collections for path in each.get_paths()]
    bars = (bar for bar in ax.patches if isinstance(bar, Rectangle))
    paths += [np.asarray(bar.get_corners()) for bar in bars]
    steps = np.linspace(0, 1, 20)[:, None, None]
    filled = [
        (path[:-1] + steps * np.diff(path, axis=0)).reshape(-1, 2) if 1 < len(path) < 200 else path
        for path in paths
    ]
    points = np.concatenate([np.empty((0, 2)), *filled])
    return points[np.isfinite(points).all(axis=1)]


def legend_clear_of_data(ax: Axes, entries: Sequence[Entry], *, below: bool = True) -> None:
    """Put the legend in the emptiest corner, and extend the y axis until it covers nothing."""
    inches = ax.bbox.width / ax.figure.dpi
    legend = add_legend(ax, entries, loc="upper left", width=max(24, int(inches * 15) - 8))
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    box, points = legend.get_window_extent(), _drawn_points(ax)
    # The margins allow for axes that a layout engine shrinks afterward.
    across = 1.1 * box.width / ax.bbox.width + 0.04
    share = min(1.1 * box.height / ax.bbox.height + 0.04, 0.7)
    x = (points[:, 0] - left) / (right - left)
    y = np.clip((points[:, 1] - bottom) / (top - bottom), 0, 1)
    stretches: dict[Any, float] = {}
    for edge, height in (("upper", y), ("lower", 1 - y))[: 1 + below]:
        for side, depth in (("left", x), ("right", 1 - x)):
            reach = height[depth <= across].max(initial=0)
            stretches[f"{edge} {side}"] = max(1.0, reach / (1 - share))
    corner = min(stretches, key=stretches.__getitem__)
    legend.set_loc(corner)
    span = (top - bottom) * stretches[corner]
    limits = (bottom, bottom + span) if corner.startswith("upper") else (top - span, top)
    ax.set_ylim(limits, auto=None)
