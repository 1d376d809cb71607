import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import ppwidgets as ppw
from ppwidgets.reporting.plotting import figure_bytes
from tests.reporting import samples


def drawn(thing, **options):
    figure = Figure((5.6, 3.9), dpi=72)
    FigureCanvasAgg(figure)
    return ppw.plot(thing, figure.subplots(), **options)


def legend(ax):
    return [text.get_text().replace("\n", " ") for text in ax.get_legend().get_texts()]


def has_line(ax, y):
    lines = (np.asarray(line.get_ydata(), dtype=float) for line in ax.lines)
    return any(np.array_equal(line, y, equal_nan=True) for line in lines)


def pixels(ax):
    ax.figure.canvas.draw()
    return np.asarray(ax.figure.canvas.buffer_rgba())[::-1, :, :3]


@pytest.fixture(scope="module")
def curves():
    return ppw.monte_carlo(samples.clustered(), nsim=99, r=np.linspace(0, 2.5, 51), rng=1)


def test_a_map_has_true_aspect_an_empty_hole_and_whole_utm_ticks():
    ax = drawn(ppw.Pattern([(512_001, 4_100_001)], samples.HOLED, unit="m"))
    image = pixels(ax)
    hole, land = ax.transData.transform([(512_014.5, 4_100_012), (512_005, 4_100_005)]).astype(int)
    assert image[hole[1], hole[0]].min() == 255 > image[land[1], land[0]].max()
    assert ax.get_aspect() == 1 and ax.get_xlabel() == "x (m)"
    assert "4100010" in [label.get_text() for label in ax.get_yticklabels()]


def test_types_differ_in_shape_and_color_and_no_point_is_lost():
    marks = {"sp": [f"t{i % 15}" for i in range(58)] + [None] * 2}
    ax = drawn(samples.uniform(60, marks=marks))
    assert sum(len(line.get_xdata()) for line in ax.lines) == 60
    assert len({line.get_marker() for line in ax.lines}) == len(ax.lines)
    assert len({line.get_color() for line in ax.lines[:7]}) == 7
    assert legend(ax)[-2:] == ["4 other types (14)", "missing (2)"]
    assert drawn(samples.uniform(60, marks=marks), by=False).get_legend() is None


def test_a_size_mark_sets_diameters_and_a_running_number_does_not():
    ax = drawn(samples.uniform(4, marks={"id": [1, 2, 3, 4], "dbh": [10.5, 21, 42, np.nan]}))
    diameters = np.sqrt(ax.collections[0].get_sizes())
    np.testing.assert_allclose(diameters / diameters[0], [1, 2, 4])
    assert ax.get_legend().get_title().get_text() == "dbh" and "missing" in legend(ax)


def test_every_column_of_marks_is_drawn_or_refused():
    pattern = samples.uniform(6, marks=samples.every_kind_of_mark(2))
    for column in pattern.marks:
        if column in ("when", "zoned", "offset", "age"):
            with pytest.raises(ppw.InputError, match="neither types nor numbers"):
                drawn(pattern, by=column)
        else:
            ax = drawn(pattern, by=column)
            circles = sum(len(each.get_offsets()) for each in ax.collections)
            assert circles + sum(len(line.get_xdata()) for line in ax.lines) == 6


def test_empty_and_large_patterns():
    assert len(drawn(samples.two_types()[:0]).patches) == 1
    assert len(figure_bytes(samples.uniform(50_000), "svg", dpi=72)) < 500_000


def test_an_envelope_is_centered_labeled_and_marks_its_departures(curves):
    band = curves.envelope("mad", alpha=0.055)
    ax = drawn(band)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Distance r (m)", "L(r) − r (m)")
    assert "95% global MAD envelope (99 simulations)" in legend(ax)  # the level that 99 allow
    assert has_line(ax, band.observed - band.r)
    assert has_line(ax, np.where(band.outside, band.observed - band.r, np.nan))
    outline = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert set(outline) == {*(band.lower - band.r), *(band.upper - band.r)}
    raw = drawn(band, centered=False)
    assert raw.get_ylabel() == "L(r) (m)" and has_line(raw, band.observed)
    assert "96% pointwise envelope (99 simulations)" in legend(drawn(curves.envelope("pointwise")))


def test_other_summaries_are_centered_on_request(curves):
    band = curves.with_summary(ppw.K(), [0.5, 1]).envelope()
    assert drawn(band).get_ylabel() == "K(r) (m²)"
    ax = drawn(band, centered=True)
    assert ax.get_ylabel() == "K(r) − mean (m²)" and has_line(ax, band.observed - band.central)


@pytest.mark.parametrize(
    "make",
    [
        lambda curves: curves,
        lambda curves: curves.envelope("erl"),
        lambda curves: curves.envelope("mad", alternative="greater"),
        lambda curves: curves.envelope("pointwise", alternative="less"),
        lambda curves: curves.envelope("pointwise", interval=(1, 1)),
        lambda curves: curves.test("dclf"),
        lambda curves: curves.test("erl"),
        lambda curves: curves.trace("dclf"),
        lambda curves: curves.trace("pointwise"),
        lambda curves: ppw.G()(curves.pattern),
        lambda curves: ppw.confidence_band(curves.pattern, ppw.L(), rng=1),
    ],
    ids=[
        "set",
        "erl",
        "greater",
        "less",
        "one",
        "dclf",
        "ranks",
        "trace",
        "pointwise",
        "curve",
        "bootstrap",
    ],
)
def test_the_legend_lies_inside_the_axes_and_covers_nothing(curves, make):
    ax = drawn(make(curves))
    box = ax.get_legend().get_window_extent()
    assert ax.bbox.contains(*box.min) and ax.bbox.contains(*box.max)
    ax.get_legend().remove()
    x0, y0, x1, y1 = box.extents.astype(int)
    image = pixels(ax)
    assert image[y0:y1, x0:x1].min() == 255 > image.min()


def test_overlaid_curves_are_named_by_what_differs():
    pattern = samples.clustered()
    estimates = [ppw.L(name)(pattern) for name in ("border", "none")]
    ax = drawn(estimates)
    assert legend(ax) == ["Border correction", "No edge correction", "Complete spatial randomness"]
    assert all(has_line(ax, curve.values - curve.r) for curve in estimates)
    ax = ppw.plot(estimates[1], drawn(estimates[0], label="first"), label="second")
    assert sorted(legend(ax)) == ["Complete spatial randomness", "first", "second"]
    assert len({line.get_color() for line in ax.lines}) == 3
    with pytest.raises(ppw.InputError, match="different units"):
        drawn([estimates[0], ppw.L()(pattern.replace(unit="km"))])


def test_a_test_shows_every_simulation_and_the_observed_value(curves):
    same = ppw.CurveSet([1, 2], [1, 1], np.ones((99, 2)))
    for test in (curves.test("dclf"), curves.test("pointwise", at=1), same.test()):
        ax = drawn(test)
        assert sum(bar.get_height() for bar in ax.patches) == 99
        assert ax.get_xlim()[0] < ax.lines[0].get_xdata()[0] == test.statistic < ax.get_xlim()[1]
    assert drawn(curves.test("dclf")).get_xlabel() == "DCLF statistic (m³)"
    assert has_line(drawn(curves.trace("mad")), curves.trace("mad").statistic)


def test_power_tables():
    options = {"intervals": [0.5, 1, 2], "nsim": 19, "replicates": 5, "rng": 1}
    table = ppw.power(ppw.Thomas(0.2, 0.6, 2), samples.SQUARE, **options)
    ax = drawn(table)
    assert legend(ax) == ["L, DCLF", "L, MAD", "Level of the test (5%)"]
    assert has_line(ax, table.query("test == 'mad'")["power"])
    assert "L, MAD, n = 9" in legend(drawn(pd.concat([table.assign(n=5), table.assign(n=9)])))
    rows = drawn(table.query("r_max > 1.5")).get_yticklabels()
    assert [label.get_text() for label in rows] == ["L, DCLF", "L, MAD"]


def test_adjusted_tests_and_annealing(curves):
    options = {"nsim": 19, "r": np.linspace(0, 2, 9), "rng": 1}
    adjusted = ppw.adjusted_test(curves.pattern, **options)
    assert f"adjusted p = {adjusted.pvalue:g}" in legend(drawn(adjusted))[0]
    with ppw._base.errors.collected_warnings():
        search = ppw.anneal(curves.pattern, ppw.Thomas, steps=8, **options)
    assert has_line(drawn(search), search.path.query("accepted")["rank"])
    best = drawn(search, by=("kappa", "sigma")).lines[-1].get_xydata()
    assert best.tolist() == [[search.model.kappa, search.model.sigma]]


def test_an_intensity_peaks_where_its_point_is():
    image = drawn(ppw.KernelIntensity([(3, 7)], samples.SQUARE, 0.5)).images[0]
    values = image.get_array()
    row, column = np.unravel_index(values.argmax(), values.shape)
    assert image.origin == "lower" and list(image.get_extent()) == [0, 10, 0, 10]
    np.testing.assert_allclose(np.array([column, row]) * 10 / len(values), [3, 7], atol=0.1)


def test_users_text_is_never_read_as_a_formula():
    ax = drawn(samples.hostile())
    assert "_b (30)" in legend(ax) and "$\\frac{$" in ax.get_xlabel()
    assert pixels(ax).min() == 0  # drawing a broken formula would raise


@pytest.mark.parametrize(
    ("format", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_files_are_the_same_from_any_thread_and_hold_no_date(curves, format, start):
    settings, open_figures = dict(matplotlib.rcParams), pyplot.get_fignums()
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda _: figure_bytes(curves.envelope(), format, dpi=40), "ab")
    assert first == second and first.startswith(start)
    assert not any(word in first for word in (b"dc:date", b"CreationDate", b"site-packages"))
    assert dict(matplotlib.rcParams) == settings and pyplot.get_fignums() == open_figures


def test_a_new_figure_is_made_and_a_refusal_leaves_none_behind(curves):
    before = pyplot.get_fignums()
    for thing in ("longleaf", [], curves.pattern.to_frame()):
        with pytest.raises(ppw.InputError, match="plot"):
            ppw.plot(thing)
    assert pyplot.get_fignums() == before
    figure = ppw.plot(ppw.Analysis.from_curves(curves, centered=False)).figure
    assert figure.number in pyplot.get_fignums() and figure.axes[0].get_ylabel() == "L(r) (m)"
    pyplot.close(figure)


def test_words_and_scripts_need_no_matplotlib():
    code = "import sys, ppwidgets.reporting; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_one_number_summary_shows_no_p_value_until_a_test_is_chosen(curves):
    ratios = ppw.monte_carlo(curves.pattern, ppw.ClarkEvans(), nsim=19, rng=1)
    assert legend(drawn(ratios))[0] == "Observed"
    assert legend(drawn(ratios.test("mad")))[0] == "Observed (p = 0.05)"
