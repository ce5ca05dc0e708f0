"""Section 2: members and records."""

from collections.abc import Iterator

from xxhash import xxh3_64, xxh3_64_intdigest

from blobs import read_blob
from conventions import Reader, Unsupported, require
from frames import Chain, decode_frame

MAGIC = bytes.fromhex("8953535A")
START, FRAME, INDEX, END = 1, 2, 3, 4
FIRST_OPTIONAL = 128
CONTINUES = 1


class Records:
    """The records of one member, each verified before it is handed out."""

    def __init__(self, archive: Reader) -> None:
        require(archive.take(4) == MAGIC, "a member does not start with the magic")
        self.archive = archive
        self.check = 0

    def next(self) -> tuple[int, Reader]:
        first = self.archive.at
        kind = self.archive.byte()
        payload = self.archive.v_bytes(2**30)
        stored = self.archive.data[first : self.archive.at]
        self.check = xxh3_64_intdigest(self.check.to_bytes(8, "little") + stored)
        require(self.archive.u64() == self.check, "a record fails its checksum")
        return kind, Reader(payload, "a record")

    def next_required(self) -> tuple[int, Reader]:
        while True:
            kind, payload = self.next()
            if kind in (START, FRAME, INDEX, END):
                return kind, payload
            if kind < FIRST_OPTIONAL:
                raise Unsupported(f"record kind {kind}")


def decode_archive(data: bytes) -> Iterator[bytes]:
    """Yields the content, frame by frame."""
    require(data, "the archive is empty")
    archive = Reader(data, "the archive")
    chain = Chain()
    check_before = None
    total = 0
    while archive.left():
        records = Records(archive)
        kind, payload = records.next()
        require(kind == START, "a member lacks its start")
        link = read_start(payload)
        if link is None:
            chain = Chain()
        else:
            require(link == check_before, "a member does not follow the one that it continues")
        for content in decode_member(records, chain):
            total += len(content)
            require(total <= 2**47, "the content exceeds its limit")
            yield content
        check_before = records.check


def read_start(payload: Reader) -> int | None:
    """Returns the link, if the member continues another."""
    version = payload.v()
    if version != 1:
        raise Unsupported(f"version {version}")
    features = payload.v()
    if features & ~CONTINUES:
        raise Unsupported(f"required features {features:#x}")
    _level, _tau = payload.v(), payload.v()
    link = payload.u64() if features & CONTINUES else None
    payload.finish()
    return link


def decode_member(records: Records, chain: Chain) -> Iterator[bytes]:
    length, checksum = 0, xxh3_64()
    kind, payload = records.next_required()
    while kind == FRAME:
        content = decode_frame(payload, chain, length)
        length += len(content)
        checksum.update(content)
        yield content
        kind, payload = records.next_required()
    if kind == INDEX:
        check_index(payload, length)
        kind, payload = records.next_required()
    require(kind == END, "a record is out of place")
    require(payload.v() == length, "the frames do not add up to the member's length")
    require(payload.u64() == checksum.intdigest(), "the content fails its checksum")
    payload.finish()


def check_index(payload: Reader, member_length: int) -> None:
    names = Reader(read_blob(payload), "the list of names")
    lengths = Reader(read_blob(payload), "the list of file lengths")
    payload.finish()
    total = 0
    while names.left():
        require(names.until(ord("\n")), "a name is empty")
        total += lengths.v()
    lengths.finish()
    require(total == member_length, "the index does not add up to the member's length")
