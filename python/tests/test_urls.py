"""Archive at a URL, served from the test's folder."""

import multiprocessing
import os
import pickle
import random
import threading
from collections.abc import Iterator
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

import ssszip

BASES = "".join(random.Random(1).choices("ACGT", k=600_000))
# The client's port for each request, which tells the connections apart.
ports: list[int] = []


class Ranges(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_GET(self) -> None:
        ports.append(self.client_address[1])
        path = Path(self.path[1:].partition("?")[0])
        if not path.is_file():
            self.send_error(404)
            return
        whole = path.read_bytes()
        first, last = map(int, self.headers["Range"].removeprefix("bytes=").split("-"))
        part = whole[first : last + 1]
        self.send_response(206)
        self.send_header("Content-Range", f"bytes {first}-{first + len(part) - 1}/{len(whole)}")
        self.send_header("Content-Length", str(len(part)))
        self.end_headers()
        self.wfile.write(part)


@pytest.fixture
def host(folder: None, monkeypatch: pytest.MonkeyPatch) -> Iterator[str]:
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    Path("all.sssz").write_bytes(ssszip.compress(f">chr1\n{BASES}\n".encode()))
    ports.clear()
    with ThreadingHTTPServer(("127.0.0.1", 0), Ranges) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"127.0.0.1:{server.server_port}"
        server.shutdown()


def test_an_archive_and_its_pickled_copy_read_from_a_url(host: str) -> None:
    with ssszip.Archive(f"http://{host}/all.sssz?key=1") as archive:
        assert archive.files == ["all"]
        assert archive.fetch("chr1", 1000, 1100) == BASES[1000:1100]
        assert pickle.loads(pickle.dumps(archive))["chr1"] == BASES


def test_a_forked_process_makes_its_own_connections(host: str) -> None:
    archive = ssszip.Archive(f"http://{host}/all.sssz")
    of_parent = set(ports)
    ports.clear()

    def check() -> None:
        assert archive["chr1"] == BASES

    child = multiprocessing.get_context("fork").Process(target=check)
    child.start()
    child.join()
    assert child.exitcode == 0
    assert ports
    assert of_parent.isdisjoint(ports)
    check()


def test_no_message_shows_the_password_or_the_query(host: str) -> None:
    archive = ssszip.Archive(f"http://ann:secret@{host}/all.sssz?secret")
    assert repr(archive) == f"ssszip.Archive('http://{host}/all.sssz')"
    with pytest.raises(FileNotFoundError, match="404") as missing:
        ssszip.Archive(f"http://ann:secret@{host}/none.sssz?secret")
    with pytest.raises(OSError, match="needs a local file") as refused:
        ssszip.append(f"http://ann:secret@{host}/all.sssz?secret", "a.fa")
    assert "secret" not in f"{missing.value} {refused.value}"


def test_a_fetch_reads_only_the_frame_of_its_record(host: str) -> None:
    parts = (ssszip.compress(f">chr{number}\n{BASES}\n".encode(), 1) for number in range(12))
    Path("all.sssz").write_bytes(b"".join(parts))
    with ssszip.Archive(f"http://{host}/all.sssz") as archive:
        ports.clear()
        assert archive.fetch("chr7", 10, 20) == BASES[10:20]
        assert archive.fetch(region="chr7:11-20") == BASES[10:20]
    assert len(ports) <= 3
