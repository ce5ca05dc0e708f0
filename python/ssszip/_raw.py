"""Unbuffered file objects over the native reader and writer. ``io`` adds buffers and text."""

import io
import os
import sys
from typing import IO, TYPE_CHECKING, Any

from ._arguments import as_bytes
from ._native import Reader, Settings, Writer

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, WriteableBuffer

# Large enough that the calls cost nothing beside the bytes, and small enough for the cache.
BUFFER_SIZE = 256 << 10


class RawStream(io.RawIOBase):
    """What both directions share: the file of the archive, and a position in the content.

    It has no ``fileno``. NumPy and others go straight to the descriptor of a buffered stream that
    offers one, and would read or write the archive's own bytes.
    """

    def __init__(self, file: IO[bytes], owns_file: bool) -> None:
        self._file = file
        self._owns_file = owns_file
        self._position = 0
        self._process = os.getpid()

    @property
    def name(self) -> Any:
        return self._file.name

    def tell(self) -> int:
        return self._position

    def close(self) -> None:
        try:
            if self._owns_file:
                self._file.close()
        finally:
            super().close()

    def _check_process(self) -> None:
        # The child of a fork lacks the threads, and would wait for them for ever.
        if os.getpid() != self._process:
            raise OSError("a stream cannot be used after a fork: open it in the child")


class RawReader(RawStream):
    """Seeks as ``gzip`` does: by decoding up to the place, from the start if it lies behind."""

    mode = "rb"

    def __init__(self, file: IO[bytes], owns_file: bool, settings: Settings) -> None:
        super().__init__(file, owns_file)
        self._settings = settings
        self._start = file.tell() if getattr(file, "seekable", bool)() else None
        self._reader: Reader | None = Reader(file, settings)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._start is not None

    def readinto(self, buffer: "WriteableBuffer") -> int:
        if self._reader is None:
            raise ValueError("I/O operation on closed file")
        self._check_process()
        count = self._reader.readinto(memoryview(buffer).cast("B"))
        self._position += count
        return count

    def readall(self) -> bytes:
        content = io.BytesIO()
        piece = memoryview(bytearray(BUFFER_SIZE))
        while count := self.readinto(piece):
            content.write(piece[:count])
        return content.getvalue()

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if self._start is None:
            raise io.UnsupportedOperation("the archive's file is not seekable")
        if whence == io.SEEK_END:
            self._skip_to(sys.maxsize)
        target = offset if whence == io.SEEK_SET else self._position + offset
        if target < 0:
            raise ValueError(f"negative seek position {target}")
        if target < self._position:
            self._file.seek(self._start)
            self._reader = Reader(self._file, self._settings)
            self._position = 0
        self._skip_to(target)
        return self._position

    def _skip_to(self, target: int) -> None:
        piece = memoryview(bytearray(BUFFER_SIZE))
        while self._position < target and self.readinto(piece[: target - self._position]):
            pass

    def close(self) -> None:
        self._reader = None
        super().close()


class RawWriter(RawStream):
    """Ends the archive when it is closed. After a failed write that raises, and ends nothing."""

    mode = "wb"

    def __init__(self, file: IO[bytes], owns_file: bool, settings: Settings) -> None:
        super().__init__(file, owns_file)
        self._writer: Writer | None = None
        self._writer = Writer(file, settings)

    def writable(self) -> bool:
        return True

    def write(self, data: "ReadableBuffer") -> int:
        if self._writer is None:
            raise ValueError("I/O operation on closed file")
        self._check_process()
        count = self._writer.write(as_bytes(data))
        self._position += count
        return count

    def close(self) -> None:
        writer, self._writer = self._writer, None
        try:
            if writer is not None and os.getpid() == self._process:
                writer.finish()
        finally:
            super().close()
