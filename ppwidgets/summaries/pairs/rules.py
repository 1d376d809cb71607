"""Which formula weighs the pairs, in the form that kernels take."""

from typing import NamedTuple

from ..._base.arrays import Floats

(
    UNWEIGHTED,
    RECTANGLE_ARCS,
    RECTANGLE_OVERLAP,
    TORUS,
    GETIS_FRANKLIN,
    HAASE,
    DIGGLE,
    CIRCLE_ARCS,
    CIRCLE_OVERLAP,
    POLYGON_ARCS,
    POLYGON_OVERLAP,
    TABLE_OVERLAP,
) = range(12)


class Rule(NamedTuple):
    """A formula and its data."""

    formula: int
    table: Floats  # POLYGON_OVERLAP: the sloping edges. TABLE_OVERLAP: the overlap by shift.
    frame: Floats  # TABLE_OVERLAP: the matrix that turns a shift into table steps
