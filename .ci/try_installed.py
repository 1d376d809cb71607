"""Use an installed ppwidgets as a new user would: analyze a file, and start the tutorials."""

import json
import socket
import subprocess
import sysconfig
import tempfile
import time
import urllib.request
from pathlib import Path

import ppwidgets as ppw

COMMAND = Path(sysconfig.get_path("scripts"), "ppwidgets")


def analyze(folder: Path) -> None:
    ppw.datasets.load("longleaf").to_frame().to_csv(folder / "stems.csv", index=False)
    flags = ["--window", "0,200,0,200", "--seed", "1", "--report", "report.html"]
    said = subprocess.check_output([COMMAND, "analyze", "stems.csv", *flags], cwd=folder, text=True)
    assert "p = 0.001" in said, said
    assert "<svg" in (page := (folder / "report.html").read_text("utf-8")) or "<img" in page


def start_tutorials(folder: Path) -> None:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    flags = ["--no-browser", "--allow-root", f"--port={port}", "--IdentityProvider.token=trial"]
    flags += ["--ip=127.0.0.1", "--ServerApp.port_retries=0", "--log-level=ERROR"]
    address = f"http://127.0.0.1:{port}/api/contents/00_start_here.ipynb?token=trial"
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    server = subprocess.Popen([COMMAND, "--dir", folder / "course", *flags])
    try:
        deadline, notebook = time.monotonic() + 120, None
        while notebook is None:
            assert server.poll() is None and time.monotonic() < deadline, "JupyterLab did not start"
            try:
                notebook = json.load(direct.open(address, timeout=30))["content"]
            except OSError:
                time.sleep(0.5)
        assert any("ppw.Explorer" in cell["source"] for cell in notebook["cells"])
    finally:
        server.terminate()
        server.wait()


if __name__ == "__main__":
    assert Path(ppw.__file__).is_relative_to(sysconfig.get_path("purelib")), ppw.__file__
    with tempfile.TemporaryDirectory() as scratch:
        analyze(Path(scratch))
        start_tutorials(Path(scratch))
    explorer = ppw.Explorer(ppw.datasets.load("cells"), nsim=19, rng=1)  # needs its bundled files
    assert explorer.wait().nsim == 19
    explorer.close()
