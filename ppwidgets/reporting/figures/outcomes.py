"""Null distributions, and traces of tests."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..._base.arrays import Floats
from ...inference import AdjustedTest, CurveSet, JointTest, MonteCarloTest, Trace
from ..labels import (
    centering,
    distance_label,
    format_pvalue,
    percent,
    statistic_label,
    with_unit_label,
)
from .curves import data_line, finish, mark_departures, shade
from .style import GRAY, PALE, VERMILION, Entry, Style


def draw_histogram(
    ax: Axes, values: Floats, observed: float, names: tuple[str, str], x_label: str
) -> None:
    """Simulated values as bars, and the observed one as a pin. `names` label the two."""
    count = int(np.clip(np.sqrt(len(values)), 5, 30))
    low, high = float(values.min()), float(values.max())
    # Bars stay wide enough to see when the observed value is far from all of them.
    least = max(max(high, observed) - min(low, observed), 1e-6 * abs(high)) / 80 or 0.02
    width = max((high - low) / count, least)
    edges = low + width * np.arange(max(1, int(np.ceil((high - low) / width - 1e-9))) + 1)
    edges[-1] = max(edges[-1], high)
    heights, _ = np.histogram(values, edges)
    style: Style = {"facecolor": PALE, "edgecolor": GRAY, "linewidth": 0.5}
    bars = ax.bar(edges[:-1], heights, np.diff(edges), align="edge", **style)
    [pin] = ax.plot(
        [observed] * 2, [0, heights.max()], color=VERMILION, linewidth=2, marker="v", markevery=[1]
    )
    ax.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    ax.use_sticky_edges = False
    ax.set_ylim(0, 1.05 * heights.max())
    reach = edges[-1] - edges[0] + abs(observed - low)
    ax.set_xlim(min(low, observed) - 0.03 * reach, max(edges[-1], observed) + 0.03 * reach)
    entries: list[Entry] = [(pin, names[1]), (bars[0], names[0])]
    finish(ax, entries, x_label, "Number of simulations", below=False)


def draw_test(ax: Axes, test: MonteCarloTest | JointTest, label: str | None) -> None:
    """The null distribution of the statistic, with the observed value."""
    names = (
        f"{test.nsim:,} simulations of the null model",
        f"{label or 'Observed'} (p = {format_pvalue(test.pvalue)})",
    )
    draw_histogram(ax, test.null_distribution, test.statistic, names, statistic_label(test))


def draw_values(ax: Axes, curves: CurveSet, label: str | None) -> None:
    """A summary that is one number. No test has been chosen, so no p-value is shown."""
    test = curves.test("pointwise")
    names = (f"{test.nsim:,} simulations of the null model", label or "Observed")
    draw_histogram(ax, test.null_distribution, test.statistic, names, statistic_label(test))


def draw_adjusted_test(ax: Axes, test: AdjustedTest, label: str | None) -> None:
    """The plain p-value of the data among those of patterns from the fitted model."""
    plain, adjusted = format_pvalue(test.plain_pvalue), format_pvalue(test.pvalue)
    names = (
        f"{test.nsim:,} simulations, each fitted and tested again",
        f"{label or 'Observed'} (plain p = {plain}, adjusted p = {adjusted})",
    )
    x_label = f"Plain p-value of the {test.plain.title}"
    draw_histogram(ax, test.null_distribution, test.statistic, names, x_label)


def draw_trace(ax: Axes, trace: Trace, centered: bool | None, label: str | None) -> None:
    """The statistic against the upper end of the range (Baddeley et al. 2014, Fig. 5)."""
    r = trace.r
    if trace.critical_low is None:
        base = lower = np.zeros(len(r))
        x_label = with_unit_label("Upper end of the range tested", trace.unit)
        y_label = statistic_label(trace)
    else:
        base, y_label = centering(
            trace.summary, trace.unit, r, trace.central, centered, trace.reference
        )
        lower, x_label = trace.critical_low, distance_label(trace.unit)
    statistic = trace.statistic - base
    entries: list[Entry] = [(data_line(ax, r, statistic), label or "Observed")]
    region = f"Not rejected by the {trace.title} at the {percent(trace.exact_alpha)} level"
    # The outline keeps the region in sight when the statistic dwarfs it.
    band = shade(ax, r, lower - base, trace.critical - base, edgecolor=GRAY, linewidth=0.6)
    entries.append((band, region))
    if trace.rejected.any():
        entries.append((mark_departures(ax, r, statistic, trace.rejected), "Rejected"))
    finish(ax, entries, x_label, y_label, below=trace.critical_low is not None)
