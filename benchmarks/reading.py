"""Time and peak memory of reading a stem map, up to a million rows, beside pandas.

    python benchmarks/reading.py [--formats csv,semicolon,xlsx,geojson] [--rows 10000,100000]

Each reading runs in a fresh process, after a small one that loads the libraries. Memory is the
peak resident size less the size before, so this needs Linux or macOS. The stems are simulated. The
exit status is 1 if ten times the rows cost more than twenty times the time or the memory.
"""

import argparse
import json
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from timing import in_new_process, peak_megabytes

import ppwidgets as ppw

WINDOW = ppw.Rectangle(500_000, 510_000, 4_000_000, 4_010_000)
ENDINGS = {"csv": ".csv", "semicolon": ".txt", "xlsx": ".xlsx", "geojson": ".geojson"}
PEERS = {
    "csv": pd.read_csv,
    "semicolon": lambda path: pd.read_csv(path, sep=";", decimal=","),
    "xlsx": lambda path: pd.read_excel(path, engine="calamine"),
    "geojson": lambda path: pd.json_normalize(json.loads(path.read_bytes())["features"]),
}


def write_stems(path: Path, kind: str, rows: int) -> None:
    rng = np.random.default_rng(1)
    xy = (rng.uniform(0, 10_000, (rows, 2)) + WINDOW.bounds[:2]).round(3)
    marks = {"sp": rng.choice(["TD", "NS", "FX"], rows), "dbh": rng.gamma(2, 9, rows).round(1)}
    pattern = ppw.Pattern(xy, WINDOW, marks)
    if kind == "csv":
        pattern.to_frame().to_csv(path, index=False)
    elif kind == "semicolon":
        pattern.to_frame().to_csv(path, index=False, sep=";", decimal=",")
    else:
        ppw.write(pattern, path)


def measure(path: Path, small: Path, kind: str, rows: int, ours: bool) -> tuple[float, float]:
    """CPU seconds and megabytes."""
    read = (lambda source: ppw.read(source, WINDOW)) if ours else PEERS[kind]
    read(small)
    memory, start = psutil.Process().memory_info().rss / 1e6, time.process_time()
    count = len(read(path))
    result = time.process_time() - start, peak_megabytes() - memory
    assert count == rows
    return result


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--formats", default="csv,semicolon,xlsx,geojson")
    parser.add_argument("--rows", default="10000,100000,1000000")
    options = parser.parse_args()
    sizes = [int(size) for size in options.rows.split(",")]
    print("| format | rows | CPU s | MB | pandas CPU s | pandas MB | time ratio |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    growth, is_linear = [], True
    with tempfile.TemporaryDirectory() as folder:
        for kind in options.formats.split(","):
            path, small = (Path(folder, name + ENDINGS[kind]) for name in ("stems", "small"))
            write_stems(small, kind, 20)
            costs = {}
            for rows in sizes:
                in_new_process(write_stems, path, kind, rows)
                seconds, memory = costs[rows] = in_new_process(
                    measure, path, small, kind, rows, True
                )
                peer_seconds, peer_memory = in_new_process(measure, path, small, kind, rows, False)
                print(
                    f"| {kind} | {rows:,} | {seconds:.2f} | {memory:.0f} | {peer_seconds:.2f} "
                    f"| {peer_memory:.0f} | {seconds / peer_seconds:.1f} |",
                    flush=True,
                )
            # Only the last step counts: small files fit in memory that the process already has.
            for fewer, more in list(pairwise(sizes))[-1:]:
                times, bytes_ = np.divide(costs[more], np.maximum(costs[fewer], (1e-3, 1)))
                is_linear &= max(times, bytes_) <= 2 * more / fewer
                growth.append(
                    f"{kind}: {more / fewer:g}× the rows take {times:.1f}× the time "
                    f"and {bytes_:.1f}× the memory"
                )
    print("", *growth, sep="\n")
    return 0 if is_linear else 1


if __name__ == "__main__":
    sys.exit(main())
