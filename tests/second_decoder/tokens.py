"""Section 6: from literals to text."""

from bisect import bisect_right
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from conventions import Damaged, Reader, require

RECENT, SHIFTED, RECORD, FILL, FORWARD, REVERSE = range(6)
NUCLEOTIDES = b"ACGT"
COMPLEMENT = bytes.maketrans(b"ATCGRYKMBVDH", b"TAGCYRMKVBHD")


@dataclass
class Chain:
    """What a chain has gathered in one lane."""

    text: bytearray = field(default_factory=bytearray)
    anchors: list[int] = field(default_factory=list)


class Token(NamedTuple):
    gap: int = 0
    length: int = 0
    kind: int = 0
    value: int = 0
    shift: int = 0


class Substitution(NamedTuple):
    position: int  # In the frame's text.
    change: int


class Source(NamedTuple):
    kind: int  # FORWARD, REVERSE or FILL
    number: int  # the distance, the mirror or the byte


def read_tokens(
    count: int, gaps: Reader, lengths: Reader, kinds: Reader, sources: Reader
) -> list[Token]:
    tokens = []
    for _ in range(count):
        gap, length, kind, value = gaps.v(), lengths.v(), kinds.v(REVERSE), sources.v()
        shift = sources.z() if kind in (SHIFTED, RECORD) else 0
        tokens.append(Token(gap, length, kind, value, shift))
    for stream in gaps, lengths, kinds, sources:
        stream.finish()
    return tokens


class Sources:
    """Finds the sources of one frame's tokens. None is a source that is unknown (section 12)."""

    def __init__(self, anchors: list[int]) -> None:
        self.anchors = anchors
        self.recent: list[Source | None] = []

    def resolve(self, token: Token, start: int) -> Source | None:
        if token.kind == FILL:
            return Source(FILL, token.value)
        source = self.find(token, start)
        if source and source.number < 0:
            source = None
        if token.kind in (RECENT, SHIFTED) and token.value < len(self.recent):
            del self.recent[token.value]
        else:
            del self.recent[127:]
        self.recent.insert(0, source)
        return source

    def find(self, token: Token, start: int) -> Source | None:
        if token.kind == FORWARD:
            return Source(FORWARD, token.value)
        if token.kind == REVERSE:
            return Source(REVERSE, 2 * start - token.value)
        if token.kind == RECORD:
            c = bisect_right(self.anchors, start) - 1
            if token.value > c:
                return None
            return Source(FORWARD, self.anchors[c] - self.anchors[c - token.value] + token.shift)
        named = self.recent[token.value] if token.value < len(self.recent) else None
        return Source(named.kind, named.number + token.shift) if named else None


def extend_text(
    text: bytearray,
    anchors: list[int],
    tokens: list[Token],
    literals: bytes,
    text_length: int,
    substitutions: Sequence[Substitution] = (),
) -> None:
    made = len(literals) + sum(token.length for token in tokens)
    require(made == text_length, "the literals and phrases do not fill the text")
    unused, sources = Reader(literals, "the stream literals"), Sources(anchors)
    waiting = deque((len(text) + position, change) for position, change in substitutions)
    for token in tokens:
        require(token.length > 0, "a phrase is empty")
        text += unused.take(token.gap)
        start = len(text)
        source = sources.resolve(token, start)
        text += phrase(text, source, token.length)
        while waiting and start <= waiting[0][0] < len(text):
            overlaps = source and source.kind == FORWARD and token.length > source.number
            require(not overlaps, "a phrase that overlaps its source has a substitution")
            position, change = waiting.popleft()
            if text[position] in NUCLEOTIDES:
                text[position] = NUCLEOTIDES[NUCLEOTIDES.index(text[position]) ^ change]
    require(not waiting, "a substitution lies in no phrase")
    text += unused.rest()


def phrase(text: bytearray, source: Source | None, length: int) -> bytearray:
    start = len(text)
    if source:
        kind, number = source
        if kind == FILL and number < 256:
            return bytearray([number]) * length
        if kind == FORWARD and 1 <= number <= start:
            # A phrase that overlaps its source repeats with the distance as its period.
            period = text[start - number : start - number + length]
            return (period * (length // number + 1))[:length]
        if kind == REVERSE and start + length <= number <= 2 * start:
            return text[number - start - length : number - start][::-1].translate(COMPLEMENT)
    raise Damaged("a phrase has no valid source")
