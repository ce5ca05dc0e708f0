"""compress, decompress and open, beside gzip and under Biopython."""

import array
import errno
import gzip
import io
import os
import tarfile
from pathlib import Path
from types import ModuleType
from typing import Any

import pytest
from Bio import SeqIO
from Bio.SeqFeature import SeqFeature, SimpleLocation

import ssszip


@pytest.mark.parametrize("level", [1, 6, 9])
def test_bytes_come_back(content: bytes, level: int) -> None:
    archive = ssszip.compress(content, level)
    assert len(archive) < len(content) / 20
    assert ssszip.decompress(archive) == content
    assert ssszip.decompress(bytearray(archive * 2), threads=1) == content * 2


def test_any_buffer_will_do() -> None:
    numbers = array.array("q", range(1000))
    for data in (b"", bytearray(b"abc"), numbers, memoryview(b"abcdef")[::2]):
        assert ssszip.decompress(ssszip.compress(data)) == bytes(data)
    with pytest.raises(TypeError):
        ssszip.compress("text")  # type: ignore[arg-type]


def test_reading_and_seeking_follow_gzip(content: bytes) -> None:
    def walk(module: ModuleType) -> list[object]:
        buffer = bytearray(300_000)
        with module.open(io.BytesIO(module.compress(content, 1))) as file:
            return [
                (file.read(5), file.readline(), file.peek(1)[:1], file.tell()),
                (file.readinto(buffer), buffer, file.seek(700_000), file.read(9)),
                (file.seek(3), file.read(9), file.seek(10, io.SEEK_CUR), next(file)),
                (file.seek(-4, io.SEEK_END), file.read(), file.read(), file.seek(10**9)),
                (file.seek(0), file.readlines(), file.readable(), file.writable()),
            ]

    assert walk(ssszip) == walk(gzip)


@pytest.mark.parametrize("newline", [None, "", "\r\n"])
def test_text_and_appending_follow_gzip(newline: str | None) -> None:
    def walk(module: ModuleType) -> list[object]:
        name = Path(module.__name__)
        for mode in ("xt", "wt", "at"):
            with module.open(name, mode, encoding="latin-1", newline=newline) as file:
                print("größe\r", mode, file=file, flush=True)
        with pytest.raises(FileExistsError):
            module.open(name, "x")
        with module.open(os.fsencode(name), "rt", 6, "ascii", "replace", newline) as file:
            return [*file, module.decompress(name.read_bytes())]

    assert walk(ssszip) == walk(gzip)


def test_a_file_object_stays_open_and_may_be_a_pipe() -> None:
    read_end, write_end = os.pipe()
    with open(write_end, "wb") as pipe:
        with ssszip.open(pipe, "wb") as writer:
            assert writer.write(b"abc") == writer.tell() == 3
        assert not pipe.closed
    with open(read_end, "rb") as source, ssszip.open(source) as reader:
        assert not reader.seekable()
        assert reader.read() == b"abc"
    with pytest.raises(ValueError):
        reader.read()


def test_tarfile_writes_and_reads_through_it(content: bytes) -> None:
    with ssszip.open("t.sssz", "wb") as out, tarfile.open(fileobj=out, mode="w") as tar:
        tar.add("b.fa")
        tar.add("a.fa")
    with ssszip.open("t.sssz") as file, tarfile.open(fileobj=file) as tar:
        member = tar.extractfile("a.fa")
        assert member is not None and member.read() == content


@pytest.mark.parametrize("form", ["genbank", "embl", "fasta"])
def test_biopython_writes_and_parses(form: str) -> None:
    records = list(SeqIO.parse("b.fa", "fasta"))
    for record in records:
        record.annotations["molecule_type"] = "DNA"
        record.features.append(SeqFeature(SimpleLocation(10, 400), type="gene"))
    SeqIO.write(records, "plain", form)
    with ssszip.open("packed", "wt") as out:
        SeqIO.write(records, out, form)
    assert ssszip.decompress(Path("packed").read_bytes()) == Path("plain").read_bytes()
    parsed = [record.format(form) for record in SeqIO.parse(ssszip.open("packed", "rt"), form)]
    assert parsed == [record.format(form) for record in SeqIO.parse("plain", form)]


def test_bad_archives_raise(content: bytes) -> None:
    archive = ssszip.compress(content)
    damaged = bytearray(archive)
    damaged[len(archive) // 2] ^= 1
    for data in (b"no archive at all", gzip.compress(b"abc"), damaged):
        with pytest.raises(ssszip.BadArchive):
            ssszip.decompress(data)
    with pytest.raises(ssszip.OutputLimit):
        ssszip.decompress(archive, max_output=1000)
    with ssszip.open(io.BytesIO(archive[:-1])) as file:
        for _ in range(2):
            with pytest.raises(EOFError):
                file.read()
    with pytest.raises(FileNotFoundError):
        ssszip.open("missing")


@pytest.mark.parametrize(
    "arguments",
    [
        {"mode": "wbt"},
        {"mode": "wb", "encoding": "ascii"},
        {"mode": "wt", "encoding": "no such"},
        {"mode": "wb", "compresslevel": 10},
        {"mode": "wb", "memory": 1},
        {"mode": "wb", "base": "a.fa"},
    ],
)
def test_a_bad_argument_overwrites_nothing(arguments: dict[str, Any], content: bytes) -> None:
    with pytest.raises((ValueError, LookupError)):
        ssszip.open("a.fa", **arguments)
    assert Path("a.fa").read_bytes() == content


def test_the_exceptions_of_a_file_object_pass_through() -> None:
    class Failing(io.BytesIO):
        def read(self, size: int | None = -1) -> bytes:
            raise ZeroDivisionError

        def write(self, data: object) -> int:
            raise OSError(errno.ENOSPC, "full")

    with pytest.raises(ZeroDivisionError):
        ssszip.open(Failing()).read()
    with pytest.raises(OSError) as caught, ssszip.open(Failing(), "wb") as file:
        file.write(b"abc")
    assert caught.value.errno == errno.ENOSPC


def test_a_base_is_needed_again(content: bytes) -> None:
    archive = ssszip.compress(content, base="a.fa")
    assert len(archive) < len(ssszip.compress(content)) / 5
    assert ssszip.decompress(archive, base=[Path("a.fa")]) == content
    with pytest.raises(ssszip.MissingBase):
        ssszip.decompress(archive)
