"""Drives JupyterLab and Voilà in Chromium, for tests and for scripts.

with open_session() as session:
    lab = session.lab()
    output = lab.run("editor = ppw.PatternEditor(); editor")
    output.get_by_role("button", name="Erase").click()
    lab.wait_for("editor.tool == 'erase'")
    lab.screenshot("editor.png")
"""

import ast
import json
import re
import shutil
import tempfile
from contextlib import ExitStack, contextmanager

from jupyter_client import BlockingKernelClient

from tests.browser.server import PATIENCE, Server, until

WINDOW = {"width": 1366, "height": 768}
PRELUDE = "import numpy as np, ppwidgets as ppw"
_CHROMIUM_FLAGS = ["--disable-background-networking", "--disable-component-update", "--no-pings"]
# Voilà's page asks other hosts for fonts. Tests reach nothing but this computer.
_CHROMIUM_FLAGS += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"]
# Our code runs from blob: URLs, and anywidget and the widget manager report its failures.
_FROM_WIDGETS = re.compile(r"blob:|anywidget|ppw|jupyter-widgets|widget (model|view)", re.I)

_RUN_CELLS = """async (sources) => {
  const panel = jupyterapp.shell.currentWidget, notebook = panel.content.model.sharedModel;
  const old = notebook.cells.length;
  notebook.insertCells(old, sources.map((source) => ({ cell_type: "code", source, metadata: { trusted: true } })));
  notebook.deleteCellRange(0, old);
  await jupyterapp.commands.execute("notebook:run-all-cells");
  return notebook.cells.flatMap((cell) => cell.getOutputs?.() ?? [])
    .filter((output) => output.output_type === "error").map((output) => output.traceback.join("\\n"));
}"""  # noqa: E501
_READY_KERNEL = """() => {
  const kernel = window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel;
  return kernel?.connectionStatus === "connected" && kernel.status === "idle" && kernel.id;
}"""


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return next(filter(None, map(shutil.which, names)), None)


class Tab:
    """A browser page. `errors` has the console errors and exceptions that came from widgets."""

    def __init__(self, browser, url):
        self.page = browser.new_context(viewport=WINDOW).new_page()
        self.page.set_default_timeout(PATIENCE * 1000)
        self.errors, self.all_errors = [], []
        self._kernel = None
        self.page.on("console", self._on_console)
        self.page.on("pageerror", lambda error: self._record(f"{error.message}\n{error.stack}"))
        self.page.goto(url)

    def _on_console(self, message):
        if message.type == "error":
            self._record(f"{message.text} ({message.location['url']})")

    def _record(self, text):
        self.all_errors.append(text)
        if _FROM_WIDGETS.search(text):
            self.errors.append(text)

    def _connect(self, server, kernel_id):
        self._kernel = BlockingKernelClient()
        self._kernel.load_connection_file(str(server.runtime / f"kernel-{kernel_id}.json"))
        self._kernel.start_channels(iopub=False, stdin=False, hb=False, control=False)

    def execute(self, code, **expressions):
        """Run statements in the page's kernel, outside any cell."""
        reply = self._kernel.execute(
            code, store_history=False, user_expressions=expressions, reply=True, timeout=PATIENCE
        )["content"]
        for outcome in (reply, *reply.get("user_expressions", {}).values()):
            if outcome["status"] != "ok":
                raise RuntimeError("\n".join(outcome.get("traceback", [outcome["status"]])))
        return reply["user_expressions"]

    def evaluate(self, expression):
        """The value of a Python expression in the kernel, by way of JSON. Arrays become lists."""
        dump = f"__import__('json').dumps(({expression}), default=lambda item: item.tolist())"
        return json.loads(ast.literal_eval(self.execute("", it=dump)["it"]["data"]["text/plain"]))

    def wait_for(self, expression, seconds=PATIENCE):
        """Wait until a Python expression is true in the kernel."""
        return until(lambda: self.evaluate(f"bool({expression})"), expression, seconds)

    def screenshot(self, path, locator=None):
        (locator or self.page).screenshot(path=str(path))

    def close(self):
        if self._kernel:
            self._kernel.stop_channels()
        self.page.context.close()


class Lab(Tab):
    """One notebook in JupyterLab, with the file browser open. `np` and `ppw` are imported."""

    def __init__(self, browser, server, name):
        server.write_notebook(name, [""])
        super().__init__(browser, server.url(f"lab/workspaces/{name[:-6]}/tree/{name}"))
        self.folder = server.work
        self._connect(server, self.page.wait_for_function(_READY_KERNEL).json_value())
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")
        self.execute(PRELUDE)

    def run(self, *cells):
        """Replace the notebook's cells by these and run them. Returns the last one's output."""
        if tracebacks := self.page.evaluate(_RUN_CELLS, list(cells)):
            raise RuntimeError("\n".join(tracebacks))
        return self.output(len(cells) - 1)

    def output(self, index):
        return self.page.locator(".jp-Notebook .jp-Cell").nth(index).locator(".jp-OutputArea").first

    def command(self, name, **arguments):
        """Run a JupyterLab command, such as "application:toggle-left-area"."""
        call = "async ([name, args]) => { await jupyterapp.commands.execute(name, args); }"
        self.page.evaluate(call, [name, arguments])

    def set_theme(self, theme):
        """Switch to "light" or "dark"."""
        name = f"JupyterLab {theme.title()}"
        if self.page.locator("body").get_attribute("data-jp-theme-name") != name:
            self.command("apputils:change-theme", theme=name)
            self.page.locator(f'body[data-jp-theme-name="{name}"]').wait_for(state="attached")
            self.page.locator("#jupyterlab-splash").wait_for(state="detached")

    def reset(self):
        """Close all widgets and undo what a test may have changed. Imports stay loaded."""
        self.page.mouse.up()
        self.execute("import ipywidgets; ipywidgets.Widget.close_all()")
        self.page.set_viewport_size(WINDOW)
        self.set_theme("light")
        self.errors.clear()


class Voila(Tab):
    """These cells as a Voilà page, in a kernel of their own."""

    def __init__(self, browser, server, name, cells, theme):
        server.write_notebook(name, [PRELUDE, *cells])
        super().__init__(browser, server.url(f"voila/render/{name}") + f"&theme={theme}")
        config = json.loads(self.page.locator("#jupyter-config-data").text_content())
        self._connect(server, config["kernelId"])


class Session:
    """One browser, and one server that starts when it is first needed."""

    def __init__(self, browser, stack):
        self._browser, self._stack = browser, stack
        self._server, self._notebooks = None, 0

    @property
    def server(self):
        if self._server is None:
            self._server = Server(self._stack.enter_context(tempfile.TemporaryDirectory()))
            self._stack.callback(self._server.close)
        return self._server

    def _keep(self, tab):
        self._stack.callback(tab.close)
        return tab

    def _new_name(self):
        self._notebooks += 1
        return f"analysis{self._notebooks}.ipynb"

    def lab(self):
        return self._keep(Lab(self._browser, self.server, self._new_name()))

    def voila(self, *cells, theme="light"):
        return self._keep(Voila(self._browser, self.server, self._new_name(), cells, theme))

    def tab(self, url):
        """A page from a server that the caller started. It has no `evaluate`."""
        return self._keep(Tab(self._browser, url))


@contextmanager
def open_session():
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE * 1000)
    with ExitStack() as stack:
        chromium = stack.enter_context(sync_playwright()).chromium
        browser = chromium.launch(executable_path=find_chromium(), args=_CHROMIUM_FLAGS)
        stack.callback(browser.close)
        yield Session(browser, stack)
