"""The functions that follow ``gzip`` and ``lzma``."""

import builtins
import io
import os
from typing import IO, TYPE_CHECKING, Any, Literal, overload

from ._arguments import Path, Paths, as_bytes, list_paths, settings
from ._native import Writer
from ._raw import BUFFER_SIZE, RawReader, RawWriter

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

DEFAULT_LEVEL = 6
MODES = [action + kind for action in "rwxa" for kind in ("", "b", "t")]


def compress(
    data: "ReadableBuffer",
    compresslevel: int = DEFAULT_LEVEL,
    *,
    threads: int = 0,
    memory: int | None = None,
    base: Paths | None = None,
) -> bytes:
    """Returns ``data`` as an archive. ``compresslevel`` is from 1, the fastest, to 9."""
    archive = io.BytesIO()
    rest = as_bytes(data)
    writer = Writer(archive, settings(threads, memory, base, level=compresslevel))
    while rest:
        rest = rest[writer.write(rest) :]
    writer.finish()
    return archive.getvalue()


def decompress(
    data: "ReadableBuffer",
    *,
    threads: int = 0,
    memory: int | None = None,
    base: Paths | None = None,
    max_output: int | None = None,
) -> bytes:
    """Returns the content of an archive, or of several that are joined.

    A few bytes can stand for terabytes, so set ``max_output`` for an archive of unknown origin.
    """
    chosen = settings(threads, memory, base, max_output=max_output)
    with RawReader(io.BytesIO(data), True, chosen) as reader:
        return reader.readall()


@overload
def open(
    filename: Path | IO[bytes],
    mode: Literal["r", "rb"] = "rb",
    compresslevel: int = DEFAULT_LEVEL,
    encoding: None = None,
    errors: None = None,
    newline: None = None,
    *,
    threads: int = 0,
    memory: int | None = None,
    base: Paths | None = None,
    max_output: int | None = None,
) -> io.BufferedReader: ...
@overload
def open(
    filename: Path | IO[bytes],
    mode: Literal["w", "wb", "x", "xb", "a", "ab"],
    compresslevel: int = DEFAULT_LEVEL,
    encoding: None = None,
    errors: None = None,
    newline: None = None,
    *,
    threads: int = 0,
    memory: int | None = None,
    base: Paths | None = None,
    max_output: int | None = None,
) -> io.BufferedWriter: ...
@overload
def open(
    filename: Path | IO[bytes],
    mode: Literal["rt", "wt", "xt", "at"],
    compresslevel: int = DEFAULT_LEVEL,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    threads: int = 0,
    memory: int | None = None,
    base: Paths | None = None,
    max_output: int | None = None,
) -> io.TextIOWrapper: ...
@overload
def open(
    filename: Path | IO[bytes],
    mode: str,
    compresslevel: int = DEFAULT_LEVEL,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    threads: int = 0,
    memory: int | None = None,
    base: Paths | None = None,
    max_output: int | None = None,
) -> IO[Any]: ...
def open(
    filename: Path | IO[bytes],
    mode: str = "rb",
    compresslevel: int = DEFAULT_LEVEL,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    threads: int = 0,
    memory: int | None = None,
    base: Paths | None = None,
    max_output: int | None = None,
) -> IO[Any]:
    """Opens an archive, given as a path or a binary file object, to read or write its content.

    ``mode`` is ``"r"``, ``"w"``, ``"x"`` or ``"a"``, and then ``"b"``, the default, or ``"t"`` for
    text with ``encoding``, ``errors`` and ``newline``. A file object is left open.

    An archive is whole only once it is closed. Mode ``"a"`` adds an archive of its own to the end
    of the file, and the two read as one; to let new content refer to the old, use ``append``.
    """
    if mode not in MODES:
        raise ValueError(f"invalid mode: {mode!r}")
    is_text = mode.endswith("t")
    if is_text:
        encoding = io.text_encoding(encoding)
        # Every argument is checked before a file is overwritten.
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    elif (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline are not supported in binary mode")

    is_reading = mode.startswith("r")
    level = None if is_reading else compresslevel
    bases = list_paths(base)
    chosen = settings(threads, memory, bases, level=level, max_output=max_output)

    file: IO[bytes]
    if isinstance(filename, str | bytes | os.PathLike):
        if not is_reading:
            _check_apart(filename, bases)
        # Without a buffer, nothing is written twice after a fork.
        file = builtins.open(filename, mode[0] + "b", buffering=0)  # noqa: SIM115
    elif hasattr(filename, "read" if is_reading else "write"):
        file = filename
    else:
        raise TypeError("filename must be a str, bytes, PathLike or binary file object")

    owns_file = file is not filename
    binary: io.BufferedReader | io.BufferedWriter
    if is_reading:
        binary = io.BufferedReader(RawReader(file, owns_file, chosen), BUFFER_SIZE)
    else:
        binary = io.BufferedWriter(RawWriter(file, owns_file, chosen), BUFFER_SIZE)
    return io.TextIOWrapper(binary, encoding, errors, newline) if is_text else binary


def _check_apart(output: Path, bases: list[str]) -> None:
    """Fails if writing `output` would change a base, or if a base is missing."""
    for base in bases:
        status = os.stat(base)
        if os.path.exists(output) and os.path.samestat(status, os.stat(output)):
            raise ValueError(f"{base}: the output is the base")
