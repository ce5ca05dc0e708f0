"""What release 2.1.0 added to the Python package from pysam and from the command."""

from pathlib import Path

import pytest
import ssszip


@pytest.fixture(autouse=True)
def archive(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    Path("a.fa").write_bytes(b">one\nGATTACA\n")
    Path("b.fa").write_bytes(b">two\nCCGG\n")
    ssszip.create("all.sssz", ["a.fa", "b.fa"])


def test_the_names_of_pysam() -> None:
    with ssszip.Archive(
        filename="all.sssz", filepath_index=None, filepath_index_compressed=None
    ) as archive:
        assert archive.is_open()
        assert archive.fetch(region="one:2-4") == "ATT"
        assert archive.fetch(region="one:5", file="a.fa") == "ACA"
    assert not archive.is_open()


def test_extract_and_remove() -> None:
    assert ssszip.extract("all.sssz", "out") == ["a.fa", "b.fa"]
    assert ssszip.extract("all.sssz", "out", "b.fa", overwrite=True, max_output=99) == ["b.fa"]
    ssszip.extract(archive="all.sssz", folder="out", names=["a.fa"], gzip=True, base=None)
    ssszip.extract("all.sssz", "more", threads=1, memory=64 << 20)
    assert Path("out/a.fa.gz").exists()
    assert ssszip.remove(
        archive="all.sssz", names="a.fa", compresslevel=1, threads=1, memory=None, base=None
    ) == ["a.fa"]


def test_protect_and_repair() -> None:
    size = ssszip.protect(archive="all.sssz", percent=10, threads=1, memory=None)
    repaired: ssszip.Repaired = ssszip.repair(
        copies=["all.sssz"], output="new.sssz", overwrite=True, threads=1, memory=None, base=None
    )
    assert (repaired.archive_size, repaired.mended_size) == repaired == (size, 0)
