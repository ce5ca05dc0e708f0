"""Taking files out of an archive, and guarding it against damage."""

import os
from typing import NamedTuple

from . import _native
from ._arguments import Path, Paths, list_paths, settings


class Repaired(NamedTuple):
    """The bytes of the archive that ``repair`` wrote, and how many the first copy had wrong."""

    archive_size: int
    mended_size: int


def extract(
    archive: Path,
    folder: Path = ".",
    names: Paths | None = None,
    *,
    gzip: bool = False,
    overwrite: bool = False,
    threads: int = 0,
    memory: int | None = None,
    base: Paths | None = None,
    max_output: int | None = None,
) -> list[str]:
    """Restores files under ``folder``, and returns their stored names.

    ``names`` are stored files, folders or patterns, and the default is all files. With ``gzip``,
    each is written as BGZF and gets the suffix ``.gz``. A name that would lead outside ``folder``
    or that is taken is refused before anything is written.
    """
    chosen = settings(threads, memory, base, max_output=max_output, overwrite=overwrite)
    wanted = None if names is None else list_paths(names)
    return _native.extract(os.fsdecode(archive), os.fsdecode(folder), wanted, gzip, chosen)


def remove(
    archive: Path,
    names: Paths,
    compresslevel: int | None = None,
    *,
    threads: int = 0,
    memory: int | None = None,
    base: Paths | None = None,
) -> list[str]:
    """Writes ``archive`` anew without these files or folders, and returns the removed files' names.

    The archive keeps its parity, and its level unless another is given. A failure leaves it as it
    was. To remove all files is refused.
    """
    chosen = settings(threads, memory, base, level=compresslevel)
    return _native.remove(os.fsdecode(archive), list_paths(names), chosen)


def protect(archive: Path, percent: int = 5, *, threads: int = 0, memory: int | None = None) -> int:
    """Gives ``archive`` parity of ``percent`` of its size, from which ``repair`` can mend it.

    That replaces any parity that it has. Returns the archive's new size in bytes.
    """
    if not 1 <= percent <= 100:
        raise ValueError(f"percent must be from 1 to 100, not {percent}")
    return _native.protect(os.fsdecode(archive), percent, settings(threads, memory, None))


def repair(
    copies: Paths,
    output: Path,
    *,
    overwrite: bool = False,
    threads: int = 0,
    memory: int | None = None,
    base: Paths | None = None,
) -> Repaired:
    """Restores a damaged archive to the file ``output``, from its parity or from several copies.

    The copies are never changed, and ``output`` appears only once it has passed all checks. Damage
    that cannot be mended raises ``BadArchive``.
    """
    chosen = settings(threads, memory, base, overwrite=overwrite)
    return Repaired(*_native.repair(list_paths(copies), os.fsdecode(output), chosen))
