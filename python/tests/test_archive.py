"""create, append and Archive, beside pysam."""

import multiprocessing
import os
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pysam
import pytest

import ssszip


@pytest.fixture
def archive(folder: None) -> ssszip.Archive:
    created = ssszip.create("all.sssz", "a.fa")
    assert created == (1, os.path.getsize("a.fa"), os.path.getsize("all.sssz"))
    assert ssszip.append(Path("all.sssz"), [b"b.fa"]).files == 1
    return ssszip.Archive("all.sssz")


@pytest.fixture
def peer(folder: None) -> pysam.FastaFile:
    Path("all.fa").write_bytes(Path("a.fa").read_bytes() + Path("b.fa").read_bytes())
    return pysam.FastaFile("all.fa")


def test_names_and_lengths_equal_pysams(archive: ssszip.Archive, peer: pysam.FastaFile) -> None:
    assert archive.files == ["a.fa", "b.fa"]
    assert archive.references == list(peer.references)
    assert archive.lengths == list(peer.lengths)
    assert len(archive) == archive.nreferences == peer.nreferences
    assert archive.get_reference_length("b1") == peer.get_reference_length("b1")
    assert "b1" in archive and "b1 sample" not in archive


def test_fetches_equal_pysams(archive: ssszip.Archive, peer: pysam.FastaFile) -> None:
    chance = random.Random(1)
    for name, length in zip(peer.references, peer.lengths, strict=True):
        assert archive[name] == peer[name]
        ranges = [(None, 7), (7, None), (5, 5), (length - 1, length + 9), (length + 1, length + 2)]
        ranges += [(at, at + chance.randrange(2000)) for at in chance.sample(range(length), 20)]
        for start, end in ranges:
            assert archive.fetch(name, start, end) == peer.fetch(name, start, end)


def test_errors_equal_pysams(archive: ssszip.Archive, peer: pysam.FastaFile) -> None:
    for reader in (archive, peer):
        with pytest.raises(KeyError):
            reader.fetch("missing", 0, 1)
        for start, end in [(-1, 5), (6, 5)]:
            with pytest.raises(ValueError):
                reader.fetch("a0", start, end)
        with reader:
            assert not reader.closed
        with pytest.raises(ValueError):
            reader.fetch("a0", 0, 1)


def test_it_has_every_name_that_pysam_has(archive: ssszip.Archive, peer: pysam.FastaFile) -> None:
    protocols = ["__contains__", "__enter__", "__exit__", "__getitem__", "__len__"]
    names = [name for name in dir(peer) if not name.startswith("_")]
    assert [name for name in names + protocols if not hasattr(archive, name)] == []
    for kind, path in [(ssszip.Archive, "all.sssz"), (pysam.FastaFile, "all.fa")]:
        reader = kind(filename=path, filepath_index="all.fa.fai", filepath_index_compressed=None)
        assert os.path.samefile(reader.filename, path)
        assert reader.fetch(reference="b1", start=3, end=9, region=None) == peer["b1"][3:9]
        assert (reader.is_open(), reader.closed) == (True, False)
        reader.close()
        reader.close()
        assert (reader.is_open(), reader.closed) == (False, True)
        with pytest.raises(ValueError):
            len(reader)
        with pytest.raises(OSError):
            kind("missing")
    with pytest.raises(TypeError):
        ssszip.Archive("all.sssz", filename="all.sssz")
    with pytest.raises(TypeError):
        ssszip.Archive()


def outcome(reader: ssszip.Archive | pysam.FastaFile, arguments: dict[str, Any]) -> object:
    try:
        return reader.fetch(**arguments)
    except (KeyError, ValueError) as error:
        return type(error)


def test_regions_equal_pysams(archive: ssszip.Archive, peer: pysam.FastaFile) -> None:
    positions = ["2-4", "4-4", "4-3", "4-2", "0-4", "1-0", "400-999999", "999998-999999", "x-y"]
    regions = ["b1", "missing", "missing:1-2", "b1:2:4-x", *(f"b1:{span}" for span in positions)]
    calls: list[dict[str, Any]] = [{"region": region} for region in regions]
    calls += [{}, {"reference": "b1", "region": "b2"}, {"reference": b"b1"}]
    calls += [{"reference": "b1:2-4"}]
    calls += [{"region": region, "start": 1, "end": 3} for region in ["b1", "b1:7-9"]]
    for arguments in calls:
        assert outcome(archive, arguments) == outcome(peer, arguments), arguments


def test_regions_that_only_samtools_takes() -> None:
    Path("c.fa").write_bytes(b">a\nGATTACAGATTC\n>HLA:01\nCCGG\n>a:1-2\nTT\n")
    Path("d.fa").write_bytes(b">a\nCAT\n")
    ssszip.create("two.sssz", ["c.fa", "d.fa"])
    expected = {"a:10": "TTC", "a:10-": "TTC", "a:-2": "GA", "a:1,0-1,1": "TT", "a:1-2": "TT"}
    expected |= {"HLA:01": "CCGG", "HLA:01:2-3": "CG"}
    with ssszip.Archive("two.sssz") as archive:
        fetched = {region: archive.fetch(region=region, file="c.fa") for region in expected}
        assert fetched == expected
        assert archive.fetch(region="a:1-2", file="d.fa") == "CA"


def test_a_name_in_two_files_needs_its_file() -> None:
    Path("c.fa").write_bytes(b">b0\nGATTACA\n>caf\xe9:1-2\nTTT\n")
    ssszip.create("two.sssz", ["b.fa", "c.fa"])
    with ssszip.Archive("two.sssz") as archive:
        assert archive.fetch("b0", 1, 4, file="c.fa") == "ATT"
        assert archive.fetch(archive.references[-1]) == "TTT"
        with pytest.raises(ValueError, match="file="):
            archive.fetch("b0")


def test_failures_are_the_usual_exceptions(archive: ssszip.Archive) -> None:
    with pytest.raises(FileExistsError):
        ssszip.create("all.sssz", "b.fa")
    with pytest.raises(FileNotFoundError) as caught:
        ssszip.append("all.sssz", "missing.fa")
    assert caught.value.filename == "missing.fa"
    with pytest.raises(ssszip.BadArchive, match="a.fa"):
        ssszip.Archive("a.fa")
    ssszip.create("all.sssz", "b.fa", overwrite=True)
    assert ssszip.Archive("all.sssz").files == ["b.fa"]


def test_threads_share_one(archive: ssszip.Archive, peer: pysam.FastaFile) -> None:
    with ThreadPoolExecutor(4) as pool:
        fetched = list(pool.map(archive.fetch, peer.references))
    assert fetched == [peer.fetch(name) for name in peer.references]


def test_a_pickled_one_opens_from_any_folder(archive: ssszip.Archive) -> None:
    expected = archive.fetch("b2")
    pickled = pickle.dumps(archive)
    os.mkdir("elsewhere")
    os.chdir("elsewhere")
    assert pickle.loads(pickled).fetch("b2") == expected


@pytest.mark.parametrize("used_before", [False, True])
def test_it_works_after_a_fork(
    archive: ssszip.Archive, peer: pysam.FastaFile, used_before: bool
) -> None:
    expected = {name: peer.fetch(name) for name in peer.references}

    def check() -> None:
        assert {name: archive.fetch(name) for name in archive.references} == expected
        assert ssszip.decompress(ssszip.compress(b"abc")) == b"abc"
        archive.close()

    if used_before:
        archive.fetch("a0")
    child = multiprocessing.get_context("fork").Process(target=check, daemon=True)
    child.start()
    child.join(120)
    assert child.exitcode == 0
    check()
