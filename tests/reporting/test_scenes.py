import numpy as np
import pytest

import ppwidgets as ppw
from ppwidgets.reporting.scenes.curves import envelope_scene
from ppwidgets.reporting.scenes.outcomes import distribution_scene, trace_scene
from ppwidgets.reporting.scenes.results import scene_of
from tests.reporting import samples
from tests.reporting.test_plotting import drawn, has_line, legend


def described(thing, centered=None):
    return scene_of(thing, centered, None, None)


def named(scene):
    return {layer["name"]: layer for layer in scene["layers"]}


def rounded(step, summary=None, scale=1):
    xy = np.round(samples.uniform(150).xy / step) * step * scale
    window = ppw.Rectangle(0, 10 * scale, 0, 10 * scale)
    pattern = ppw.Pattern(xy, window, resolution=step * scale)
    return ppw.monte_carlo(pattern, summary or ppw.L(), nsim=39, rng=1)


@pytest.fixture(scope="module")
def curves():
    return ppw.monte_carlo(samples.clustered(), nsim=99, r=np.linspace(0, 2.5, 51), rng=1)


def test_a_live_envelope_and_a_printed_one_have_the_same_layers(curves):
    band = curves.envelope("mad")
    np.testing.assert_equal(envelope_scene(curves, band)["layers"], described(band)["layers"])
    reference = named(described(band))["reference"]
    assert (reference["label"], reference["caption"]) == ("Null mean", "Mean under the null model")


@pytest.mark.parametrize("kind", ["dclf", "mad", "pointwise"])
def test_a_trace_is_marked_exactly_where_it_leaves_its_band(curves, kind):
    layers = named(trace_scene(curves.trace(kind)))
    y, band = layers["observed"]["y"], layers["band"]
    outside = (y > band["upper"]) | (y < band["lower"])
    np.testing.assert_array_equal(np.isfinite(layers["departures"]["y"]), outside)


def test_a_far_statistic_is_an_arrow_unless_drawn_to_scale(curves):
    test = curves.test("dclf")
    near, whole = named(distribution_scene(test)), named(described(test))
    assert near["observed"]["kind"] == "arrow" and whole["observed"]["x"] == test.statistic
    assert near["simulated"]["y"].sum() == whole["simulated"]["y"].sum() == 99


def test_each_bandwidth_has_one_marker_that_says_what_was_found(curves):
    trace = ppw.bandwidth_trace(curves.pattern, nsim=39, rng=1)
    markers = [layer for layer in described(trace)["layers"] if layer["kind"] == "points"]
    found = sorted((h, layer["name"]) for layer in markers for h in layer["x"])
    assert found == list(zip(trace.bandwidth, trace.findings, strict=True))
    shapes = [line.get_marker() for line in drawn(trace).lines[: len(markers)]]
    assert len(set(shapes)) == len(markers) > 1


@pytest.mark.filterwarnings("ignore:.*duplicate")
@pytest.mark.parametrize("scale", [1, 1000])
def test_a_sawtooth_is_centered_on_the_null_mean(scale):
    curves = rounded(0.5, scale=scale)
    band = curves.envelope("mad")
    for thing in (band, curves, curves.trace("pointwise")):
        assert described(thing)["y"]["label"] == "L(r) − mean"
        assert described(thing, centered=True)["y"]["label"] == "L(r) − r"
        assert described(thing, centered=False)["y"]["label"] == "L(r)"
    assert has_line(drawn(band), band.observed - band.central)
    assert envelope_scene(curves, band)["y"]["label"] == "L(r) − mean"


@pytest.mark.filterwarnings("ignore:.*duplicate")
@pytest.mark.parametrize("step", [0.05, 0.1, 0.2, 0.5])
@pytest.mark.parametrize("kind", ["mad", "pointwise"])
def test_the_range_of_the_test_does_not_change_what_is_plotted(step, kind):
    curves = rounded(step)
    ranges = [None, *((start * curves.r[-1], curves.r[-1]) for start in (0.1, 0.5, 0.9))]
    scenes = [envelope_scene(curves, curves.envelope(kind, 0.1, r), interval=r) for r in ranges]
    assert len({each["y"]["label"] for each in scenes}) == 1


@pytest.mark.filterwarnings("ignore:.*duplicate")
def test_fine_rounding_and_other_summaries_keep_their_axes():
    fine = rounded(0.01).envelope("mad")
    assert "rounded" in [note.code for note in fine.notes]
    assert described(fine)["y"]["label"] == "L(r) − r"
    assert described(rounded(0.5, ppw.K()).envelope())["y"]["label"] == "K(r)"


@pytest.mark.filterwarnings("ignore:.*duplicate")
def test_an_overlay_on_another_center_names_both():
    ax = ppw.plot(ppw.L()(samples.uniform()), drawn(rounded(0.5).envelope()), label="Exact")
    assert ax.get_ylabel() == "L(r) − mean; L(r) − r" and "Exact" in legend(ax)
