"""extract, remove, protect and repair."""

import gzip
import os
from pathlib import Path

import pytest

import ssszip


@pytest.fixture(autouse=True)
def archive(folder: None) -> None:
    ssszip.create("all.sssz", ["a.fa", "b.fa"], 1)


def damaged_copy(name: str, start: int) -> None:
    """Writes all.sssz to ``name``, with 100 wrong bytes from ``start`` on."""
    data = bytearray(Path("all.sssz").read_bytes())
    data[start : start + 100] = bytes(byte ^ 0xFF for byte in data[start : start + 100])
    Path(name).write_bytes(data)


def test_extract_restores_all_files_or_some() -> None:
    assert ssszip.extract("all.sssz", "out") == ["a.fa", "b.fa"]
    for name in ["a.fa", "b.fa"]:
        assert Path("out", name).read_bytes() == Path(name).read_bytes()
    assert ssszip.extract(Path("all.sssz"), b"some", "b*", gzip=True) == ["b.fa"]
    assert os.listdir("some") == ["b.fa.gz"]
    assert gzip.decompress(Path("some/b.fa.gz").read_bytes()) == Path("b.fa").read_bytes()
    assert ssszip.extract("all.sssz", "none", []) == []


def test_extract_overwrites_only_when_told_to() -> None:
    stored = Path("b.fa").read_bytes()
    Path("b.fa").write_bytes(b"newer")
    with pytest.raises(FileExistsError, match="overwrite=True"):
        ssszip.extract("all.sssz", names="b.fa")
    assert Path("b.fa").read_bytes() == b"newer"
    ssszip.extract("all.sssz", names="b.fa", overwrite=True)
    assert Path("b.fa").read_bytes() == stored


def test_a_failed_extract_writes_nothing() -> None:
    damaged_copy("bad.sssz", 1000)
    with pytest.raises(ssszip.BadArchive):
        ssszip.extract("bad.sssz", "out")
    with pytest.raises(KeyError, match="c.fa"):
        ssszip.extract("all.sssz", "out", ["a.fa", "c.fa"])
    with pytest.raises(ssszip.OutputLimit):
        ssszip.extract("all.sssz", "out", max_output=1000)
    assert not list(Path("out").glob("*"))


def test_remove_keeps_the_other_files() -> None:
    before = Path("all.sssz").read_bytes()
    with pytest.raises(KeyError, match="c.fa"):
        ssszip.remove("all.sssz", ["a.fa", "c.fa"])
    with pytest.raises(ValueError, match="empty"):
        ssszip.remove("all.sssz", ["a.fa", "b.fa"])
    assert Path("all.sssz").read_bytes() == before
    assert ssszip.remove("all.sssz", "a.fa") == ["a.fa"]
    assert ssszip.decompress(Path("all.sssz").read_bytes()) == Path("b.fa").read_bytes()


def test_parity_mends_a_copy() -> None:
    for percent in [0, 101, 256, -1]:
        with pytest.raises(ValueError, match="percent"):
            ssszip.protect("all.sssz", percent)
    size = ssszip.protect("all.sssz", 20)
    assert size == os.path.getsize("all.sssz")
    damaged_copy("bad.sssz", 1000)
    assert ssszip.repair("bad.sssz", "good.sssz") == ssszip.Repaired(size, 100)
    assert Path("good.sssz").read_bytes() == Path("all.sssz").read_bytes()
    with pytest.raises(FileExistsError):
        ssszip.repair("bad.sssz", "good.sssz")
    assert ssszip.repair("all.sssz", "good.sssz", overwrite=True).mended_size == 0


def test_without_parity_it_takes_a_second_copy() -> None:
    damaged_copy("one.sssz", 1000)
    damaged_copy("two.sssz", 5000)
    with pytest.raises(ssszip.BadArchive, match="one.sssz: cannot be mended"):
        ssszip.repair("one.sssz", "good.sssz")
    assert not os.path.exists("good.sssz")
    ssszip.repair(["one.sssz", "two.sssz"], "good.sssz")
    assert Path("good.sssz").read_bytes() == Path("all.sssz").read_bytes()
