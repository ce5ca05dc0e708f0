"""Other libraries read and write through ``ssszip.open`` what they do through ``gzip.open``."""

import csv
import gzip
import io
import pickle
import tarfile
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numpy
import pandas
import pytest

import ssszip

# Noise is stored as it is, so the archive's own bytes are long enough to pass for the array.
ARRAY = numpy.random.default_rng(7).integers(0, 256, (100, 60), dtype="u1")
ROWS = [["name", "note"], ["s1", "two\r\nlines"], ["s2", "caf\u00e9, black"]]
TABLE = pandas.DataFrame(ROWS[1:], columns=ROWS[0])
MEMBER = ARRAY.tobytes()


class Use(NamedTuple):
    """How a library writes a value to a stream and reads it back."""

    kind: str
    write: Callable[[Any], object]
    read: Callable[[Any], object]
    value: object


def write_tar(file: Any, mode: Any) -> None:
    with tarfile.open(fileobj=file, mode=mode) as tar:
        member = tarfile.TarInfo("noise")
        member.size = len(MEMBER)
        tar.addfile(member, io.BytesIO(MEMBER))


def read_tar(file: Any, mode: Any) -> bytes:
    with tarfile.open(fileobj=file, mode=mode) as tar:
        member = tar.extractfile(next(iter(tar)))
        assert member is not None
        return member.read()


def read_table(file: Any) -> object:
    return pandas.read_csv(file).to_numpy().tolist()


USES = {
    "npy": Use(
        "b",
        lambda file: numpy.save(file, ARRAY),
        lambda file: numpy.load(file).tolist(),
        ARRAY.tolist(),
    ),
    "savetxt": Use(
        "t",
        lambda file: numpy.savetxt(file, ARRAY, fmt="%d"),
        lambda file: numpy.loadtxt(file).tolist(),
        ARRAY.tolist(),
    ),
    "pandas bytes": Use("b", lambda file: TABLE.to_csv(file, index=False), read_table, ROWS[1:]),
    "pandas text": Use("t", lambda file: TABLE.to_csv(file, index=False), read_table, ROWS[1:]),
    "pandas pickle": Use(
        "b", TABLE.to_pickle, lambda file: pandas.read_pickle(file).equals(TABLE), True
    ),
    "pickle": Use(
        "b",
        lambda file: pickle.dump(ARRAY, file, protocol=5),
        lambda file: pickle.load(file).tolist(),
        ARRAY.tolist(),
    ),
    "tar": Use("b", lambda file: write_tar(file, "w"), lambda file: read_tar(file, "r"), MEMBER),
    "tar stream": Use(
        "b", lambda file: write_tar(file, "w|"), lambda file: read_tar(file, "r|"), MEMBER
    ),
    "csv": Use(
        "t", lambda file: csv.writer(file).writerows(ROWS), lambda file: [*csv.reader(file)], ROWS
    ),
}


def content_after(use: Use, module: ModuleType, path: Path) -> bytes:
    """Writes the value through `module`, checks that it reads back, and returns the content."""
    text = {"encoding": "utf-8", "newline": ""} if use.kind == "t" else {}
    with module.open(path, "w" + use.kind, **text) as file:
        use.write(file)
    with module.open(path, "r" + use.kind, **text) as file:
        assert use.read(file) == use.value
    return bytes(module.decompress(path.read_bytes()))


@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_a_library_works_as_with_gzip(use: Use, tmp_path: Path) -> None:
    assert content_after(use, ssszip, tmp_path / "a") == content_after(use, gzip, tmp_path / "b")


def test_several_arrays_in_one_zip(tmp_path: Path) -> None:
    with ssszip.open(tmp_path / "a", "wb") as writer:
        numpy.savez(writer, plain=ARRAY, turned=ARRAY.T)
    with ssszip.open(tmp_path / "a") as reader:
        assert numpy.array_equal(numpy.load(reader)["turned"], ARRAY.T)


def test_what_needs_a_descriptor_is_refused(tmp_path: Path) -> None:
    with ssszip.open(tmp_path / "a", "wb") as writer, pytest.raises(OSError):
        ARRAY.tofile(writer)
    with ssszip.open(tmp_path / "a") as reader, pytest.raises(OSError):
        numpy.fromfile(reader, dtype="u1")
