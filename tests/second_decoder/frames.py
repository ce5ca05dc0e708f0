"""Section 3: frames."""

from dataclasses import dataclass, field

from blobs import read_blob
from conventions import Reader, Unsupported, require
from layout import apply_layout, find_anchors, read_layout
from token_models import FastModel, StrongModel
from tokens import Token, extend_text, read_tokens

STREAMS = (
    *("shapes", "counts", "marks", "headers"),
    *("gaps", "lengths", "kinds", "sources"),
    *("tokens", "strong-tokens", "literals"),
)
LAYOUT_STREAMS, PLAIN_TOKEN_STREAMS = STREAMS[:4], STREAMS[4:8]


@dataclass
class Chain:
    text: bytearray = field(default_factory=bytearray)
    anchors: list[int] = field(default_factory=list)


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


def readers(streams: dict[str, bytes], names: tuple[str, ...]) -> list[Reader]:
    return [Reader(streams.get(name, b""), f"the stream {name}") for name in names]


def decode_tokens(
    streams: dict[str, bytes], count: int, text_length: int, anchors: list[int]
) -> list[Token]:
    plain = any(name in streams for name in PLAIN_TOKEN_STREAMS)
    fast, strong = "tokens" in streams, "strong-tokens" in streams
    require(plain + fast + strong <= 1, "a frame has its tokens in two forms")
    if fast:
        return FastModel(streams["tokens"], count, text_length, anchors).tokens()
    if strong:
        return StrongModel(streams["strong-tokens"], count, text_length, anchors).tokens()
    return read_tokens(count, *readers(streams, PLAIN_TOKEN_STREAMS))
