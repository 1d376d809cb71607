"""Measure the methods that are only approximate: the tables of docs/methods.

python benchmarks/calibration.py [TABLE ...] [--share 0.1]
"""

import argparse
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from timing import print_header, print_row

import ppwidgets as ppw
from ppwidgets.models.fitting.contrast import quiet_fits

PLOT, SQUARE = ppw.Rectangle(0, 100, 0, 100), ppw.Rectangle(0, 1, 0, 1)


def _rates(rates: Iterable[float], count: int) -> list[str]:
    return [f"{rate:.3f} ± {math.sqrt(rate * (1 - rate) / count):.3f}" for rate in rates]


def adjusted(share: float) -> None:
    """The size at a nominal 5% under the fitted Matérn cluster null of Baddeley's Table 1."""
    model, count = ppw.MaternCluster(0.005, 14, 5), math.ceil(1000 * share)
    options: dict[str, Any] = {"fit": ppw.MaternCluster.fit, "nsim": 19, "workers": 1}
    rejections = []
    for seed in range(count):
        pattern = model.simulate(PLOT, rng=seed)
        tests = [
            ppw.adjusted_test(pattern, method=method, rng=seed, progress=False, **options)
            for method in ("two-stage", "dao-genton")
        ]
        rejections.append([test.rejects() for test in (tests[0].plain, *tests)])
    print_header("plain", "two-stage", "Dao–Genton")
    print_row(_rates(np.mean(rejections, axis=0), count))


def interval(share: float) -> None:
    """How often `pvalue_interval`, from 199 simulations, holds the p-value from 20,000."""
    r, rng = np.linspace(0, 0.25, 65), np.random.default_rng(1)
    pool = ppw.monte_carlo(ppw.CSR(60).simulate(SQUARE, 1), nsim=20_000, r=r, rng=1).simulated
    print_header("test of L", "p below 0.5", "p above 0.5")
    tests = {"DCLF": ("dclf", False), "MAD": ("mad", False), "studentized MAD": ("mad", True)}
    for name, (kind, studentize) in (tests | {"rank": ("erl", False)}).items():
        covered: list[list[bool]] = [[], []]
        for observed in pool[: max(20, math.ceil(100 * share))]:
            others = [pool[100:], *(rng.choice(pool[100:], 199, replace=False) for _ in range(10))]
            truth, *runs = (
                ppw.CurveSet(r, observed, rows).test(kind, studentize=studentize) for rows in others
            )
            for low, high in (run.pvalue_interval for run in runs):
                covered[truth.pvalue > 0.5].append(low <= truth.pvalue <= high)
        print_row([name, *(f"{np.mean(hits):.0%}" for hits in covered)])


def bootstrap(share: float) -> None:
    """The coverage of the pointwise 95% band for K."""
    count, r = math.ceil(400 * share), [0.02, 0.05, 0.1, 0.2]
    print_header("process", "resampling", *(f"r = {each}" for each in r))
    for model in (ppw.CSR(60), ppw.CSR(250), ppw.Thomas(50, 0.02, 5)):
        truth = model.theoretical_k(r)
        for words, blocks in (("16 blocks", 16), ("points", None)):
            covered = np.zeros(len(r))
            for seed in range(count):
                pattern = model.simulate(SQUARE, rng=seed)
                band = ppw.confidence_band(pattern, ppw.K(), r, nsim=199, blocks=blocks, rng=seed)
                covered += (band.lower <= truth) & (truth <= band.upper)
            print_row([f"`{model!r}`", words, *(f"{hits / count:.2f}" for hits in covered)])


def gibbs(share: float) -> None:
    """Mean counts at Baddeley's parameters, from the usual run and from a longer one."""
    count = math.ceil(2000 * share) + 1
    strauss, hard_core = ppw.Strauss(0.025, 0.5, 4), ppw.HardCore(0.06, 4, boundary="torus")
    print_header("model", "usual run", "4 times as long")
    for model in (strauss, strauss.replace(boundary="free"), hard_core):
        cells = []
        for chain in (model, model.replace(run_length=4)):
            counts = np.array([len(chain.simulate(PLOT, rng=seed)) for seed in range(count)])
            cells.append(f"{counts.mean():.1f} ± {counts.std(ddof=1) / math.sqrt(count):.1f}")
        print_row([f"`{model!r}`", *cells])


def main() -> None:
    tables = {table.__name__: table for table in (adjusted, interval, bootstrap, gibbs)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help=f"{', '.join(tables)}; by default all")
    parser.add_argument("--share", type=float, default=1.0, help="of the usual replicates")
    options = parser.parse_args()
    if set(options.names) - set(tables) or not options.share > 0:
        parser.error(f"the tables are {', '.join(tables)}, and --share must be above 0")
    with quiet_fits():
        for name in options.names or tables:
            tables[name](options.share)


if __name__ == "__main__":
    main()
