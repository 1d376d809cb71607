"""A short record by which a fit knows its data again."""

import hashlib
import math
from typing import NamedTuple, Self

import numpy as np

from ..patterns import Pattern

# Points are placed on a grid this fine, so that the last bits of a coordinate, which can differ
# between machines and file formats, do not count.
_CELLS = 2**24
_CLOSE = 1 / _CELLS


class Fingerprint(NamedTuple):
    """A checksum of the points, whatever their order, and the extent of their window."""

    checksum: str
    points: int
    area: float
    xmin: float
    ymin: float
    xmax: float
    ymax: float

    @classmethod
    def of(cls, pattern: Pattern) -> Self:
        window = pattern.window
        xmin, ymin, xmax, ymax = map(float, window.bounds)
        shares = (pattern.xy - (xmin, ymin)) * (_CELLS / max(xmax - xmin, ymax - ymin))
        cells = np.rint(shares).astype(np.int64)
        ordered = np.sort(cells[:, 0] * (2 * _CELLS) + cells[:, 1]).astype("<i8", copy=False)
        checksum = hashlib.blake2b(ordered.tobytes(), digest_size=8).hexdigest()
        return cls(checksum, len(pattern), float(window.area), xmin, ymin, xmax, ymax)

    def matches(self, other: "Fingerprint") -> bool:
        """Whether both are of the same points in the same window."""
        slack = _CLOSE * max(self.xmax - self.xmin, self.ymax - self.ymin)
        return (
            self.checksum == other.checksum
            and math.isclose(self.area, other.area, rel_tol=_CLOSE)
            and all(abs(a - b) <= slack for a, b in zip(self[3:], other[3:], strict=True))
        )

    def may_share_points(self, other: "Fingerprint") -> bool:
        """Whether the windows overlap, or one pattern could be the other moved or rescaled."""
        overlap_x = min(self.xmax, other.xmax) > max(self.xmin, other.xmin)
        overlap_y = min(self.ymax, other.ymax) > max(self.ymin, other.ymin)
        return (overlap_x and overlap_y) or self.points == other.points
