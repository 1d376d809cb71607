import numpy as np
import pytest

import ppwidgets as ppw
from tests.summaries.brute_pairs import WINDOWS, brute_k, distances_and_weights

R = np.linspace(0, 3.4, 9)
LABELS = np.array(list("aabc" * 8))
A, B = LABELS == "a", LABELS == "b"


def marked(shape):
    return ppw.CSR(len(LABELS)).simulate(WINDOWS[shape], rng=1).replace(marks={"sp": LABELS})


@pytest.mark.parametrize(
    ("shape", "correction"),
    [("rectangle", "toroidal")]
    + [
        (s, c)
        for s in ("rectangle", "circle", "holed")
        for c in ("isotropic", "translation", "border")
    ],
)
def test_brute_force(shape, correction):
    pattern = marked(shape)
    k_ab, k_ba, k_aa = (brute_k(pattern, R, correction, *pair) for pair in ((A, B), (B, A), (A, A)))
    pooled = (B.sum() * k_ab + A.sum() * k_ba) / (A.sum() + B.sum())
    for summary, expected in [
        (ppw.CrossK("a", "b", "sp", correction), k_ab),
        (ppw.CrossK("a", "a", "sp", correction), k_aa),
        (ppw.CrossL("a", "b", "sp", correction), np.sqrt(k_ab / np.pi)),
        (ppw.CrossK("a", "b", "sp", correction, pooled=True), pooled),
        (ppw.KDifference(("a", "a"), ("a", "b"), "sp", correction), k_aa - pooled),
    ]:
        np.testing.assert_allclose(summary(pattern, R).values, expected, rtol=1e-10, atol=1e-10)


def test_buffer_takes_centers_from_the_inner_plot_and_neighbors_from_anywhere():
    pattern, inner = marked("rectangle"), ppw.Rectangle(-1.5, 7.5, 3.5, 7.5)
    inside, (d, _) = inner.contains(pattern.xy), distances_and_weights(pattern, "none", 2)
    expected = (
        inner.area * (d[A & inside][:, B] <= 1.5).sum() / (A & inside).sum() / (B & inside).sum()
    )
    summary = ppw.CrossK("a", "b", correction="buffer", inner=inner)
    assert expected > 0
    assert summary(pattern, [1.5]).values == pytest.approx([expected])


def test_types_may_be_numbers_or_flags():
    expected = ppw.CrossK("a", "b")(marked("circle")[A | B], R).values
    for marks, types in ((B[A | B], (False, True)), (B[A | B] + 1, (1, 2))):
        pattern = marked("circle")[A | B].replace(marks=marks)
        np.testing.assert_array_equal(ppw.CrossK(*types)(pattern, R).values, expected)


def test_refusals():
    pattern = marked("rectangle")
    with pytest.raises(ppw.InputError, match=r"'z'.*'a', 'b', 'c'"):
        ppw.CrossK("a", "z")(pattern)
    with pytest.raises(ppw.InputError, match="Unknown mark column 'species'"):
        ppw.CrossK("a", "b", by="species")(pattern)
    with pytest.raises(ppw.InputError, match="has no marks"):
        ppw.CrossK("a", "b")(pattern.replace(marks=None))
    with pytest.raises(ppw.InputError, match="Say which column"):
        ppw.CrossK("a", "b")(pattern.replace(marks={"sp": LABELS, "plot": LABELS}))
    with pytest.raises(ppw.InputError, match="always 0"):
        ppw.KDifference(("a", "b"), ("b", "a"))
    with pytest.raises(ppw.InputError, match="Only one point"):
        ppw.KDifference(("a", "a"), ("b", "b"))(pattern[:4])
    with pytest.raises(ppw.InputError, match="null model with types"):
        ppw.monte_carlo(pattern, ppw.CrossK("a", "b"), ppw.Thomas(0.1, 1, 4), nsim=9, rng=1)


def test_suggested_only_for_patterns_with_types():
    assert ppw.CrossL.suggested(marked("circle")) == ppw.CrossL("a", "b", by="sp")
    assert ppw.KDifference.suggested(ppw.datasets.load("longleaf")) is None
