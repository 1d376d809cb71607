import base64
import io
from functools import partial

import ipywidgets
import pytest
from matplotlib.image import imread

import ppwidgets as ppw

LESSONS = {
    "inspector": ppw.EdgeCorrectionInspector,
    "builder": ppw.EnvelopeBuilder,
    "power": partial(ppw.PowerLab, replicates=4),
    "lineup": ppw.Lineup,
}
LONE_POINT = ppw.Pattern([(0.5, 0.5)], ppw.Rectangle(0, 1, 0, 1))


def open_widgets():
    return set(ipywidgets.widgets.widget._instances)


@pytest.mark.parametrize("name", LESSONS)
def test_it_works_alone_leaves_a_picture_and_closes_its_parts(name):
    before = open_widgets()
    lesson = LESSONS[name]()
    getattr(lesson, "wait", bool)()
    data, _ = lesson._repr_mimebundle_()
    picture = imread(io.BytesIO(base64.b64decode(data["image/png"])))
    assert (picture[..., :3] < 0.9).any(axis=-1).mean() > 0.03
    assert lesson._board.messages == ()
    controls = [field for field in lesson._form.content["fields"] if field["kind"] != "tabs"]
    assert all(field["tooltip"] and (field["label"] or field["text"]) for field in controls)
    lesson.close()
    assert open_widgets() <= before


@pytest.mark.parametrize("name", LESSONS)
def test_a_misspelled_argument_is_an_error(name):
    with pytest.raises(TypeError, match="nsims"):
        LESSONS[name](nsims=3)


def test_closing_ends_long_work():
    lab, builder = ppw.PowerLab(replicates=10**7), ppw.EnvelopeBuilder()
    builder.run_trials(10**8)
    for lesson in (lab, builder):
        lesson.close()
        assert lesson._worker.wait(timeout=300)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (partial(ppw.EnvelopeBuilder, LONE_POINT), "at least two points"),
        (partial(ppw.Lineup, LONE_POINT), "at least two points"),
        (partial(ppw.PowerLab, ppw.CSR()), "no points to take the number from"),
    ],
    ids=["builder", "lineup", "power"],
)
def test_trouble_in_the_background_is_shown_in_place(keep, make, words):
    lesson = keep(make())
    with pytest.raises(ppw.InputError, match=words):
        lesson.wait()
    [(level, text)] = lesson._board.messages
    assert (level, words in text, lesson.value) == ("error", True, None)
