"""Slow, plain estimators that share no code and no formula with the kernels."""

import numpy as np
import shapely

import ppwidgets as ppw

L_SHAPE = [(0, 0), (10, 0), (10, 4), (4, 4), (4, 9), (0, 9)]
_ANGLES = np.linspace(0, 2 * np.pi, 14, endpoint=False)
_RADII = np.tile([5.0, 2.5], 7)
WINDOWS = {
    "rectangle": ppw.Rectangle(-3, 9, 2, 9),
    "circle": ppw.Circle(3, -2, 5),
    "l-shape": ppw.Polygon(L_SHAPE),
    "star": ppw.Polygon(np.column_stack([_RADII * np.cos(_ANGLES), _RADII * np.sin(_ANGLES)])),
    "holed": ppw.Polygon([(0, 0), (0, 8), (11, 9), (10, 0)], [[(3, 3), (6, 2), (7, 5), (4, 6)]]),
    "parts": ppw.MultiPolygon([L_SHAPE, [(6, 6), (11, 5), (9, 10)]]),
}


def _crossing_angles(window, center, d):
    if isinstance(window, ppw.Circle):
        dx, dy = window.x - center[0], window.y - center[1]
        apart = np.hypot(dx, dy)
        cosine = (d * d + apart**2 - window.radius**2) / (2 * d * apart) if apart else 2
        return np.arctan2(dy, dx) + np.array([-1, 1]) * np.arccos(np.clip(cosine, -1, 1))
    start = np.concatenate([ring[:-1] for ring in window.rings]) - center
    step = np.concatenate([np.diff(ring, axis=0) for ring in window.rings])
    a, b, c = (step**2).sum(1), (start * step).sum(1), (start**2).sum(1) - d * d
    root = np.sqrt(np.maximum(b * b - a * c, 0))
    # Crossings of the edges' whole lines: the extra ones only split an arc in two.
    points = np.concatenate([start + ((-b + s * root) / a)[:, None] * step for s in (-1, 1)])
    return np.arctan2(points[:, 1], points[:, 0])


def share_of_circle(window, center, d):
    """Cut the circle wherever it may cross the boundary, and test the middle of each arc."""
    if d == 0:
        return 1.0
    cuts = np.sort(np.r_[0, _crossing_angles(window, center, d) % (2 * np.pi), 2 * np.pi])
    middle = cuts[:-1] + 0.437 * np.diff(cuts)
    x, y = center[0] + d * np.cos(middle), center[1] + d * np.sin(middle)
    if isinstance(window, ppw.Circle):
        inside = np.hypot(x - window.x, y - window.y) <= window.radius
    else:
        inside = shapely.contains_xy(window.to_shapely(), x, y)
    return np.diff(cuts)[inside].sum() / (2 * np.pi)


def share_of_overlap(window, shift):
    if isinstance(window, ppw.Circle):
        sector = 2 * np.arccos(np.hypot(*shift) / 2 / window.radius)
        return (sector - np.sin(sector)) / np.pi
    shape = window.to_shapely()
    return shape.intersection(shapely.transform(shape, lambda xy: xy + shift)).area / shape.area


def gaps_to_edge(pattern):
    window = pattern.window
    if isinstance(window, ppw.Circle):
        return window.radius - np.hypot(*(pattern.xy - (window.x, window.y)).T)
    return shapely.distance(window.to_shapely().boundary, shapely.points(pattern.xy))


def distances_and_weights(pattern, correction, reach):
    """Two n × n tables. The diagonal and the pairs beyond `reach` have weight 0."""
    xy, window = pattern.xy, pattern.window
    shifts = xy[None] - xy[:, None]
    if correction == "toroidal":
        shifts = np.minimum(abs(shifts), (window.width, window.height) - abs(shifts))
    d = np.hypot(shifts[..., 0], shifts[..., 1])
    weights = ((d <= reach) & ~np.eye(len(xy), dtype=bool)).astype(float)
    for i, j in np.argwhere(weights):
        if correction == "isotropic":
            weights[i, j] = 1 / share_of_circle(window, xy[i], d[i, j])
        elif correction == "translation":
            weights[i, j] = 1 / share_of_overlap(window, shifts[i, j])
    return d, weights


def brute_k(pattern, r, correction, centers=None, neighbors=None):
    everyone = np.ones(len(pattern), dtype=bool)
    centers, neighbors = (everyone if mask is None else mask for mask in (centers, neighbors))
    d, weights = distances_and_weights(pattern, correction, r[-1])
    counts = ((d[..., None] <= r) * weights[..., None])[centers][:, neighbors].sum(axis=1)
    if correction == "border":
        eligible = gaps_to_edge(pattern)[centers, None] >= r
        with np.errstate(invalid="ignore"):
            mean = (counts * eligible).sum(0) / eligible.sum(0)
        return mean * pattern.window.area / neighbors.sum()
    pairs = centers.sum() * neighbors.sum() - (centers & neighbors).sum()
    return pattern.window.area * counts.sum(0) / pairs
