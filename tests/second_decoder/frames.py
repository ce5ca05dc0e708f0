"""Section 3: frames."""

from blobs import BRANCHES, FOR_LITERALS, STORED, USUAL, read_blob, read_branches
from blocks import Payload
from branches import restore_branches
from conventions import Reader, Unsupported, crc64, require, xxh3_32
from layout import BYTES, LANES, apply_layout, find_anchors, read_layout
from site_tokens import SiteModel
from token_models import FastModel, StrongModel
from tokens import Chain, Substitution, Token, extend_text, read_tokens

LAYOUT_STREAMS = "shapes", "counts", "marks", "headers", "steps"
PLAIN_TOKEN_STREAMS = "gaps", "lengths", "kinds", "sources"
LANE_STREAMS = *PLAIN_TOKEN_STREAMS, "tokens", "strong-tokens", "literals", "site-tokens"
FIRST_LANE_STREAM, FIRST_OPTIONAL, CHECKS = 64, 128, 254
RESERVED_LANES, WITH_SUBSTITUTIONS = 0x30, 0x40


class Lane:
    """What a frame says of one lane."""

    def __init__(self) -> None:
        self.text_length = self.token_count = self.anchor_count = self.substitution_count = 0
        self.streams: dict[str, bytes] = {}
        # Set if the literals have the backend `branches`, and are still to be restored.
        self.machine: int | None = None

    def read_sizes(self, payload: Reader, content_length: int, with_substitutions: bool) -> None:
        self.text_length = payload.v(4 * content_length)
        self.token_count = payload.v(min(self.text_length, 2**20))
        self.anchor_count = payload.v(content_length)
        if with_substitutions:
            self.substitution_count = payload.v(min(self.text_length, 2**22))

    def longest(self, stream: str) -> int:
        if stream == "literals":
            return self.text_length
        events = self.token_count + self.substitution_count
        return (4096 if stream.endswith("tokens") else 20) * (events + 1)

    def extend(self, chain: Chain, anchors: list[int]) -> bytes:
        """Returns the frame's own text."""
        require(len(anchors) == self.anchor_count, "the layout misses its number of anchors")
        substitutions: list[Substitution] = []
        if "site-tokens" in self.streams:
            alone = self.streams.keys() <= {"site-tokens", "literals"}
            require(alone, "a frame has its tokens in two forms")
            counts = self.token_count, self.substitution_count
            model = SiteModel(self.streams["site-tokens"], *counts, self.text_length, anchors)
            tokens, substitutions = model.tokens(), model.substitutions
        else:
            tokens = decode_tokens(self.streams, self.token_count, self.text_length, anchors)
        literals = self.streams.get("literals", b"")
        if self.machine is not None:
            literals = restore_branches(self.machine, literals, tokens)
        start = len(chain.text)
        chain.anchors += [start + anchor for anchor in anchors]
        extend_text(chain.text, chain.anchors, tokens, literals, self.text_length, substitutions)
        return bytes(chain.text[start:])


def decode_frame(payload: Payload, chains: list[Chain], offset: int) -> bytes:
    """Returns the content of a frame that starts at `offset` in its segment's content."""
    content_length, checksum, lanes = read_sizes(payload)
    streams = read_streams(payload, lanes, 32 * content_length)

    layout = read_layout(*readers(streams, LAYOUT_STREAMS))
    anchors = find_anchors(layout)
    texts = [lanes[k].extend(chains[k], anchors[k]) for k in LANES]
    content = apply_layout(layout, texts, offset, content_length)
    require(crc64(content) == checksum, "a frame's content fails its checksum")
    return content


def read_sizes(payload: Reader) -> tuple[int, int, list[Lane]]:
    """Reads all before the streams: the length and checksum of the content, and the lanes."""
    content_length, checksum, bits = payload.v(2**30), payload.u64(), payload.byte()
    require(not bits & RESERVED_LANES, "a frame has a lane that does not exist")
    lanes = [Lane() for _ in LANES]
    for k, lane in enumerate(lanes):
        if bits >> k & 1:
            lane.read_sizes(payload, content_length, bool(bits & WITH_SUBSTITUTIONS))
    check = xxh3_32(payload.data[: payload.at])
    require(payload.unsigned(4) == check, "a frame's sizes fail their checksum")
    return content_length, checksum, lanes


def read_streams(payload: Payload, lanes: list[Lane], longest: int) -> dict[str, bytes]:
    """Gives the lanes their streams, and returns those of the layout."""
    streams = {}
    seen: set[int] = set()
    while payload.left():
        number = payload.byte()
        require(number not in seen, "a frame has a stream twice")
        lane_number, k = divmod(number - FIRST_LANE_STREAM, 8)
        if number < len(LAYOUT_STREAMS):
            streams[LAYOUT_STREAMS[number]] = read_blob(payload, longest)
        elif lane_number in LANES:
            lane, name = lanes[lane_number], LANE_STREAMS[k]
            most = min(longest, lane.longest(name))
            if (lane_number, name) == (BYTES, "literals") and payload.peek(1) == bytes([BRANCHES]):
                lane.machine, lane.streams[name] = read_branches(payload, most)
            else:
                allowed = FOR_LITERALS if name == "literals" else USUAL
                lane.streams[name] = read_blob(payload, most, allowed)
        elif number == CHECKS:
            require(not seen, "the stream checks is not the first")
            checks = Reader(read_blob(payload, allowed=frozenset({STORED})), "the stream checks")
            verify_parts(checks, payload.peek(payload.left()), payload.check_before)
        elif number >= FIRST_OPTIONAL:
            _backend, _length, _coded = payload.byte(), payload.v(), payload.v_bytes()
        else:
            raise Unsupported(f"stream {number}")
        seen.add(number)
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


def verify_parts(checks: Reader, rest: bytes, seed: int) -> None:
    """Section 8. A decoder need not do this. This one does, to hold the writer to the page."""
    n = checks.left() // 4
    front, coarse, fine = len(rest) - len(rest) // 8, n // 2 + 1, (n + 1) // 2

    def edge(i: int) -> int:
        return front * i // coarse if i < coarse else front + len(rest) // 8 * (i - coarse) // fine

    for i in range(n):
        check = xxh3_32(rest[edge(i) : edge(i + 1)], seed)
        require(checks.unsigned(4) == check, "a part of a frame fails its checksum")
    checks.finish()
