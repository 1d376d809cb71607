"""Using widgets as the browser does, and reading what they would show."""

import threading
import time

import numpy as np

import ppwidgets as ppw

PATIENCE = 120


def shown(form):
    return {field["name"]: field for field in form.content["fields"]}


def offered(form, name="kind"):
    return [key for key, _ in shown(form)[name]["options"]]


def enter(form, name, value=None):
    assert name in shown(form), f"{name} is not among {list(shown(form))}"
    form.enter(name, value)


def notes(form):
    return " ".join(field["text"] for field in shown(form).values() if field["kind"] == "note")


def layers(chart):
    """The arrays of each layer, by its name."""
    return {
        layer["name"]: {k: v for k, v in layer.items() if isinstance(v, np.ndarray)}
        for layer in chart.scene["layers"]
    }


def verdict(explorer):
    explorer._live.settled()
    return explorer._verdict.content


def flags(explorer):
    return " ".join(text for _, text, _ in verdict(explorer).get("flags", []))


def open_tab(explorer, key):
    explorer.tab = key
    return settled(explorer)


def settled(explorer):
    """The open tab, once it has caught up."""
    explorer._live.settled()
    tab = explorer._tab_bar.built[explorer.tab]
    for worker in (getattr(tab, name, None) for name in ("_worker", "_coder")):
        if worker is not None:
            worker.wait()
    return tab


def gesture(explorer, action, **arguments):
    """A command as the map's browser code sends it."""
    explorer.editor._handle_custom_msg({"action": action, **arguments}, [])


def run(code):
    names = {}
    exec(code, names)
    return names


def assert_same_curves(found, expected):
    for name in ("r", "observed", "simulated"):
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name), strict=True)


def fresh_curves(explorer):
    settings = (explorer.pattern, explorer.summary, explorer.null, explorer.nsim, explorer.r)
    return ppw.monte_carlo(*settings, rng=explorer.seed, progress=False)


def our_threads():
    return [thread for thread in threading.enumerate() if thread.name.startswith("ppwidgets")]


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "The condition never came true."
        time.sleep(0.005)


class GatedNull:
    """A null model whose simulations wait at a gate after the first `free`."""

    def __init__(self, free=0):
        self.free, self.calls = free, 0
        self.reached, self.gate = threading.Event(), threading.Event()

    def simulate(self, pattern, rng=None):
        self.calls += 1
        if self.calls > self.free:
            self.reached.set()
            assert self.gate.wait(PATIENCE)
        return ppw.CSR().simulate(pattern, rng=rng)
