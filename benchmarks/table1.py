"""Reproduce Table 1 of Baddeley et al. (2014): the true size of the DCLF test at a nominal 5%.

python benchmarks/table1.py               # 100,000 and 50,000 replicates, as in the paper
python benchmarks/table1.py --share 0.02  # 2% of that
"""

import argparse
import math
import multiprocessing
import time
from concurrent.futures import Executor, ProcessPoolExecutor
from typing import Any, NamedTuple

import pandas as pd

import ppwidgets as ppw
from ppwidgets._base.threads import available_cores

PLOT = ppw.Rectangle(0, 100, 0, 100)
SUMMARIES = {"K": ppw.K(), "L": ppw.L(), "G": ppw.G(), "G†": ppw.G(stabilized=True)}
RANGES = {"K": (0, 25), "L": (0, 25), "G": (0, 10), "G†": (0, 10)}


class Row(NamedTuple):
    name: str
    model: Any
    null: Any
    replicates: int
    printed: tuple[float, ...]


_RANDOM, _CLUSTERED = ppw.Poisson(0.005), ppw.MaternCluster(kappa=0.005, radius=14, mu=5)
ROWS = (
    Row("CSR, unconditional", _RANDOM, ppw.Poisson(), 100_000, (0.0433, 0.0390, 0.0239, 0.0257)),
    Row("CSR, conditional", _RANDOM, ppw.CSR(), 100_000, (0.0498, 0.0498, 0.0504, 0.0502)),
    Row("Matérn cluster, fitted", _CLUSTERED, ppw.MaternCluster.fit, 50_000,
        (0.0115, 0.0103, 0.0018, 0.0028)),
)  # fmt: skip


def sizes(row: Row, replicates: int, seed: int, executor: Executor | None = None) -> pd.DataFrame:
    """The rejection rate for each summary, from 19 simulations in each replicate."""
    return ppw.power(
        row.model, PLOT, row.null, summaries=SUMMARIES, tests="dclf", intervals=RANGES,
        nsim=19, replicates=replicates, rng=seed, executor=executor,
    )  # fmt: skip


def _line(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def _estimate(rate: float, replicates: int) -> str:
    return f"{rate:.4f} ± {math.sqrt(rate * (1 - rate) / replicates):.4f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--share", type=float, default=1.0, help="of the paper's replicates")
    parser.add_argument("--processes", type=int, default=available_cores())
    parser.add_argument("--seed", type=int, default=2014)
    options = parser.parse_args()
    if not (options.share > 0 and options.processes > 0 and options.seed >= 0):
        parser.error("--share and --processes must be above 0, and --seed 0 or more")

    _line("null model", "source", "replicates", *SUMMARIES, "seconds")
    _line(*["---"] * (len(SUMMARIES) + 4))
    notes = []
    # Processes, because a fit is mostly Python, which threads cannot share out.
    with ProcessPoolExecutor(options.processes, multiprocessing.get_context("spawn")) as executor:
        for row in ROWS:
            replicates, began = max(1, round(row.replicates * options.share)), time.perf_counter()
            table = sizes(row, replicates, options.seed, executor)
            seconds = f"{time.perf_counter() - began:.1f}"
            printed = (_estimate(rate, row.replicates) for rate in row.printed)
            ours = (_estimate(rate, replicates) for rate in table["power"])
            _line(row.name, "paper", f"{row.replicates:,}", *printed, "")
            _line("", "ppwidgets", f"{replicates:,}", *ours, seconds)
            if troubled := int(table["troubled_fits"].iloc[0]):
                notes.append(
                    f"{row.name}: {troubled:,} fits ran to a bound or did not converge, and were "
                    "used as they came out."
                )
    print(f"\n± one standard error. Seed {options.seed}, {options.processes} processes.", *notes)


if __name__ == "__main__":
    main()
