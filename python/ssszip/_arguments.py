"""The kinds of argument that several functions take."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, TypeAlias

from ._native import Settings

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

MIN_MEMORY = 32 << 20

Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Paths: TypeAlias = Path | Iterable[Path]


def list_paths(paths: Paths | None) -> list[str]:
    """One path, several or none as a list."""
    if paths is None:
        return []
    if isinstance(paths, str | bytes | os.PathLike):
        return [os.fsdecode(paths)]
    return [os.fsdecode(path) for path in paths]


def as_bytes(data: "ReadableBuffer") -> memoryview:
    """The bytes of any buffer, copied only if they are not contiguous."""
    view = memoryview(data)
    return view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())


def settings(
    threads: int,
    memory: int | None,
    base: Paths | None,
    *,
    level: int | None = None,
    max_output: int | None = None,
    overwrite: bool = False,
) -> Settings:
    if level is not None and not 1 <= level <= 9:
        raise ValueError(f"compresslevel must be from 1 to 9, not {level}")
    if memory is not None and memory < MIN_MEMORY:
        raise ValueError("memory must be at least 32 MiB")
    if threads < 0:
        raise ValueError("threads must not be negative")
    return Settings(
        threads=threads,
        memory=memory,
        bases=list_paths(base),
        level=level,
        max_output=max_output,
        overwrite=overwrite,
    )
