"""Time and peak memory of K and G from 100,000 to a million simulated points.

    python benchmarks/scale.py

The plot grows and the density stays, so each point keeps its number of neighbors. Each case runs
on one thread in a fresh process, whose whole resident size counts. The peer is SciPy's k-d tree,
which has no edge correction. Needs Linux or macOS.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.spatial import cKDTree
from timing import duration, in_new_process, median_seconds, peak_megabytes, print_header, print_row

import ppwidgets as ppw
from ppwidgets._base.threads import thread_budget

SIZES = (100_000, 1_000_000)
R = np.linspace(0, 8, 513)  # about 200 neighbors at one point per unit area
MOST_GROWTH, MOST_MEGABYTES = 13, 1000


def simulate(spread: float | None, count: int) -> ppw.Pattern:
    """Uniform points, or clusters of 2,000 whose standard deviation is `spread`."""
    rng, side = np.random.default_rng(1), math.sqrt(count)
    xy = rng.uniform(0, side, (count, 2))
    if spread is not None:
        xy = (np.repeat(xy[: count // 2000], 2000, axis=0) + rng.normal(0, spread, xy.shape)) % side
    return ppw.Pattern(xy, ppw.Rectangle(0, side, 0, side))


def with_scipy(name: str, pattern: ppw.Pattern) -> object:
    tree = cKDTree(pattern.xy)
    if name == "K":
        return tree.count_neighbors(tree, R[::32], cumulative=False)
    return tree.query(pattern.xy, k=2)


def measure(name: str, spread: float | None, count: int) -> tuple[float, float]:
    """Seconds and megabytes."""
    pattern = simulate(spread, count)
    work: Callable[[], object] = partial(getattr(ppw, name)(), pattern, R)
    with thread_budget(1):
        return median_seconds(work, 5), peak_megabytes()


def main() -> None:
    print_header("", "points", "100,000", "a million", "growth", "peak memory", "SciPy ÷ ours")
    misses = []
    for name in ("K", "G"):
        for words, spread in (("uniform", None), ("tight clusters of 2,000", 0.5)):
            (small, _), (large, memory) = (in_new_process(measure, name, spread, n) for n in SIZES)
            peer = median_seconds(partial(with_scipy, name, simulate(spread, SIZES[0])), 1)
            figures = f"{large / small:.1f}×", f"{memory:.0f} MB", f"{peer / small:.0f}×"
            print_row([name, words, duration(small), duration(large), *figures])
            if large / small > MOST_GROWTH or memory > MOST_MEGABYTES:
                misses.append(f"{name}, {words}")
    if misses:
        raise SystemExit(f"Past {MOST_GROWTH}× or {MOST_MEGABYTES} MB: {'; '.join(misses)}")


if __name__ == "__main__":
    main()
