"""Measure false alarms and power on simulated field data: the table of docs/calibration.md.

    python benchmarks/false_alarms.py [KIND ...] [--replicates 400] [--workers 2]

It fails if a case breaks its rule by more than three standard errors.
"""

import argparse
import importlib
import math
import warnings
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat

import numpy as np
from kinds.case import Case
from timing import print_header, print_row

from ppwidgets._base.threads import thread_budget

KINDS = (
    "recording",
    "surveys",
    "pairing",
    "trend",
    "two_types",
    "relations",
    "sizes",
    "deaths",
    "fits",
    "covariates",
    "quadrats",
    "screens",
    "habitat",
    "pooled",
    "groups",
)
AIMS = {"exact": "5%", "flagged": "5%, or a flag", "power": "power", "weak": "power"}


def cases_of(kind: str) -> list[Case]:
    return importlib.import_module(f"kinds.{kind}").CASES


def measure(kind: str, number: int, replicates: int) -> tuple[float, float, float]:
    """The shares that are rejected, rejected with no flag, and flagged as unreliable."""
    warnings.simplefilter("ignore")
    run = cases_of(kind)[number].run
    with thread_budget(1):
        results = (run(np.random.default_rng([1, i])) for i in range(replicates))
        rejected, reliable = np.array([(r.pvalue <= 0.05, r.is_reliable) for r in results]).T
    return rejected.mean(), (rejected & reliable).mean(), (~reliable).mean()


def holds(rule: str, unflagged: float, flagged: float, replicates: int) -> bool:
    if rule in ("power", "weak"):
        return unflagged >= (0.8 if rule == "power" else 0.5)
    keeps_level = unflagged <= 0.05 + 3 * math.sqrt(0.05 * 0.95 / replicates)
    return keeps_level and (rule == "flagged" or flagged <= 0.15)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kinds", nargs="*", help=f"{', '.join(KINDS)}; by default all")
    parser.add_argument("--replicates", type=int, default=400)
    parser.add_argument("--workers", type=int, default=2, help="processes")
    options = parser.parse_args()
    if set(options.kinds) - set(KINDS) or min(options.replicates, options.workers) < 1:
        parser.error(f"the kinds are {', '.join(KINDS)}, and the counts must be 1 or more")
    print_header("simulated data and test", "aim", "rejected", "with no flag", "flagged")
    broken = []
    with ProcessPoolExecutor(options.workers) as pool:
        for kind in options.kinds or KINDS:
            cases = cases_of(kind)
            print_row([f"**{kind.replace('_', ' ').capitalize()}**", *[""] * 4])
            rates = pool.map(measure, repeat(kind), range(len(cases)), repeat(options.replicates))
            for case, shares in zip(cases, rates, strict=True):
                print_row([case.words, AIMS[case.rule], *(f"{share:.1%}" for share in shares)])
                broken += [case.words] * (not holds(case.rule, *shares[1:], options.replicates))
    if broken:
        raise SystemExit(f"These break their rule: {'; '.join(broken)}")


if __name__ == "__main__":
    main()
