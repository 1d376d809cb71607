"""Fitted null models: fits at a bound, fits of other points, and the two-stage test."""

import functools

import numpy as np

import ppwidgets as ppw

from .case import Case, tested

STRIP = ppw.Rectangle(0, 60, 0, 30)
DISC = ppw.Circle(0, 0, 25)
CLUMPS = ppw.Thomas(0.012, 1.5, 4)


def two_stage(rng: np.random.Generator, pattern: ppw.Pattern) -> ppw.AdjustedTest:
    return ppw.adjusted_test(pattern, ppw.L(), ppw.Thomas.fit, nsim=19, rng=rng, progress=False)


def random_points(rng: np.random.Generator) -> ppw.MonteCarloTest:
    pattern = ppw.CSR(120).simulate(DISC, rng)
    return tested(rng, pattern, ppw.L(), ppw.Thomas.fit(pattern))


def wide_clusters(rng: np.random.Generator) -> ppw.MonteCarloTest:
    pattern = ppw.MaternCluster(0.004, 20, 20).simulate(STRIP, rng)
    return tested(rng, pattern, ppw.L(), ppw.MaternCluster.fit(pattern))


def thinned_after_the_fit(rng: np.random.Generator) -> ppw.MonteCarloTest:
    pattern = CLUMPS.simulate(STRIP, rng)
    return tested(rng, pattern[::3], ppw.G(), ppw.Thomas.fit(pattern))


def rounded_clumps(rng: np.random.Generator) -> ppw.AdjustedTest:
    pattern = CLUMPS.simulate(STRIP, rng)
    return two_stage(rng, pattern.replace(xy=np.round(pattern.xy * 2) / 2))


def spaced_within_clumps(rng: np.random.Generator) -> ppw.AdjustedTest:
    pattern = ppw.Thomas(0.012, 2.5, 20).simulate(STRIP, rng)
    gaps = np.hypot(*(pattern.xy[:, None] - pattern.xy).T)
    spaced = pattern[~np.tril(gaps < 0.8, -1).any(axis=1)]
    fit = functools.partial(ppw.Thomas.fit, r=np.linspace(2, 10, 65))
    return ppw.adjusted_test(spaced, ppw.G(), fit, nsim=19, rng=rng, progress=False)


CASES = [
    Case("Thomas fitted to random points in a circle", "flagged", random_points),
    Case("Matérn clusters wider than the fit's range", "flagged", wide_clusters),
    Case("Thomas fitted before two thirds were dropped", "flagged", thinned_after_the_fit),
    Case("two-stage, Thomas", "exact", lambda rng: two_stage(rng, CLUMPS.simulate(STRIP, rng))),
    Case("two-stage, Thomas rounded to 0.5 m", "exact", rounded_clumps),
    Case("two-stage, Thomas against spaced points in clumps", "power", spaced_within_clumps),
]
