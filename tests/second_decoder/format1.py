"""Section 18: the segments, frames and layout of format 1."""

from collections.abc import Iterator

from xxhash import xxh3_64

from blobs import read_blob
from blocks import END, FRAME, INDEX, Blocks, read_index_page
from conventions import Damaged, Reader, Unsupported, require
from frames import PLAIN_TOKEN_STREAMS, decode_tokens, readers
from operations import (
    LONGEST_OPERATION,
    BasicOperation,
    Header,
    Padding,
    Verbatim,
    make_basic,
    read_ending,
    read_even_lines,
)
from tokens import Chain, extend_text

LAYOUT_STREAMS = "shapes", "counts", "marks", "headers"
STREAMS = *LAYOUT_STREAMS, *PLAIN_TOKEN_STREAMS, "tokens", "strong-tokens", "literals"


def decode_segment(blocks: Blocks, chain: Chain) -> Iterator[bytes]:
    length, checksum = 0, xxh3_64()
    kind, payload = blocks.next_required()
    while kind == FRAME:
        content = decode_frame(payload, chain, length)
        length += len(content)
        checksum.update(content)
        yield content
        kind, payload = blocks.next_required()
    if kind == INDEX:
        require(read_index_page(payload) == length, "the index does not add up to the segment")
        payload.finish()
        kind, payload = blocks.next_required()
    require(kind == END, "a block is out of place")
    require(payload.v() == length, "the frames do not add up to the segment's length")
    require(payload.u64() == checksum.intdigest(), "the content fails its checksum")
    payload.finish()


def decode_frame(payload: Reader, chain: Chain, offset: int) -> bytes:
    """Returns the content of a frame that starts at `offset` in its segment's content."""
    content_length = payload.v(2**30)
    text_length = payload.v(content_length)
    token_count = payload.v(min(text_length, 2**20))
    streams = read_streams(payload, 32 * content_length)

    layout = read_layout(*readers(streams, LAYOUT_STREAMS))
    require(sum(op.takes for op in layout) == text_length, "the layout does not fit the text")
    anchors = find_anchors(layout)
    tokens = decode_tokens(streams, token_count, text_length, anchors)

    start = len(chain.text)
    chain.anchors += [start + anchor for anchor in anchors]
    extend_text(chain.text, chain.anchors, tokens, streams.get("literals", b""), text_length)
    return apply_layout(layout, bytes(chain.text[start:]), offset, content_length)


def read_streams(payload: Reader, longest: int) -> dict[str, bytes]:
    streams = {}
    before = -1
    while payload.left():
        number = payload.byte()
        if number >= len(STREAMS):
            raise Unsupported(f"stream {number}")
        require(number > before, "the stream numbers do not rise")
        streams[STREAMS[number]] = read_blob(payload, longest)
        before = number
    return streams


def read_layout(
    shapes: Reader, counts: Reader, marks: Reader, headers: Reader
) -> list[BasicOperation]:
    layout: list[BasicOperation] = []
    while shapes.left():
        tag = shapes.byte()
        if tag == 0:
            layout.append(Verbatim(counts.v()))
        elif tag in (1, 5):
            layout.append(Header(headers.until(ord("\n")), read_ending(tag, shapes)))
        elif tag == 3:
            layout.append(Padding())
        elif tag & 3 == 2:
            layout.append(read_even_lines(tag, shapes, counts, marks))
        else:
            raise Damaged(f"the layout has the tag {tag}")
    for stream in counts, marks, headers:
        stream.finish()
    return layout


def find_anchors(layout: list[BasicOperation]) -> list[int]:
    """The anchors, as positions in the frame's own text."""
    anchors: list[int] = []
    position = 0
    for operation in layout:
        starts_record = isinstance(operation, Header) and operation.line.startswith(b">")
        if starts_record and (not anchors or position - anchors[-1] >= 256):
            anchors.append(position)
        position += operation.takes
    return anchors


def apply_layout(
    layout: list[BasicOperation], text: bytes, offset: int, content_length: int
) -> bytes:
    source = Reader(text, "the text")
    content = bytearray()
    for operation in layout:
        made = make_basic(operation, source.take(operation.takes), offset + len(content))
        require(1 <= len(made) <= LONGEST_OPERATION, "an operation makes nothing or too much")
        content += made
        require(len(content) <= content_length, "the layout does not fit the content")
    require(len(content) == content_length, "the layout does not fill the content")
    return bytes(content)
