"""Section 3: frames of format 2."""

from typing import NamedTuple

from xxhash import xxh3_64_intdigest

from blobs import read_blob
from conventions import Reader, Unsupported, crc64, require
from frames import STREAMS, Chain, decode_tokens
from lane_layout import LANES, apply_layout, find_anchors, read_layout
from tokens import extend_text

LAYOUT_STREAMS = "shapes", "counts", "marks", "headers", "steps"
LANE_STREAMS = STREAMS[4:]
FIRST_OPTIONAL = 128


class LaneSizes(NamedTuple):
    text_length: int = 0
    token_count: int = 0
    anchor_count: int = 0


def lane_stream(lane: int, k: int) -> int:
    return 64 + 8 * lane + k


KNOWN = {*range(len(LAYOUT_STREAMS))} | {lane_stream(n, k) for n in LANES for k in range(7)}


def decode_frame(payload: Reader, chains: list[Chain], offset: int) -> bytes:
    """Returns the content of a frame that starts at `offset` in its member's content."""
    content_length, checksum, lanes = payload.v(2**30), payload.u64(), payload.byte()
    require(lanes % 128 < 16, "a frame has a lane that does not exist")
    sizes = [read_sizes(payload, content_length) if lanes >> n & 1 else LaneSizes() for n in LANES]
    check = xxh3_64_intdigest(payload.data[: payload.at]) % 2**32
    require(payload.unsigned(4) == check, "a frame's sizes fail their checksum")
    streams = read_streams(payload, 32 * content_length)

    readers = [Reader(streams.get(number, b""), name) for number, name in enumerate(LAYOUT_STREAMS)]
    layout = read_layout(*readers)
    texts = []
    for lane, anchors in enumerate(find_anchors(layout)):
        numbers = {name: lane_stream(lane, k) for k, name in enumerate(LANE_STREAMS)}
        own = {name: streams[number] for name, number in numbers.items() if number in streams}
        texts.append(extend_lane(chains[lane], sizes[lane], anchors, own))
    content = apply_layout(layout, texts, offset, content_length)
    require(crc64(content) == checksum, "a frame's content fails its checksum")
    return content


def read_sizes(payload: Reader, content_length: int) -> LaneSizes:
    text_length = payload.v(4 * content_length)
    return LaneSizes(text_length, payload.v(min(text_length, 2**20)), payload.v(content_length))


def read_streams(payload: Reader, longest: int) -> dict[int, bytes]:
    streams = {}
    seen = set()
    while payload.left():
        number = payload.byte()
        if number < FIRST_OPTIONAL and number not in KNOWN:
            raise Unsupported(f"stream {number}")
        require(number not in seen, "a frame has a stream twice")
        if number in KNOWN:
            streams[number] = read_blob(payload, longest)
        else:
            _backend, _length, _coded = payload.byte(), payload.v(), payload.v_bytes()
        seen.add(number)
    return streams


def extend_lane(
    chain: Chain, sizes: LaneSizes, anchors: list[int], streams: dict[str, bytes]
) -> bytes:
    """Returns the frame's own text."""
    require(len(anchors) == sizes.anchor_count, "the layout misses its number of anchors")
    tokens = decode_tokens(streams, sizes.token_count, sizes.text_length, anchors)
    start = len(chain.text)
    chain.anchors += [start + anchor for anchor in anchors]
    extend_text(chain.text, chain.anchors, tokens, streams.get("literals", b""), sizes.text_length)
    return bytes(chain.text[start:])
