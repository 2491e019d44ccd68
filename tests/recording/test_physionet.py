import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest

from coviewer.errors import CoviewerError
from coviewer.folders import user_folder
from coviewer.progress import Cancelled
from coviewer.recording import annotation_files, open_recording, read_annotations
from coviewer.recording.physionet import download_record
from tests.recording.signals import assert_pressure, pressure, with_gap

WAVE = pressure(100_000)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        content = self.server.files.get(self.path.removeprefix("/db/1.0.0/"), 404)
        if isinstance(content, int):
            self.send_error(content)
            return
        self.send_response(200)
        self.send_header("Content-Length", len(content))
        self.end_headers()
        self.wfile.write(content[: self.server.cut_at])

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    """A multi-segment record on loopback, one of whose segments is missing."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url = f"http://127.0.0.1:{server.server_port}/"
        server.asked, server.cut_at = [], None
        server.files = {
            "m.hea": b"m/3 1 125\n~ 10\nlost 15\na 100000",
            "a.hea": b"a 1 125 100000\na.dat 16 10/mmHg 16 0 0 0 0 ABP",
            "a.dat": np.round(WAVE * 10).astype("<i2").tobytes(),
        }
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def cached_names():
    return {path.name for path in user_folder("cache").rglob("*") if path.is_file()}


def test_a_record_downloads_with_progress_and_only_once(server):
    shares = []
    path = download_record("db/1.0.0/m", shares.append, base_url=server.url)
    assert_pressure(open_recording(path), with_gap(WAVE, 0, 25))
    assert shares == sorted(shares) and shares[-1] == 1 and len(set(shares)) > 3
    server.asked.clear()
    assert download_record("db/m.hea", base_url=server.url) == path
    assert server.asked == []


def test_a_cancelled_download_leaves_no_part_and_goes_on_later(server):
    def cancel(share):
        if share > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        download_record("db/m", cancel, base_url=server.url)
    assert cached_names() == {"m.hea", "a.hea"}
    assert open_recording(download_record("db/m", base_url=server.url)).duration_s == 800.2


def test_a_broken_transfer_is_not_cached(server):
    server.cut_at = 5000
    with pytest.raises(CoviewerError, match="cut short"):
        download_record("db/m", base_url=server.url)
    assert "a.dat" not in cached_names()


@pytest.mark.parametrize(
    ("status", "message"), [(404, "no record"), (403, "login"), (503, "later")]
)
def test_a_refusal_says_what_to_do(server, status, message):
    server.files["m.hea"] = status
    with pytest.raises(CoviewerError, match=message):
        download_record("db/m", base_url=server.url)


def test_neither_a_name_nor_a_header_leads_out_of_the_cache(server):
    with pytest.raises(CoviewerError, match="not a PhysioNet record"):
        download_record("db/../m", base_url=server.url)
    server.files["a.hea"] = b"a 1 125\n../a.dat 16 10/mmHg 16 0 0 0 0 ABP"
    download_record("db/a", base_url=server.url)
    assert not any("a.dat" in path for path in server.asked)


@pytest.mark.parametrize("folder", ["", "p00/p0001/"])
def test_the_annotations_that_the_database_lists_come_too(server, folder):
    server.files = {f"{folder}{name}": content for name, content in server.files.items()}
    server.files["ANNOTATORS"] = b"ari\tbeats\r\nq1c\tnot for this record\r\n../x\tno name\r\n"
    server.files[f"{folder}m.ari"] = b"\x7d\x04\0\0"
    recording = open_recording(download_record(f"db/1.0.0/{folder}m", base_url=server.url))
    (path,) = annotation_files(recording)
    assert (path.name, read_annotations(path, recording)) == ("m.ari", [(1, "N", "", True)])
    assert not [asked for asked in server.asked if ".." in asked]
