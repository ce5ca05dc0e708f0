"""Section 2: blocks, their checks, and the payloads that both formats share."""

from collections.abc import Callable
from typing import NamedTuple

from xxhash import xxh3_64_intdigest

from blobs import read_blob
from conventions import Reader, Unsupported, crc64, require

MAGIC = bytes.fromhex("8953535A")
START, FRAME, INDEX, END = 1, 2, 3, 4
FIRST_OPTIONAL = 128
PACKET, DIRECTORY = 0x81, 0x82
CONTINUES, LANES, BASE_FILES = 1, 2, 4


class BaseFile(NamedTuple):
    length: int
    crc: int
    name: bytes


class Start(NamedTuple):
    version: int
    # The check of the end of the segment that this one continues.
    link: int | None
    base_files: list[BaseFile]


class Block(NamedTuple):
    kind: int
    payload: bytes
    check_before: int
    # With its kind, its length and its check.
    stored_length: int


class Payload(Reader):
    def __init__(self, data: bytes, check_before: int) -> None:
        super().__init__(data, "a block")
        self.check_before = check_before


class Blocks:
    """The blocks of one segment after its magic, each verified before it is handed out."""

    def __init__(self, archive: Reader) -> None:
        self.archive = archive
        self.check = 0
        self.checksum: Callable[[bytes], int] = xxh3_64_intdigest
        # Where the last block began.
        self.first = archive.at
        # All that have been read, the optional ones included.
        self.verified: list[Block] = []

    def start(self) -> Start:
        kind, payload = self.next()
        require(kind == START, "a segment lacks its start")
        version = payload.v()
        if version not in (1, 2):
            raise Unsupported(f"version {version}")
        if version == 2 and payload.left() == 0:
            raise Unsupported("version 2, without its features")
        features = payload.v()
        needed, optional = (LANES, CONTINUES | BASE_FILES) if version == 2 else (0, CONTINUES)
        if features & ~optional != needed:
            raise Unsupported(f"required features {features:#x}")
        _level, _tau = payload.v(), payload.v()
        link = payload.u64() if features & CONTINUES else None
        base_files = read_base_files(payload) if features & BASE_FILES else []
        payload.finish()
        if version == 2:
            self.checksum = crc64
        return Start(version, link, base_files)

    def next(self) -> tuple[int, Payload]:
        self.first = self.archive.at
        kind = self.archive.byte()
        payload = self.archive.v_bytes(2**30)
        stored = self.archive.data[self.first : self.archive.at]
        before = self.check
        self.check = self.checksum(before.to_bytes(8, "little") + stored)
        require(self.archive.u64() == self.check, "a block fails its checksum")
        self.verified.append(Block(kind, payload, before, self.archive.at - self.first))
        return kind, Payload(payload, before)

    def next_required(self) -> tuple[int, Payload]:
        while True:
            kind, payload = self.next()
            if kind in (START, FRAME, INDEX, END):
                return kind, payload
            if kind < FIRST_OPTIONAL:
                raise Unsupported(f"block kind {kind}")


def read_base_files(payload: Reader) -> list[BaseFile]:
    count = payload.v(4096)
    require(count > 0, "a segment with base files names none")
    return [BaseFile(payload.v(), payload.u64(), payload.v_bytes(4096)) for _ in range(count)]


def read_index_page(payload: Reader) -> int:
    """Returns the sum of the lengths of its files."""
    names = Reader(read_blob(payload), "the list of names")
    lengths = Reader(read_blob(payload), "the list of file lengths")
    total = 0
    while names.left():
        require(names.until(ord("\n")), "a name is empty")
        total += lengths.v()
    lengths.finish()
    return total
