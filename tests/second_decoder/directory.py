"""Section 9: the directory.

A decoder need not look at it. This one does, to hold the writer to the page.
"""

from typing import NamedTuple

from xxhash import xxh3_64_intdigest

from blocks import DIRECTORY, FRAME, Block
from conventions import Reader, require
from frames import read_sizes

VERSION = b"\x01"
TRAILER_LENGTH = 12
LONG_STREAM = 4096
COPIED_STREAMS = 128, 129


class Part(NamedTuple):
    numbers: bytes
    length: int
    check: int


def verify_directories(body: list[Block]) -> None:
    for place, block in enumerate(body):
        if not is_current(block):
            continue
        frames = [other for other in body if other.kind == FRAME]
        in_a_row = all(other.kind == FRAME for other in body[: len(frames)])
        require(in_a_row and len(frames) <= place, "a directory's frames are out of place")
        entries = Reader(block.payload[1:-TRAILER_LENGTH], "the directory")
        for frame in frames:
            require(has_shortest_length(frame), "a directory's frame has a padded length")
            verify_entry(entries, frame.payload)
        entries.finish()


def is_current(block: Block) -> bool:
    previous = block.check_before.to_bytes(8, "little")
    length = len(block.payload).to_bytes(4, "little")
    return (
        block.kind == DIRECTORY
        and len(block.payload) > TRAILER_LENGTH
        and block.payload.startswith(VERSION)
        and block.payload.endswith(previous + length)
    )


def has_shortest_length(block: Block) -> bool:
    shortest = (max(len(block.payload).bit_length(), 1) + 6) // 7
    return block.stored_length == 1 + shortest + len(block.payload) + 8


def verify_entry(entries: Reader, payload: bytes) -> None:
    frame = Reader(payload, "a frame")
    read_sizes(frame)
    require(entries.take(frame.at) == payload[: frame.at], "the directory has wrong sizes")

    streams = stored_streams(frame)
    stated = [Part(entries.v_bytes(), entries.v(), entries.u64()) for _ in range(entries.v())]
    require(stated == parts_of(streams), "the directory has wrong parts")

    longest_copy = 64 + len(payload) // 256
    copies = [s for s in streams if s[0] in COPIED_STREAMS and len(s) <= longest_copy]
    require(entries.v_bytes() == b"".join(copies), "the directory has wrong copies")


def stored_streams(frame: Reader) -> list[bytes]:
    """Each stream as it is stored: its number and its blob."""
    streams = []
    while frame.left():
        first = frame.at
        _number, _backend, _length, _coded = frame.byte(), frame.byte(), frame.v(), frame.v_bytes()
        streams.append(frame.data[first : frame.at])
    return streams


def parts_of(streams: list[bytes]) -> list[Part]:
    rows: list[list[bytes]] = []
    for stream in streams:
        if rows and len(stream) < LONG_STREAM and len(rows[-1][-1]) < LONG_STREAM:
            rows[-1].append(stream)
        else:
            rows.append([stream])
    parts = []
    for row in rows:
        stored = b"".join(row)
        numbers = bytes(stream[0] for stream in row)
        parts.append(Part(numbers, len(stored), xxh3_64_intdigest(stored)))
    return parts
