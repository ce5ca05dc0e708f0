"""Uses every name, argument and exception of the Python package of release 2.0.0.

Each argument is passed by its name, and also by its position where it has one.
"""

import errno
import importlib.resources
import io
import pickle
import subprocess
import sys
from pathlib import Path

import pytest
import ssszip

FASTA = b">one first\nGATTACA\nGATT\n>two\nCCGGAA\n"
MORE_FASTA = b">two\nTTTT\n"
MEMORY = 32 << 20
FIXTURES = Path(__file__).resolve().parents[2] / "fixtures"


@pytest.fixture(autouse=True)
def folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    """Each test works in a folder of its own, with two FASTA files and a base file."""
    monkeypatch.chdir(tmp_path)
    Path("a.fa").write_bytes(FASTA)
    Path("b.fa").write_bytes(MORE_FASTA)
    Path("old").write_bytes(FASTA * 3)


def test_the_package_is_typed_and_exports_its_names() -> None:
    functions = {"append", "compress", "create", "decompress", "factorize", "open"}
    errors = {"BadArchive", "Error", "MissingBase", "OutputLimit", "TruncatedArchive"}
    assert functions | errors | {"Unsupported", "Added", "Archive"} <= set(ssszip.__all__)
    assert importlib.resources.files("ssszip").joinpath("py.typed").is_file()


def test_the_module_runs_as_the_program() -> None:
    printed = subprocess.check_output([sys.executable, "-m", "ssszip", "--version"], text=True)
    assert printed.split() == ["ssszip", ssszip.__version__]


def test_compress_and_decompress() -> None:
    for data in (FASTA, bytearray(FASTA), memoryview(FASTA)):
        archive = ssszip.compress(data, 1)
        assert type(archive) is bytes
        assert ssszip.decompress(memoryview(archive * 2)) == FASTA * 2
    archive = ssszip.compress(data=FASTA, compresslevel=9, threads=1, memory=MEMORY, base="old")
    content = ssszip.decompress(
        data=archive, threads=0, memory=None, base=[Path("old")], max_output=len(FASTA)
    )
    assert type(content) is bytes
    assert content == FASTA


@pytest.mark.parametrize("kind", ["", "b"])
def test_open_in_the_binary_modes(kind: str) -> None:
    for action, content in [("x", b"lost"), ("w", FASTA), ("a", MORE_FASTA)]:
        with ssszip.open("a.sssz", action + kind) as writer:
            assert isinstance(writer, io.BufferedWriter)
            assert writer.write(content) == writer.tell() == len(content)
    with pytest.raises(FileExistsError):
        ssszip.open("a.sssz", "x" + kind)
    with ssszip.open(b"a.sssz", "r" + kind) as reader:
        assert isinstance(reader, io.BufferedReader)
        assert (reader.name, reader.mode) == (b"a.sssz", "rb")
        assert reader.readline() == b">one first\n"
        assert reader.seek(-5, io.SEEK_END) == 41
        assert reader.read() == b"TTTT\n"
        reader.seek(0)
        assert reader.read() == FASTA + MORE_FASTA


def test_open_in_the_text_modes() -> None:
    for mode in ("xt", "wt", "at"):
        with ssszip.open(Path("a.sssz"), mode, 1, "ascii", "replace", "\r\n") as writer:
            writer.write("é\n")
    with ssszip.open("a.sssz") as binary:
        assert binary.read() == b"?\r\n" * 2
    with ssszip.open("a.sssz", "rt", encoding="ascii", errors="strict", newline=None) as text:
        assert isinstance(text, io.TextIOWrapper)
        assert list(text) == ["?\n"] * 2


def test_open_takes_a_file_object_and_leaves_it_open() -> None:
    file = io.BytesIO()
    with ssszip.open(
        filename=file, mode="wb", compresslevel=3, threads=1, memory=MEMORY, base=b"old"
    ) as writer:
        writer.write(FASTA)
    file.seek(0)
    with ssszip.open(file, base="old", max_output=len(FASTA)) as reader:
        assert reader.read() == FASTA
    assert not file.closed


def test_create_and_append() -> None:
    added = ssszip.create("all.sssz", "a.fa", 1)
    assert isinstance(added, ssszip.Added)
    files, content_size, archive_size = added
    assert (files, content_size, archive_size) == (1, 36, Path("all.sssz").stat().st_size)
    added = ssszip.append(Path("all.sssz"), [Path("b.fa")], 1)
    size = Path("all.sssz").stat().st_size
    assert added == ssszip.Added(files=1, content_size=10, archive_size=size)
    assert (added.files, added.content_size, added.archive_size) == (1, 10, size)

    with pytest.raises(FileExistsError):
        ssszip.create("all.sssz", "a.fa")
    ssszip.create(
        archive=b"all.sssz",
        inputs=iter(["b.fa"]),
        compresslevel=9,
        overwrite=True,
        threads=1,
        memory=MEMORY,
        base="old",
    )
    ssszip.append(
        archive="all.sssz", inputs=b"a.fa", compresslevel=None, threads=1, memory=MEMORY, base="old"
    )
    assert ssszip.decompress(Path("all.sssz").read_bytes(), base="old") == MORE_FASTA + FASTA


def test_an_archive_lists_and_fetches() -> None:
    ssszip.create("all.sssz", ["a.fa", "b.fa"])
    with ssszip.Archive("all.sssz") as archive:
        assert archive.filename == str(Path.cwd() / "all.sssz")
        assert archive.files == ["a.fa", "b.fa"]
        assert archive.references == ["one", "two", "two"]
        assert archive.lengths == [11, 6, 4]
        assert archive.nreferences == len(archive) == 3
        assert "one" in archive
        assert "three" not in archive
        assert archive["one"] == archive.fetch("one") == "GATTACAGATT"
        assert archive.fetch("one", 6, 99) == archive.fetch("one", 6) == "AGATT"
        assert archive.fetch("two", 1, 3, "a.fa") == "CG"
        assert archive.fetch(reference="two", start=None, end=3, file=Path("b.fa")) == "TTT"
        assert archive.get_reference_length("two", "a.fa") == 6
        assert archive.get_reference_length(reference="two", file="b.fa") == 4
        with pytest.raises(KeyError):
            archive.fetch("three")
        for reference, start, end in [("two", 0, 1), ("one", -1, 1), ("one", 2, 1)]:
            with pytest.raises(ValueError):
                archive.fetch(reference, start, end)
        assert not archive.closed
    assert archive.closed


def test_an_archive_is_pickled_and_closed() -> None:
    ssszip.create("all.sssz", "a.fa", base="old")
    archive = ssszip.Archive(path=Path("all.sssz"), threads=1, memory=MEMORY, base="old")
    copy = pickle.loads(pickle.dumps(archive))
    archive.close()
    assert copy.fetch("two") == "CCGGAA"
    with pytest.raises(ValueError):
        archive.fetch("two")


def test_factorize() -> None:
    fewest = [[97, 0], [98, 0], [0, 4], [99, 0]]
    exact = ssszip.factorize(data=b"abababc", mode="exact", tau=8, threads=1, low_memory=True)
    for phrases in (exact, ssszip.factorize(b"abababc", "sa")):
        assert isinstance(phrases, memoryview)
        assert (phrases.shape, phrases.itemsize) == ((4, 2), 8)
        assert phrases.tolist() == fewest  # type: ignore[comparison-overlap]
    for phrases in (ssszip.factorize(b"abababc"), ssszip.factorize(b"abababc", "approx")):
        assert sum(max(phrases[row, 1], 1) for row in range(len(phrases))) == 7


def test_each_bad_archive_has_its_exception() -> None:
    archive = ssszip.compress(FASTA)
    cases = [
        (ssszip.BadArchive, b"just some words, and no archive"),
        (ssszip.BadArchive, (FIXTURES / "bad-record-check.sssz").read_bytes()),
        (ssszip.TruncatedArchive, archive[:-1]),
        (ssszip.Unsupported, (FIXTURES / "unsupported-backend.sssz").read_bytes()),
        (ssszip.MissingBase, ssszip.compress(FASTA, base="old")),
        (ssszip.OutputLimit, ssszip.compress(FASTA * 100)),
    ]
    for exception, data in cases:
        assert issubclass(exception, ssszip.Error)
        with pytest.raises(exception):
            ssszip.decompress(data, max_output=1000)
    assert issubclass(ssszip.Error, OSError)
    assert issubclass(ssszip.TruncatedArchive, ssszip.BadArchive)
    assert issubclass(ssszip.TruncatedArchive, EOFError)


def test_other_failures_raise_the_exceptions_of_python() -> None:
    with pytest.raises(FileNotFoundError) as raised:
        ssszip.create("all.sssz", "missing.fa")
    assert (raised.value.errno, raised.value.filename) == (errno.ENOENT, "missing.fa")
    with pytest.raises(ValueError):
        ssszip.compress(FASTA, 10)
    with pytest.raises(ValueError):
        ssszip.compress(FASTA, memory=1 << 20)
    with pytest.raises(ValueError):
        ssszip.open("a.sssz", "r+")
