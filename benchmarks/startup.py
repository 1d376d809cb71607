"""How long the import and the first envelope take, in fresh processes.

    python benchmarks/startup.py

The first run starts from an empty cache of compiled code, and the second must add nothing to it.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import duration, print_header, print_row

PEER = "import pandas, scipy.stats, numba"
OURS = "import ppwidgets as ppw"
ENVELOPE = "ppw.monte_carlo(ppw.datasets.load('longleaf'), rng=1, progress=False).envelope()"


def seconds(code: str, setup: str = "", **variables: str) -> float:
    clock = "time.perf_counter()"
    program = f"import time\n{setup}\nstart = {clock}\n{code}\nprint({clock} - start)"
    environment = {**os.environ, **variables}
    return float(subprocess.check_output([sys.executable, "-c", program], env=environment))


def files_in(folder: str) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in Path(folder).rglob("*.nb?")}


def main() -> None:
    alternating = [(seconds(PEER), seconds(OURS)) for _ in range(8)][1:]
    peer, ours = map(statistics.median, zip(*alternating, strict=True))
    with tempfile.TemporaryDirectory() as cache:
        first = seconds(ENVELOPE, OURS, NUMBA_CACHE_DIR=cache)
        compiled = files_in(cache)
        later = seconds(ENVELOPE, OURS, NUMBA_CACHE_DIR=cache)
        compiled_again = not compiled or files_in(cache) != compiled
    print_header("step", "took", "÷ the first row")
    for words, taken in [
        (f"`{PEER}`", peer),
        ("`import ppwidgets`", ours),
        ("longleaf's envelope, first run ever", first),
        ("the same in a later process", later),
    ]:
        print_row([words, duration(taken), f"{taken / peer:.2f}"])
    if ours > peer or compiled_again:
        raise SystemExit("The import is slower than its peer, or the second run compiled.")


if __name__ == "__main__":
    main()
