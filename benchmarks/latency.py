"""Time the Explorer from mouse to frame in JupyterLab, beside a bare bqplot drag.

    python benchmarks/latency.py [--rounds 3] [--moves 20]

Both have 500 points. The bare drag's `on_drag` sets a line of 513 values and computes nothing.
The Explorer has its defaults: isotropic L and 999 simulations of CSR. The two take turns in one
page and kernel. The browser's clock runs from the mouse event until the frame that shows the
answer has been painted. Needs Chromium, and the `test` and `bench` extras. Run it on an otherwise
idle machine.
"""

import argparse
import statistics
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from timing import duration, print_header, print_row

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from tests.browser.explorers import ExplorerDriver
from tests.browser.harness import open_session

BARE, DRAG = "bare bqplot drag", "drag: curve and p"
FIRST, FINAL = "add: first band", "add: final band"
TARGETS = {DRAG: 2.2, FIRST: 4, FINAL: 10}

# The last point is the one that is dragged, and so lies on top.
_POINTS = """
xy = np.random.default_rng(1).uniform(0, 100, (500, 2))
xy[-1] = 30, 50
"""
_BARE_FIGURE = """
import bqplot as bq
scales = {"x": bq.LinearScale(min=0, max=100), "y": bq.LinearScale(min=0, max=100)}
points = bq.Scatter(x=xy[:, 0], y=xy[:, 1], scales=scales, enable_move=True)
r = np.linspace(0, 100, 513)
line = bq.Lines(x=r, y=r / 10, scales=scales)
points.on_drag(lambda _, event: setattr(line, "y", r * event["point"]["x"] / 100))
bq.Figure(marks=[line, points], animation_duration=0)
"""
_EXPLORER = "ppw.Explorer(ppw.Pattern(xy, ppw.Rectangle(0, 100, 0, 100)), rng=1)"

# Each condition is JavaScript over `$`, a query; `drawn`, the path of a layer; and `old`, the
# state before the event.
_ARM = """([eventName, conditions]) => {
  const root = document.querySelector(".jp-Notebook .jp-OutputArea");
  const $ = (selector) => root.querySelector(selector);
  const drawn = (name) => [...root.querySelectorAll(".ppw-plot-side .curve")]
    .find((curve) => curve.textContent === name)?.firstChild.getAttribute("d");
  const old = {
    line: $("path.line")?.getAttribute("d"),
    curve: drawn("observed"),
    chip: $(".ppw-chip"),
    points: $("[data-points]")?.dataset.points,
  };
  let began;
  addEventListener(eventName, (event) => (began = event.timeStamp), { once: true, capture: true });
  window.latencies = Promise.all(conditions.map((source) => new Promise((resolve, reject) => {
    const holds = new Function("$", "drawn", "old", `return ${source}`);
    const observer = new MutationObserver(() => {
      if (began === undefined || !holds($, drawn, old)) return;
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve((performance.now() - began) / 1000)));
    });
    observer.observe(root, { subtree: true, childList: true, attributes: true });
    setTimeout(() => reject(new Error(`Never saw ${source}`)), 60000);
  })));
}"""
_IS_FINAL = '$(".ppw-verdict").dataset.state === "final" && $(".ppw-chip") !== old.chip'
_HAS_NEW_CURVE = 'drawn("observed") && drawn("observed") !== old.curve && drawn("band")'
_HAS_NEW_BAND = '$(`[data-points="${Number(old.points) + 1}"]`) && ' + _HAS_NEW_CURVE
_CONDITIONS = {
    BARE: '$("path.line").getAttribute("d") !== old.line',
    DRAG: f"{_HAS_NEW_CURVE} && {_IS_FINAL}",
    FIRST: _HAS_NEW_BAND,
    FINAL: f"{_HAS_NEW_BAND} && $('[data-nsim=\"999\"]') && {_IS_FINAL}",
}
_WARM_UP = 3  # gestures that are not counted

Sample = tuple[str, float]


def timed(page: Any, event: str, names: list[str], gesture: Callable[[], None]) -> list[Sample]:
    page.wait_for_timeout(100)  # the last gesture's echoes
    page.evaluate(_ARM, [event, [_CONDITIONS[name] for name in names]])
    gesture()
    return list(zip(names, page.evaluate("window.latencies"), strict=True))


def dragged(page: Any, name: str, x: float, y: float, moves: int) -> Iterator[Sample]:
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 10, y, steps=2)
    page.wait_for_timeout(500)
    for k in range(-_WARM_UP, moves):
        step = 20 + 3 * (k % 25)
        found = timed(page, "pointermove", [name], lambda dx=step: page.mouse.move(x + dx, y))
        yield from found * (k >= 0)
    page.mouse.up()


def bare_round(lab: Any, moves: int) -> Iterator[Sample]:
    point = lab.run(_BARE_FIGURE).locator(".object_grp .dot").nth(499)
    point.wait_for()
    lab.page.wait_for_timeout(1000)  # the figure lays itself out a second time
    box = point.bounding_box()
    center = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    yield from dragged(lab.page, BARE, *center, moves)


def free_places(lab: Any, count: int) -> list[list[float]]:
    """The places of a grid that are farthest from any point, where a click adds one."""
    lab.execute("grid = np.mgrid[5:96:6, 5:96:6].reshape(2, -1).T")
    gaps = "np.linalg.norm(grid[:, None] - xy, axis=2).min(axis=1)"
    return lab.evaluate(f"grid[np.argsort(-{gaps})[:{count}]]")


def explorer_round(lab: Any, moves: int) -> Iterator[Sample]:
    explorer = ExplorerDriver(lab.run(_EXPLORER))
    explorer.finish()
    yield from dragged(lab.page, DRAG, *explorer.map.pixel(30, 50), moves)
    explorer.map.tool("Undo")
    for k, place in enumerate(free_places(lab, _WARM_UP + max(1, moves // 2))):
        explorer.finish()
        pixel = explorer.map.pixel(*place)
        lab.page.mouse.move(*pixel)
        found = timed(
            lab.page, "pointerdown", [FIRST, FINAL], lambda at=pixel: lab.page.mouse.click(*at)
        )
        yield from found * (k >= _WARM_UP)


def report(times: dict[str, list[float]]) -> bool:
    """Print the table, and return whether every target is met."""
    medians = {name: statistics.median(samples) for name, samples in times.items()}
    print_header("gesture", "samples", "median", "slowest", "ratio", "target")
    for name, samples in times.items():
        ratio = f"{medians[name] / medians[BARE]:.1f}×"
        target = f"{TARGETS[name]}×" if name in TARGETS else ""
        print_row(
            [name, len(samples), duration(medians[name]), duration(max(samples)), ratio, target]
        )
    return all(medians[name] <= most * medians[BARE] for name, most in TARGETS.items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--moves", type=int, default=20, help="in each drag; half as many adds")
    options = parser.parse_args()
    if options.rounds < 1 or not 1 <= options.moves <= 40:
        parser.error("--rounds must be 1 or more, and --moves from 1 to 40")
    times = defaultdict(list)
    with open_session() as session:
        lab = session.lab()
        lab.execute(_POINTS)
        for one_round in [bare_round, explorer_round] * options.rounds:
            for name, seconds in one_round(lab, options.moves):
                times[name].append(seconds)
            lab.reset()
    if not report(times):
        sys.exit("A target is missed.")


if __name__ == "__main__":
    main()
