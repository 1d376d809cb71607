"""A real Jupyter server, with JupyterLab and Voilà, that touches none of the user's settings."""

import json
import os
import secrets
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit

import nbformat

PATIENCE = 120  # seconds: a loaded machine may be compiling kernels
REPOSITORY = Path(__file__).resolve().parents[2]

_LAB_SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "docmanager-extension/plugin": {"autosave": False},
}
_SERVER_SETTINGS = {
    "ServerApp": {
        "ip": "127.0.0.1",
        "port": 0,
        "allow_root": True,
        "terminals_enabled": False,
        "jpserver_extensions": {"jupyter_lsp": False},
    },
    "LabApp": {
        "open_browser": False,
        "expose_app_in_browser": True,
        "news_url": None,
        "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "extension_manager": "readonly",
    },
}


def until(condition, what, seconds=PATIENCE):
    """Poll until the condition gives something true, and return that."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {seconds} s for {what}")
        time.sleep(0.03)
    return result


def until_listening(port):
    """A server announces its address a moment before it takes connections."""

    def connects():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    until(connects, f"port {port}")


def isolated_environment(folder):
    """Environment variables that keep all of Jupyter's files under the folder."""
    names = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    names += ["JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR"]
    places = {name: str(Path(folder) / name.lower()) for name in names}
    path = os.pathsep.join(filter(None, [str(REPOSITORY), os.environ.get("PYTHONPATH")]))
    settings = {"PYTHONPATH": path, "PPWIDGETS_OFFLINE": "1", "PPWIDGETS_THREADS": "2"}
    return os.environ | places | settings


def _write_json(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(content))


class Server:
    """Listens on loopback, with a token. `work` is the kernels' working folder."""

    def __init__(self, folder):
        self.token = secrets.token_hex(16)
        self.work, self._log = Path(folder) / "work", Path(folder) / "server.log"
        self.work.mkdir()
        environment = isolated_environment(folder) | {"JUPYTER_TOKEN": self.token}
        self.runtime = Path(environment["JUPYTER_RUNTIME_DIR"])
        config, settings = Path(folder) / "lab.json", Path(environment["JUPYTERLAB_SETTINGS_DIR"])
        _write_json(config, _SERVER_SETTINGS)
        for plugin, values in _LAB_SETTINGS.items():
            _write_json(settings / "@jupyterlab" / f"{plugin}.jupyterlab-settings", values)
        with self._log.open("w") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-m", "jupyterlab", f"--config={config}"],
                cwd=self.work,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        try:
            self._address = until(self._announced_address, "the Jupyter server")
            until_listening(urlsplit(self._address).port)
        except BaseException:
            self.close()
            raise

    def _announced_address(self):
        if self._process.poll() is not None:
            raise RuntimeError(f"The Jupyter server ended:\n{self._log.read_text()}")
        if "is running at" not in self._log.read_text():
            return None
        try:
            return json.loads(next(self.runtime.glob("jpserver-*.json")).read_text())["url"]
        except (StopIteration, ValueError):  # the file is still being written
            return None

    def url(self, path):
        return f"{self._address}{path}?token={self.token}"

    def write_notebook(self, name, cells):
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(c) for c in cells])
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        notebook.metadata.kernelspec = kernel
        nbformat.write(notebook, self.work / name)

    def close(self):
        self._process.terminate()  # the server then ends its kernels
        try:
            self._process.wait(30)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
