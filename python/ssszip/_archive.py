"""Archives of many files, and random access to their sequences."""

import os
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple, Self

from . import _native
from ._arguments import Path, Paths, list_paths, settings
from ._locate import Hit, Queries, each_hit, named
from ._regions import split_region


class Added(NamedTuple):
    """What ``create`` or ``append`` added: files and their bytes, and the bytes of the archive."""

    files: int
    content_size: int
    archive_size: int


def create(
    archive: Path,
    inputs: Paths,
    compresslevel: int = 6,
    *,
    overwrite: bool = False,
    threads: int = 0,
    memory: int | None = None,
    base: Paths | None = None,
) -> Added:
    """Makes ``archive`` from files and folders, with matches across all of them.

    Files in gzip, xz, zstd or bzip2 are stored unpacked. The archive appears only once it is whole.
    """
    chosen = settings(threads, memory, base, level=compresslevel, overwrite=overwrite)
    return Added(*_native.create(os.fsdecode(archive), list_paths(inputs), chosen))


def append(
    archive: Path,
    inputs: Paths,
    compresslevel: int | None = None,
    *,
    threads: int = 0,
    memory: int | None = None,
    base: Paths | None = None,
) -> Added:
    """Adds files and folders to ``archive``. A failure leaves its content as it was."""
    chosen = settings(threads, memory, base, level=compresslevel)
    return Added(*_native.append(os.fsdecode(archive), list_paths(inputs), chosen))


class Archive:
    """The FASTA records of an archive, read at random as with ``pysam.FastaFile``.

    Threads may share one. As data loaders need, it works after a fork, and can be pickled: the copy
    opens the file again by its path.

    For code that was written for pysam, ``path`` may be given as ``filename``. The two paths of
    indexes are accepted and not used, since an archive needs no index beside it.

    ``path`` may be an ``http://`` or ``https://`` URL, unless a file has that name. Only what a
    read depends on is fetched. ``filename`` and a pickle hold the whole URL, with any password.
    """

    def __init__(
        self,
        path: Path | None = None,
        filepath_index: Path | None = None,
        filepath_index_compressed: Path | None = None,
        *,
        filename: Path | None = None,
        threads: int = 0,
        memory: int | None = None,
        base: Paths | None = None,
    ) -> None:
        if path is None and filename is not None:
            path = filename
        elif path is None or filename is not None:
            raise TypeError("Archive takes either path or filename")
        # Absolute, because a copy may have another working directory.
        folder = os.getcwd()
        name = os.fsdecode(path)
        self.filename = name if _native.is_url(name) else os.path.join(folder, name)
        self._bases = [os.path.join(folder, name) for name in list_paths(base)]
        self._threads = threads
        self._memory = memory
        self._opened: _native.NativeArchive | None = None
        self._closed = False
        self._archive()

    def _archive(self) -> _native.NativeArchive:
        if self._closed:
            raise ValueError("I/O operation on closed archive")
        opened = self._opened
        if opened is None:
            chosen = settings(self._threads, self._memory, self._bases)
            opened = self._opened = _native.NativeArchive(self.filename, chosen)
        return opened

    @cached_property
    def files(self) -> list[str]:
        """The names of the stored files, in order."""
        return self._archive().files()

    @cached_property
    def references(self) -> list[str]:
        """The names of the records of all files, in order."""
        return self._archive().references()

    @cached_property
    def lengths(self) -> list[int]:
        """The number of bases of each of ``references``."""
        return self._archive().lengths()

    @property
    def nreferences(self) -> int:
        """The number of records."""
        return len(self.lengths)

    @property
    def closed(self) -> bool:
        """Whether ``close`` has been called."""
        return self._closed

    def is_open(self) -> bool:
        """Whether ``close`` has not been called."""
        return not self._closed

    def fetch(
        self,
        reference: str | bytes | None = None,
        start: int | None = None,
        end: int | None = None,
        file: Path | None = None,
        *,
        region: str | None = None,
    ) -> str:
        """The bases of ``reference`` from ``start`` up to ``end``, counted from 0.

        The range is cut to the record's length. An unknown name raises ``KeyError``. If several
        files have the name, ``file`` must say which is meant.

        In place of ``reference``, a ``region`` is ``NAME``, ``NAME:FROM`` or ``NAME:FROM-TO``,
        counted from 1 and inclusive as in samtools. A record that has all of it as its name wins.
        """
        if region is None and reference is not None:
            name = os.fsdecode(reference)
        elif region is None or reference is not None:
            raise ValueError("fetch takes either reference or region")
        elif ":" not in region or self._archive().has_record(region, _name(file)):
            name = region
        else:
            name, start, end = split_region(region)
        first = 0 if start is None else start
        if first < 0:
            raise ValueError(f"start out of range ({first})")
        if end is not None and end < first:
            raise ValueError(f"invalid coordinates: start ({first}) > end ({end})")
        return self._archive().fetch(name, first, end, _name(file))

    def get_reference_length(self, reference: str, file: Path | None = None) -> int:
        """The number of bases of ``reference``."""
        return self._archive().length(reference, _name(file))

    def locate(
        self,
        queries: Queries,
        *,
        mismatches: int = 0,
        identity: float | None = None,
        protein: bool = False,
        file: Paths | None = None,
    ) -> Iterator[Hit]:
        """Every place where one of ``queries`` fits, on either strand, in the order of the records.

        ``queries`` is one sequence, several, or a mapping from names to sequences. ``mismatches``
        allows substitutions. ``identity``, from 90 to 100, allows insertions and deletions too.
        ``protein`` takes letters as amino acids even if they could be bases. ``file`` narrows the
        search to some files, folders or patterns.
        """
        if not 0 <= mismatches < 1 << 32:
            raise ValueError(f"mismatches out of range ({mismatches})")
        if mismatches and identity is not None:
            raise ValueError("mismatches and identity cannot be given together")
        pairs = named(queries)
        files = None if file is None else list_paths(file)
        hits = self._archive().locate(pairs, mismatches, identity, protein, files)
        return each_hit(hits, [name for name, _ in pairs])

    def close(self) -> None:
        """Releases the file, the threads and the memory."""
        self._closed = True
        self._opened = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __len__(self) -> int:
        return self.nreferences

    def __contains__(self, reference: object) -> bool:
        if not isinstance(reference, str | bytes):
            return False
        archive = self._archive()
        try:
            archive.length(os.fsdecode(reference), None)
        except (KeyError, UnicodeError):
            return False
        except ValueError:
            # Several files have it.
            return True
        return True

    def __getitem__(self, reference: str | bytes) -> str:
        return self.fetch(reference)

    def __getstate__(self) -> dict[str, object]:
        kept = ("filename", "_bases", "_threads", "_memory", "_closed")
        return {"_opened": None} | {name: getattr(self, name) for name in kept}

    def __repr__(self) -> str:
        return f"ssszip.Archive({_native.without_secrets(self.filename)!r})"


def _name(file: Path | None) -> str | None:
    return None if file is None else os.fsdecode(file)
