"""The arccosine, eight at a time."""

from ..._base.compiled import inlined
from ..._base.simd import Lanes, maximum, minimum, polynomial, sqrt, where

# The Taylor series of arccos(1 − u) / (2π√u), economized on [0, 1] with Chebyshev polynomials.
_COEFFICIENTS = (
    0.22507907903927574,
    0.018756589920340693,
    0.0042202326985608055,
    0.0012560227451996625,
    0.0004273773439554383,
    0.00015755560906132886,
    5.969888666862841e-05,
    3.0737978719321605e-05,
    -1.0223746605937571e-05,
    5.270897891538023e-05,
    -8.148690910436659e-05,
    0.00010400664017790768,
    -8.960148002002767e-05,
    5.280961494469088e-05,
    -1.8680725095269157e-05,
    3.1734050049324498e-06,
)


@inlined
def turns_from_versine(u: Lanes) -> Lanes:
    """arccos(1 − u) in whole turns, to 2e-15, with u clipped to [0, 1]."""
    u = minimum(maximum(u, 0.0), 1.0)
    return sqrt(u) * polynomial(u, _COEFFICIENTS)


@inlined
def cut_angle(distance: Lanes, reciprocal: Lanes, gap: Lanes, tolerance: float) -> Lanes:
    """Half the arc, in turns, that a line `gap` from a circle's center cuts off the circle.

    The angle grows as the root of the overshoot, so a circle that touches the line to within
    rounding must count as not cut, or 1e-9 of noise in coordinates would show as 1e-5.
    """
    overshoot = distance - gap
    return turns_from_versine(where(overshoot > tolerance, overshoot * reciprocal, 0.0))
