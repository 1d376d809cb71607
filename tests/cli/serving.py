"""The real command as a server on loopback."""

import contextlib
import http.client
import re
import socket
import subprocess
import sys

from tests.browser.server import PATIENCE, isolated_environment, until, until_listening


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextlib.contextmanager
def serving(folder, *words, **variables):
    """Run `ppwidgets WORDS` in the folder, and give the host and port that it announces."""
    log = folder / "server.log"
    with log.open("w") as file:
        process = subprocess.Popen(
            [sys.executable, "-m", "ppwidgets", *words, f"--port={_free_port()}"],
            cwd=folder,
            env=isolated_environment(folder) | variables,
            stdin=subprocess.DEVNULL,
            stdout=file,
            stderr=file,
        )

    def announced():
        text = log.read_text(errors="replace")
        assert process.poll() is None, text
        return re.search(r"running at:.*?http://(127\.0\.0\.1:\d+)/", text, re.DOTALL)

    try:
        address = until(announced, "the server")[1]
        until_listening(int(address.rpartition(":")[2]))
        yield address
    finally:
        process.terminate()
        try:
            process.wait(30)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def fetch(address, path, **headers):
    connection = http.client.HTTPConnection(address, timeout=PATIENCE)
    connection.request("GET", path, headers={"Connection": "close", **headers})
    return connection.getresponse()
