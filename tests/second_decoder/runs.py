"""Section 11: a run of format 2, which is a member and those that were appended to it in place."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from xxhash import xxh3_64_intdigest

from bases import add_base, find_base
from conventions import Damaged, Reader, crc64, require
from frames import Chain
from lane_frames import decode_frame
from lane_layout import LANES
from records import END, FRAME, INDEX, MAGIC, PACKET, Records, Start, read_index_page

APPENDED = bytes.fromhex("A6616464")
FIRST_SLOT, SECOND_SLOT, BOTH_SLOTS = 0x5A, 0x66, 0x3C


class Slot(NamedTuple):
    committed: int
    reserved: int
    protection: int


class Descent:
    """The line of descent: the members that a new one may continue, and their texts."""

    def __init__(self, given_bases: Sequence[bytes]) -> None:
        self.given_bases = given_bases
        self.lanes = [Chain() for _ in LANES]
        # By the check of each member's end: the lengths of each lane's text and anchors by then.
        self.members: dict[int | None, list[tuple[int, int]]] = {None: [(0, 0) for _ in LANES]}

    def begin(self, start: Start) -> None:
        self.go_back_to(start.link)
        if start.link is None:
            for base in start.bases:
                add_base(find_base(base, self.given_bases), self.lanes)

    def go_back_to(self, link: int | None) -> None:
        require(link in self.members, "a member lacks the one that it continues")
        while next(reversed(self.members)) != link:
            self.members.popitem()
        for lane, (text_length, anchor_count) in zip(self.lanes, self.members[link], strict=True):
            del lane.text[text_length:]
            del lane.anchors[anchor_count:]

    def join(self, check: int) -> None:
        self.members[check] = [(len(lane.text), len(lane.anchors)) for lane in self.lanes]


def decode_run(records: Records, start: Start, offset: int, descent: Descent) -> Iterator[bytes]:
    """`records` has read `start`, behind the magic at `offset`."""
    archive = records.archive
    slot = read_commit_area(archive, records.check)
    yield from decode_body(records, start, descent)
    while archive.at < offset + slot.committed:
        require(archive.take(4) == APPENDED, "an appended member lacks its magic")
        records = Records(archive)
        start = records.start()
        require(start.version == 2, "an appended member has another format")
        yield from decode_body(records, start, descent)
    require(slot.committed in (0, archive.at - offset), "a run misses its committed length")

    if archive.peek(1) == APPENDED[:1]:
        skip_unfinished_append(archive, slot, offset)
    elif slot.protection and (not slot.reserved or archive.peek(1) == bytes([PACKET])):
        members_end = archive.at
        try:
            skip_parity(records)
            require(archive.peek(1) in (b"", b"\0", MAGIC[:1]), "garbage follows the parity")
        except Damaged:
            if not is_overtaken(archive, offset, members_end):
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


def decode_body(records: Records, start: Start, descent: Descent) -> Iterator[bytes]:
    descent.begin(start)
    body_offset = records.archive.at
    length = checksum = 0
    kind, payload = records.next_required()
    while kind == FRAME:
        content = decode_frame(payload, descent.lanes, length)
        length += len(content)
        checksum = crc64(content, checksum)
        yield content
        kind, payload = records.next_required()
    if kind == INDEX:
        total = read_index_page(payload)
        while payload.left():
            total += read_index_page(payload)
        require(total == length, "the index does not add up to the member")
        kind, payload = records.next_required()
    require(kind == END, "a record is out of place")
    require(payload.v() == length, "the frames do not add up to the member's length")
    require(payload.u64() == checksum, "the content fails its checksum")
    require(payload.v() == records.first - body_offset, "the body misses its length")
    payload.finish()
    descent.join(records.check)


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
        require(all(byte in (0, wanted) for byte, wanted in pairs), "garbage follows a run")
    ignore_rest(archive)


def ignore_rest(archive: Reader) -> None:
    require(MAGIC + b"\x01" not in archive.rest(), "an unfinished append hides an archive")


def is_overtaken(archive: Reader, offset: int, members_end: int) -> bool:
    """Whether the rest holds a sound packet for the run at `offset`, grown beyond `members_end`."""
    at = archive.at - 1
    while (at := archive.data.find(PACKET, at + 1)) >= 0:
        records = Records(Reader(archive.data, "a packet"))
        records.archive.at = at
        records.check, records.checksum = int.from_bytes(archive.data[at - 8 : at], "little"), crc64
        with suppress(Damaged):
            _kind, packet = records.next()
            packet.take(3)
            data_length, run_offset, _rows = packet.v(), packet.v(), packet.v()
            end = offset + data_length - run_offset
            if end > members_end and end + packet.unsigned(4) * (records.archive.at - at) == at:
                return True
    return False


def skip_parity(records: Records) -> None:
    shared = b""
    number, count = 0, 1
    while number < count:
        kind, packet = records.next()
        require(kind == PACKET, "a packet is missing")
        _version, _percentage, shard_size = packet.byte(), packet.byte(), 2 ** packet.byte()
        data_length, _run_offset, rows = packet.v(), packet.v(), packet.v(32768)
        shared = shared or packet.data[: packet.at]
        require(packet.data.startswith(shared), "the packets disagree")
        require(packet.unsigned(4) == number, "a packet is out of order")
        count = -(-data_length // (shard_size * 32768)) * rows
        number += 1
