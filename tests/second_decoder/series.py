"""Section 2: a series, which is a segment and those appended to it in place."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from xxhash import xxh3_64_intdigest

from base_files import add_base_file, find_base_file
from blocks import END, FRAME, INDEX, MAGIC, PACKET, Blocks, Start, read_index_page
from conventions import Damaged, Reader, crc64, require
from directory import verify_directories
from frames import decode_frame
from layout import LANES
from tokens import Chain

APPENDED = bytes.fromhex("A6616464")
FIRST_SLOT, SECOND_SLOT, BOTH_SLOTS = 0x5A, 0x66, 0x3C


class Slot(NamedTuple):
    committed: int
    reserved: int
    protection: int


class Lineage:
    """The lineage: the segments that a new one may continue, and their texts."""

    def __init__(self, given_base_files: Sequence[bytes]) -> None:
        self.given_base_files = given_base_files
        self.lanes = [Chain() for _ in LANES]
        # By the check of each segment's end: the lengths of each lane's text and anchors by then.
        self.segments: dict[int | None, list[tuple[int, int]]] = {None: [(0, 0) for _ in LANES]}

    def begin(self, start: Start) -> None:
        self.go_back_to(start.link)
        if start.link is None:
            for base_file in start.base_files:
                add_base_file(find_base_file(base_file, self.given_base_files), self.lanes)

    def go_back_to(self, link: int | None) -> None:
        require(link in self.segments, "a segment lacks the one that it continues")
        while next(reversed(self.segments)) != link:
            self.segments.popitem()
        for lane, (text_length, anchor_count) in zip(self.lanes, self.segments[link], strict=True):
            del lane.text[text_length:]
            del lane.anchors[anchor_count:]

    def join(self, check: int) -> None:
        self.segments[check] = [(len(lane.text), len(lane.anchors)) for lane in self.lanes]


def decode_series(blocks: Blocks, start: Start, offset: int, lineage: Lineage) -> Iterator[bytes]:
    """`blocks` has read `start`, behind the magic at `offset`."""
    archive = blocks.archive
    slot = read_commit_area(archive, blocks.check)
    yield from decode_body(blocks, start, lineage)
    while archive.at < offset + slot.committed:
        require(archive.take(4) == APPENDED, "an appended segment lacks its magic")
        blocks = Blocks(archive)
        start = blocks.start()
        require(start.version == 2, "an appended segment has another format")
        yield from decode_body(blocks, start, lineage)
    require(slot.committed in (0, archive.at - offset), "a series misses its committed length")

    if archive.peek(1) == APPENDED[:1]:
        skip_unfinished_append(archive, slot, offset)
    elif slot.protection and (not slot.reserved or archive.peek(1) == bytes([PACKET])):
        segments_end = archive.at
        try:
            skip_parity(blocks)
            require(archive.peek(1) in (b"", b"\0", MAGIC[:1]), "garbage follows the parity")
        except Damaged:
            if not is_overtaken(archive, offset, segments_end):
                raise
            ignore_rest(archive)


def read_commit_area(archive: Reader, seed: int) -> Slot:
    state, first, second = archive.byte(), archive.take(17), archive.take(17)
    is_sound = state in (FIRST_SLOT, SECOND_SLOT) or state == BOTH_SLOTS and first == second
    require(is_sound, "the commit area has no slot in force")
    slot = Reader(second if state == SECOND_SLOT else first, "a slot")
    fields = Slot(slot.unsigned(6), slot.unsigned(6), slot.byte())
    check = xxh3_64_intdigest(slot.data[:13], seed) % 2**32
    require(slot.unsigned(4) == check, "a slot fails its checksum")
    return fields


def decode_body(blocks: Blocks, start: Start, lineage: Lineage) -> Iterator[bytes]:
    lineage.begin(start)
    body_offset = blocks.archive.at
    length = checksum = 0
    kind, payload = blocks.next_required()
    while kind == FRAME:
        content = decode_frame(payload, lineage.lanes, length)
        length += len(content)
        checksum = crc64(content, checksum)
        yield content
        kind, payload = blocks.next_required()
    if kind == INDEX:
        total = read_index_page(payload)
        while payload.left():
            total += read_index_page(payload)
        require(total == length, "the index does not add up to the segment")
        kind, payload = blocks.next_required()
    require(kind == END, "a block is out of place")
    require(payload.v() == length, "the frames do not add up to the segment's length")
    require(payload.u64() == checksum, "the content fails its checksum")
    require(payload.v() == blocks.first - body_offset, "the body misses its length")
    payload.finish()
    verify_directories(blocks.verified[1:])
    lineage.join(blocks.check)


def skip_unfinished_append(archive: Reader, slot: Slot, offset: int) -> None:
    archive.byte()
    if slot.reserved:
        if archive.peek(4) != MAGIC:
            archive.take(min(4, archive.left()))
            archive.take(min(max(offset + slot.reserved - archive.at, 0), archive.left()))
            archive.skip_zeros()
        if archive.peek(1) == MAGIC[:1]:
            return
    elif not slot.protection:
        pairs = zip(archive.peek(3), APPENDED[1:], strict=False)
        require(all(byte in (0, wanted) for byte, wanted in pairs), "garbage follows a series")
    ignore_rest(archive)


def ignore_rest(archive: Reader) -> None:
    require(MAGIC + b"\x01" not in archive.rest(), "an unfinished append hides an archive")


def is_overtaken(archive: Reader, offset: int, segments_end: int) -> bool:
    """Whether a sound packet follows for the series at `offset`, grown beyond `segments_end`."""
    at = archive.at - 1
    while (at := archive.data.find(PACKET, at + 1)) >= 0:
        blocks = Blocks(Reader(archive.data, "a packet"))
        blocks.archive.at = at
        blocks.check, blocks.checksum = int.from_bytes(archive.data[at - 8 : at], "little"), crc64
        with suppress(Damaged):
            _kind, packet = blocks.next()
            packet.take(3)
            data_length, series_offset, _rows = packet.v(), packet.v(), packet.v()
            end = offset + data_length - series_offset
            if end > segments_end and end + packet.unsigned(4) * (blocks.archive.at - at) == at:
                return True
    return False


def skip_parity(blocks: Blocks) -> None:
    shared = b""
    number, count = 0, 1
    while number < count:
        kind, packet = blocks.next()
        require(kind == PACKET, "a packet is missing")
        _version, _percentage, shard_size = packet.byte(), packet.byte(), 2 ** packet.byte()
        data_length, _series_offset, rows = packet.v(), packet.v(), packet.v(32768)
        shared = shared or packet.data[: packet.at]
        require(packet.data.startswith(shared), "the packets disagree")
        require(packet.unsigned(4) == number, "a packet is out of order")
        count = -(-data_length // (shard_size * 32768)) * rows
        number += 1
