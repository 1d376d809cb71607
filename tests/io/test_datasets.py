import hashlib
import http.server
import json
import threading
import warnings
from pathlib import Path

import pooch
import pytest

import ppwidgets as ppw
from ppwidgets.io import datasets

# Written by ppwidgets/io/datasets/data/export.R.
SPATSTAT = json.loads((Path(__file__).parents[1] / "reference" / "datasets.json").read_text())


def md5(array):
    return hashlib.md5(array.astype("<f8").tobytes()).hexdigest()


@pytest.mark.parametrize("name", SPATSTAT)
def test_a_bundled_set_has_spatstats_bits(name):
    expected = SPATSTAT[name]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        pattern = ppw.datasets.load(name)
    assert len(caught) == (expected["duplicates"] > 0)
    assert pattern.duplicate_count == expected["duplicates"]
    assert (pattern.name, len(pattern), md5(pattern.xy)) == (name, expected["n"], expected["xy"])
    assert pattern.window.area == pytest.approx(expected["area"], rel=1e-12)
    row = ppw.datasets.catalog().set_index("name").loc[name]
    assert row["points"] == len(pattern)
    if expected["marks"] is None:
        assert pattern.marks is None
    elif isinstance(expected["marks"], str):
        assert md5(pattern.marks[row["marks"]].to_numpy()) == expected["marks"]
    else:
        assert pattern.marks[row["marks"]].value_counts().to_dict() == expected["marks"]


@pytest.mark.filterwarnings("ignore:.*duplicate")
@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("cells", None),
        ("bei", "m"),
        ("chorley", "km"),
        ("lansing", "units of 924 feet"),
        ("swedishpines", "units of 0.1 m"),
        ("amacrine", "units of 662 µm"),
    ],
)
def test_units(name, unit):
    assert ppw.datasets.load(name).unit == unit


def test_the_notice_credits_each_bundled_set_as_the_catalog_does():
    notice = (Path(datasets.__file__).parent / "data" / "NOTICE.md").read_text(encoding="utf-8")
    bundled = ppw.datasets.catalog().query("bundled")
    assert set(bundled["name"]) == set(SPATSTAT)
    for row in bundled.itertuples():
        assert f"| `{row.name}.csv` | {row.credit}" in notice


def test_an_unknown_name_gets_a_hint():
    with pytest.raises(ppw.InputError, match="Did you mean 'longleaf'"):
        ppw.datasets.load("longleef")


def test_swamp_has_dixons_counts(swamp):
    assert (len(swamp), swamp.window, swamp.unit) == (734, ppw.Rectangle(0, 50, 0, 200), "m")
    live = swamp.query("live == 1")
    assert len(live) == 630
    assert live.marks["sp"].value_counts()[["TD", "NS"]].tolist() == [91, 182]


@pytest.fixture
def server(monkeypatch, tmp_path):
    """A loopback server in place of the real address, and an empty cache."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.requests += 1
            self.send_response(404 if self.server.body is None else 200)
            self.end_headers()
            self.wfile.write(self.server.body or b"")

        def log_message(self, *arguments):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as local:
        local.requests, local.body = 0, None
        thread = threading.Thread(target=local.serve_forever, args=(0.01,))
        thread.start()
        monkeypatch.setattr(datasets, "_SWAMP_URL", f"http://127.0.0.1:{local.server_port}/swamp")
        monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path / "cache")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("PPWIDGETS_DATA", raising=False)
        monkeypatch.delenv("PPWIDGETS_OFFLINE")
        yield local
        local.shutdown()
        thread.join()


def test_swamp_is_downloaded_once_and_again_if_damaged(swamp, swamp_file, server, tmp_path):
    server.body = swamp_file.read_bytes()
    assert ppw.datasets.load("swamp") == ppw.datasets.load("swamp") == swamp
    assert server.requests == 1
    (tmp_path / "cache" / "swamptrees.RData").write_bytes(b"damaged")
    assert ppw.datasets.load("swamp") == swamp
    assert server.requests == 2


@pytest.mark.parametrize(("body", "cause"), [(None, "404"), (b"a login page", "wrong checksum")])
def test_a_failed_download_is_explained_and_not_kept(server, tmp_path, body, cause):
    server.body = body
    with pytest.raises(ppw.InputError, match=f"{cause}.*PPWIDGETS_DATA"):
        ppw.datasets.load("swamp")
    assert not list((tmp_path / "cache").iterdir())


def test_offline_asks_no_server(server, monkeypatch):
    monkeypatch.setenv("PPWIDGETS_OFFLINE", "1")
    with pytest.raises(ppw.InputError, match="PPWIDGETS_OFFLINE"):
        ppw.datasets.load("swamp")
    assert server.requests == 0


def test_another_file_of_that_name_is_refused(server, monkeypatch, tmp_path):
    (tmp_path / "swamptrees.RData").write_bytes(b"edited")
    monkeypatch.setenv("PPWIDGETS_DATA", str(tmp_path))
    with pytest.raises(ppw.InputError, match="checksum differs"):
        ppw.datasets.load("swamp")
