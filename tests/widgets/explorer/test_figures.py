"""The bqplot figures behind the plots."""

import sys
from importlib.machinery import ModuleSpec
from types import SimpleNamespace

import bqplot
import ipywidgets
import numpy as np
import pytest

import ppwidgets as ppw
from ppwidgets.widgets.charts import Chart, axis, layer, scene

NAN = np.nan


@pytest.fixture(scope="module")
def curves():
    return ppw.monte_carlo(ppw.datasets.load("redwood"), nsim=39, rng=1)


def drawn(figure, name):
    """The x and y of a curve of the figure's first mark, without the padding before them."""
    mark = figure.marks[0]
    path = np.array([np.atleast_2d(each)[mark.labels.index(name)] for each in (mark.x, mark.y)])
    return path[:, np.isfinite(path[0]).argmax() :]


def own_mark(figure):
    mark = bqplot.Scatter(x=[0.1], y=[0.02], scales={"x": figure.scale_x, "y": figure.scale_y})
    figure.marks = [*figure.marks, mark]
    return mark


def test_the_figure_holds_the_cores_curve_and_band(keep, curves):
    figure, band = keep(ppw.EnvelopePlot(curves, centered=False)).figure, curves.envelope("mad")
    assert isinstance(figure, bqplot.Figure)
    np.testing.assert_array_equal(drawn(figure, "observed"), [curves.r, curves.observed])
    np.testing.assert_array_equal(drawn(figure, "band")[1], [*band.upper, *band.lower[::-1]])
    assert figure.scale_y.min < band.lower.min() and figure.scale_y.max > curves.observed.max()


@pytest.mark.parametrize(
    ("kind", "arrays", "x", "y"),
    [
        ("line", {"x": [1, 2, 3, 4], "y": [5, np.inf, 6, NAN]}, [1, NAN, 3], [5, NAN, 6]),
        ("points", {"x": [1, 2], "y": [5, 6]}, [1, NAN, 2], [5, NAN, 6]),
        ("rule", {"x": [2]}, [2, 2], [0, 9]),
        ("bars", {"x": [1, 2, 3], "y": [0, 7]}, [2, 2, 3, 3], [0, 7, 7, 0]),
        (
            "band",
            {"x": [1, 2, 3, 4], "lower": [1, NAN, -np.inf, 2], "upper": [5, 5, 6, np.inf]},
            [1, 1, NAN, 3, 4, 4, 3],
            [5, 1, NAN, 6, 9, 2, 0],
        ),
    ],
)
def test_each_kind_of_layer_with_gaps_and_open_limits(keep, kind, arrays, x, y):
    layers = [layer("line", "undefined", "data", x=[1], y=[NAN]), layer(kind, "it", "0", **arrays)]
    figure = keep(Chart(scene=scene("", axis("x"), axis("y", (0, 9)), layers))).figure
    assert figure.marks[0].labels == ["it"]
    np.testing.assert_array_equal(drawn(figure, "it"), [x, y])


def test_a_users_mark_color_and_limits_survive_updates(keep, curves):
    plot = keep(ppw.EnvelopePlot(curves))
    figure, ours = plot.figure, plot.figure.marks[0]
    mark, figure.scale_x.max = own_mark(figure), 0.2
    ours.colors = [*ours.colors[:-1], "purple"]
    plot.value = None
    plot.value, plot.alpha = curves, 0.001  # too few simulations for a band
    assert plot.figure is figure and figure.marks == [ours, mark] and figure.scale_x.max == 0.2
    assert ours.labels == ["reference", "observed"] and ours.colors[1] == "purple"
    assert mark.scales == ours.scales


def test_a_users_mark_follows_the_axis_to_p_values(keep, curves):
    plot = keep(ppw.DeviationPlot(curves))
    assert len(plot.figures) == 2 and plot.figure is plot.figures[0]
    mark = own_mark(plot.figure)
    plot.pvalues = True
    assert mark in plot.figure.marks and isinstance(mark.scales["y"], bqplot.LogScale)
    assert mark.scales["y"] is plot.figure.scale_y is plot.figure.axes[1].scale


def test_a_users_mark_stays_on_the_explorer(keep):
    explorer = keep(ppw.Explorer(ppw.datasets.load("cells"), nsim=19, rng=1))
    mark = own_mark(explorer.figure)
    explorer.summary = ppw.G()
    observed = explorer.wait().observed
    np.testing.assert_array_equal(drawn(explorer.figure, "observed")[1], observed)
    assert explorer.figure.marks[1:] == [mark] and mark.scales == explorer.figure.marks[0].scales


def test_closing_closes_marks_axes_and_scales(curves):
    before = set(ipywidgets.widgets.widget._instances)
    plots = ppw.EnvelopePlot(curves), ppw.DeviationPlot(curves, pvalues=True)
    plots[1].kinds = "mad"
    for plot in plots:
        plot.close()
    assert set(ipywidgets.widgets.widget._instances) <= before


def test_bqplot_gl_is_warned_of(keep, monkeypatch):
    installed = SimpleNamespace(__spec__=ModuleSpec("bqplot_gl", None))
    monkeypatch.setitem(sys.modules, "bqplot_gl", installed)
    with pytest.warns(UserWarning, match="pip uninstall bqplot-gl"):
        keep(ppw.EnvelopePlot())
