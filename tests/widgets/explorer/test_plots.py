import numpy as np
import pytest

import ppwidgets as ppw
from ppwidgets.widgets.charts import layer
from tests.widgets.explorer.helpers import layers


@pytest.fixture(scope="module")
def curves():
    return ppw.monte_carlo(ppw.datasets.load("redwood"), nsim=99, rng=1)


@pytest.mark.parametrize("kind", ["mad", "erl", "pointwise", "quantile", "ripley"])
def test_the_band_that_is_drawn_is_the_cores(keep, curves, kind):
    plot = keep(ppw.EnvelopePlot(curves, kind=kind, centered=False))
    plot._overlay._handle_custom_msg({"event": "range", "value": [0.05, 0.2]}, [])
    band, drawn = curves.envelope(kind, interval=(0.05, 0.2)), layers(plot)
    for name, expected in (("x", band.r), ("lower", band.lower), ("upper", band.upper)):
        np.testing.assert_array_equal(drawn["band"][name], expected)
    np.testing.assert_array_equal(drawn["observed"]["y"], curves.observed)
    assert ("leave this band somewhere" in plot.scene["heading"]) == (not band.is_global)


def test_curves_from_elsewhere_with_gaps(keep):
    simulated = np.random.default_rng(1).normal(size=(19, 3))
    plot = keep(ppw.EnvelopePlot(ppw.CurveSet([1, 2, 3], [np.nan, 9, 0], simulated)))
    assert layers(plot)["band"]["x"].tolist() == [2, 3]


def test_a_level_out_of_reach_is_explained_in_the_plot(keep, curves):
    plot = keep(ppw.EnvelopePlot(curves, alpha=0.001))
    assert "999" in plot.scene["heading"] and "band" not in layers(plot)
    assert "999" in keep(ppw.DeviationPlot(curves, alpha=0.001)).children[0].scene["message"]


def test_traces_as_p_values(keep, curves):
    plot = keep(ppw.DeviationPlot())
    plot.value, plot.kinds, plot.pvalues = curves, "mad", True
    (chart,) = plot.children
    np.testing.assert_array_equal(layers(chart)["observed"]["y"], curves.trace("mad").pvalue)


@pytest.mark.parametrize("widget", [ppw.EnvelopePlot, ppw.DeviationPlot])
def test_plots_take_only_curves_and_leave_a_picture(keep, curves, widget):
    with pytest.raises(ppw.InputError, match="CurveSet"):
        widget(curves.test())
    assert "image/png" in keep(widget(curves))._repr_mimebundle_()[0]


def test_a_long_curve_is_thinned_without_losing_its_spikes():
    y = np.zeros(100_001)
    y[[12_345, 77_777]] = 5, -3
    sent = np.frombuffer(layer("line", "a", "data", x=np.arange(len(y)), y=y)["y"])
    assert len(sent) < 5000 and (sent.min(), sent.max()) == (-3, 5)
