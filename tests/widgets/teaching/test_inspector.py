import math

import numpy as np
import pytest

import ppwidgets as ppw
from ppwidgets.summaries.pairs.corrections import CORRECTIONS
from ppwidgets.widgets.teaching.probe import EXAMPLES

SQUARE = ppw.Rectangle(0, 10, 0, 10)


def gesture(inspector, **message):
    inspector._sketch._handle_custom_msg(message, [])


def test_value_and_words_follow_the_traits(keep):
    inspector = keep(ppw.EdgeCorrectionInspector(SQUARE, correction="ripley", radius=2))
    inspector.point = (1, 5)  # the circle loses 2·arccos(1/2), a third of its length
    assert inspector.value == pytest.approx(1.5)
    assert inspector._board.content["headline"].startswith("66.7% of the circle")
    inspector.correction = "border"
    assert inspector.value == 0
    inspector.radius = 1
    assert inspector.value == 1


def test_counts_are_those_of_the_given_pattern(keep):
    pattern = ppw.Pattern([(2, 5), (9.5, 5), (8, 8)], SQUARE)
    inspector = keep(ppw.EdgeCorrectionInspector(pattern, radius=2.5, point=(0, 5)))
    counts = inspector.to_frame()["neighbors"]
    assert counts[["none", "isotropic", "toroidal"]].tolist() == pytest.approx([1, 2, 2])
    assert counts["translation"] == pytest.approx(100 / 80)
    assert "simulated" not in str(inspector._board.content)


def test_the_truth_about_simulated_points_counts_those_outside(keep):
    inspector = keep(ppw.EdgeCorrectionInspector(SQUARE, radius=3, point=(0, 0)))
    everything = np.vstack([inspector.pattern.xy, inspector._site.unmapped])
    near = everything[np.hypot(*everything.T) <= 3]
    outside = (near < 0).any(axis=1).sum()
    truth = f"simulated, so the truth is known: {len(near)} within 3, {outside} of them outside"
    assert truth in inspector._board.content["lines"][1]


@pytest.mark.parametrize("plot", EXAMPLES)
def test_every_correction_is_shown_in_every_plot(keep, plot):
    inspector = keep(ppw.EdgeCorrectionInspector())
    inspector._form.enter("plot", plot)
    assert inspector.value > 1  # it starts with a circle that crosses the edge
    assert not math.isnan(inspector.to_frame()["weight"]["buffer"])
    for radius in (inspector.radius, 0.01, 40):
        for correction in CORRECTIONS:
            inspector.radius, inspector.correction = radius, correction
            assert inspector._board.messages == ()
    assert {row["name"] for row in inspector._table.rules} == set(CORRECTIONS)


@pytest.mark.parametrize(
    ("window", "to", "expected"),
    [
        (SQUARE, [-3, 4], (0, 4)),
        (ppw.Circle(0, 0, 5), [6, 8], (3, 4)),
        (
            ppw.Polygon([(0, 0), (9, 0), (9, 9), (0, 9)], [[(3, 3), (6, 3), (6, 6)]]),
            [5, 3.2],
            (5, 3),
        ),
    ],
)
def test_a_point_dragged_out_stays_on_the_boundary(keep, window, to, expected):
    inspector = keep(ppw.EdgeCorrectionInspector(window))
    gesture(inspector, handle="point", to=to)
    assert inspector.point == pytest.approx(expected)


def test_turning_the_radius_changes_the_translation_weight(keep):
    plot = ppw.Rectangle(0, 20, 0, 10)
    inspector = keep(ppw.EdgeCorrectionInspector(plot, correction="translation", point=(5, 5)))
    gesture(inspector, handle="radius", to=[9, 5])
    assert (inspector.radius, inspector.value) == pytest.approx((4, 20 / 16))
    gesture(inspector, handle="radius", to=[5, 9])
    assert (inspector.radius, inspector.value) == pytest.approx((4, 10 / 6))


@pytest.mark.parametrize(
    ("name", "bad", "words"),
    [
        ("point", (11, 5), "outside the window"),
        ("radius", -1, "above 0"),
        ("radius", None, "above 0"),
        ("radius", 1e6, "cannot be shown"),
        ("correction", "isotropc", "Did you mean 'isotropic'"),
    ],
)
def test_bad_settings_are_refused_and_change_nothing(keep, name, bad, words):
    inspector = keep(ppw.EdgeCorrectionInspector(SQUARE))
    before = getattr(inspector, name), inspector.value
    with pytest.raises(ppw.InputError, match=words):
        setattr(inspector, name, bad)
    assert (getattr(inspector, name), inspector.value) == before
