"""`ppwidgets app`: the Explorer as a web page, through Voilà."""

import argparse
import html
import importlib.util
import ipaddress
import json
import os
import socket
import sys
import threading
import webbrowser
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from .._base.errors import InputError, collected_warnings
from .flags import READING
from .launcher import own_kernel
from .messages import FLAGS

# The page's code is fixed. What it shows reaches it as data, in the file that this variable names.
_VARIABLE = "PPWIDGETS_APP"
_PAGE_CODE = "from ppwidgets.cli.app import kept, page\n\nkept(page())"


def page() -> Any:
    """The Explorer for one visitor. This runs in the kernel that Voilà starts."""
    from .. import widgets
    from ..analysis import Analysis

    setup = json.loads(os.environ[_VARIABLE])
    os.chdir(setup["folder"])  # paths typed into the page start where the command was run
    if setup["file"] is None:
        return widgets.Explorer()
    if setup["is_analysis"]:
        return widgets.Explorer.load(setup["file"])
    return widgets.Explorer(Analysis.load(setup["file"]).pattern)


def kept(explorer: Any) -> Any:
    """The Explorer in a page that finds its work again after a reload."""
    from ..widgets.app.keeper import Keeper

    return Keeper(explorer, Path(json.loads(os.environ[_VARIABLE])["work"])).page()


def _write_page(folder: Path) -> Path:
    import nbformat

    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(_PAGE_CODE)])
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook.metadata.update(kernelspec=kernel, title="ppwidgets")
    path = folder / "page" / "ppwidgets.ipynb"  # alone in the folder that Voilà serves
    path.parent.mkdir()
    nbformat.write(notebook, path)
    return path


def _content(options: argparse.Namespace) -> tuple[bytes | None, bool]:
    """FILE as a saved analysis, and whether it was one. It is read now, so errors show at once."""
    if options.file is None:
        names = (*READING, "window", "unit", "outside", "resolution")
        given = [name for name in names if getattr(options, name) is not None]
        for name in given + [n for n in ("subset", "drop_duplicates") if getattr(options, n)]:
            raise InputError(FLAGS.get(name, f"--{name.replace('_', '-')}") + " needs a FILE.")
        return None, False
    from ..analysis import Analysis
    from .sources import open_source

    with collected_warnings():  # the page shows the pattern's notes
        pattern, saved = open_source(options)
    if saved is not None and pattern is saved.pattern:
        return Path(os.path.expanduser(options.file)).read_bytes(), True
    analysis = (
        Analysis(pattern) if saved is None else saved.replace(pattern=pattern, adjust=None, view={})
    )
    return analysis.to_bytes(results=False), saved is not None


def _is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def server_options(options: argparse.Namespace) -> list[str]:
    """Voilà's options. The page can open any of the user's files, so others need a token."""
    if not 0 < options.port < 65536:
        raise InputError(f"--port must be from 1 to 65535, not {options.port}.")
    words = [f"--Voila.ip={options.host}", f"--port={options.port}"]
    return (
        words
        + ["--no-browser"] * options.no_browser
        + ["--token"] * (not _is_loopback(options.host))
    )


def _voila(private: Path) -> Any:
    """Voilà itself would open the browser without the token."""
    from voila.app import Voila

    def launch_browser(app: Any) -> None:
        if not (token := app.identity_provider.token):
            return Voila.launch_browser(app)
        address = f"{app.connection_url}?{urlencode({'token': token})}"
        # By way of a file, since other users can read a command's arguments.
        page = private / "open.html"
        refresh = f'<meta http-equiv="refresh" content="0;url={html.escape(address)}">'
        page.write_text(refresh, encoding="utf-8")
        with suppress(webbrowser.Error):  # the address is printed too
            browser = webbrowser.get(app.browser or None)
            threading.Thread(target=browser.open, args=(page.as_uri(),), daemon=True).start()
        return None

    return type("Voila", (Voila,), {"launch_browser": launch_browser})


def serve(options: argparse.Namespace, passed_on: Sequence[str]) -> None:
    """Run Voilà until it is interrupted."""
    if importlib.util.find_spec("voila") is None:
        raise InputError('The app needs Voilà. Install it with: pip install "ppwidgets[app]"')
    for word in (word for word in passed_on if word.startswith("--Voila.ip")):
        raise InputError(f"Use --host in place of {word}.")
    arguments = server_options(options)
    content, is_analysis = _content(options)
    if not _is_loopback(options.host):
        print(
            "ppwidgets: warning: whoever has the address below, with its token, can read your "
            "files and run code as you. The connection is not encrypted.",
            file=sys.stderr,
        )
    # Voilà answers to any host name, which would let a web site reach a page that has no token.
    settings = {"allow_remote_access": not _is_loopback(options.host)}
    with own_kernel() as folder:
        data = folder / "analysis.json"
        if content is not None:
            data.write_bytes(content)
        setup = {"folder": os.getcwd(), "file": content and str(data), "is_analysis": is_analysis}
        (work := folder / "work").mkdir()
        os.environ[_VARIABLE] = json.dumps(setup | {"work": str(work)})
        try:
            words = [str(_write_page(folder)), *arguments, *passed_on]
            _voila(folder).launch_instance(words, tornado_settings=settings)
        except socket.gaierror as error:
            raise InputError(f"--host {options.host!r} is no address of this computer.") from error
