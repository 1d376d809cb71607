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
from ppwidgets.models.fitting import quiet_fits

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


def shift(share: float) -> None:
    """The size at a nominal 5% of the toroidal shift test, for two independent types."""
    count, null = math.ceil(2000 * share), ppw.ToroidalShift("a")
    summaries = {name: ppw.CrossL("a", "b", correction=name) for name in ("isotropic", "toroidal")}
    options: dict[str, Any] = {"tests": "dclf", "intervals": 0.25, "nsim": 19, "rng": 1}
    print_header("each type", *summaries)
    for model in (ppw.CSR(100), ppw.Thomas(20, 0.02, 5), ppw.Thomas(10, 0.1, 10)):
        truth = ppw.IndependentTypes("a", "b", model, model)
        table = ppw.power(
            truth, SQUARE, null, summaries=summaries, replicates=count, progress=False, **options
        )
        print_row([f"`{model!r}`", *_rates(table["power"], count)])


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
    tables = {table.__name__: table for table in (adjusted, shift, bootstrap, gibbs)}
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
