"""``Archive.locate``, against a search with regular expressions."""

import os
import re
import time
from collections.abc import Generator, Iterator

import pytest

import ssszip


@pytest.fixture
def archive() -> Iterator[ssszip.Archive]:
    ssszip.create("all.sssz", ["a.fa", "b.fa"], 1)
    with ssszip.Archive("all.sssz") as opened:
        yield opened


def test_all_hits_come_in_order_and_can_be_fetched(archive: ssszip.Archive) -> None:
    expected = [
        (name, found.start(), "+" if found[1] == "GAT" else "-")
        for name in archive.references
        for found in re.finditer("(?=(GAT|ATC))", archive.fetch(name).upper())
    ]
    hits = list(archive.locate("GAT"))
    assert [(hit.record, hit.start, hit.strand) for hit in hits] == expected
    last = hits[-1]
    assert (last.file, last.query, last.differences, last.match) == ("b.fa", "GAT", 0, "GAT")
    assert archive.fetch(last.record, last.start, last.end) in ("GAT", "ATC")


def test_named_queries_differences_and_files(archive: ssszip.Archive) -> None:
    gene = archive.fetch("b1", 2000, 2400)
    shorter = {"gene": gene[:200] + gene[203:]}
    assert list(archive.locate(shorter, mismatches=5)) == []
    hits = list(archive.locate(shorter, identity=95, file="b.*"))
    assert [(hit.query, hit.record) for hit in hits] == [("gene", f"b{n}") for n in range(3)]
    assert hits[1][4:] == (2000, 2400, 3, gene)


def test_a_search_that_is_left_holds_up_no_other(archive: ssszip.Archive) -> None:
    left = archive.locate("A")
    first = next(left)
    assert next(archive.locate("A")) == first


def test_bad_requests_are_refused(archive: ssszip.Archive) -> None:
    with pytest.raises(ValueError, match="is empty"):
        archive.locate("")
    with pytest.raises(ValueError, match="no query"):
        archive.locate([])
    with pytest.raises(ValueError, match="too loose"):
        archive.locate("GATTACA", mismatches=2)
    with pytest.raises(ValueError, match="out of range"):
        archive.locate("GATTACA", mismatches=-1)
    with pytest.raises(ValueError, match="together"):
        archive.locate("GATTACA", mismatches=1, identity=95)
    with pytest.raises(KeyError, match="no file is named"):
        list(archive.locate("GATTACA", file="c.fa"))


@pytest.mark.skipif(not os.path.isdir("/proc/self/task"), reason="needs a list of threads")
def test_ctrl_c_ends_the_search_and_leaves_the_archive_usable() -> None:
    with open("many.sssz", "wb") as file:
        file.write(ssszip.compress(b">a\n" + b"GATTACA" * 30_000 + b"\n", 1))
    with ssszip.Archive("many.sssz") as archive:
        threads = set(os.listdir("/proc/self/task"))
        hits = archive.locate("GATTACA")
        assert isinstance(hits, Generator) and next(hits).start == 0
        with pytest.raises(KeyboardInterrupt) as kept:
            hits.throw(KeyboardInterrupt)
        deadline = time.monotonic() + 60
        while not threads.issuperset(os.listdir("/proc/self/task")):
            assert time.monotonic() < deadline, kept.traceback
            time.sleep(0.01)
        assert len(list(archive.locate("GATTACA"))) == 30_000
