"""Section 12: the token models."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Sequence
from dataclasses import dataclass

from conventions import digits
from entropy import ContextModel, RangeDecoder, hash32
from tokens import FILL, RECORD, REVERSE, SHIFTED, Source, Sources, Token

GAP, KIND, VALUE, SHIFT, SIGN, ENDS_RECORD, LEN = range(7)
ENDS_BEFORE_MARK, ENDS_AT_MARK, LEN_BEFORE_MARK = range(7, 10)
ORIGIN: int = 2**48


class Fields:
    """Decodes the flags and numbers that tokens are made of."""

    def __init__(
        self, decoder: RangeDecoder, n: int, table_bits: int, least_depth: int = 0
    ) -> None:
        self.decoder = decoder
        self.n = n
        self.least_depth = least_depth
        self.model = ContextModel(self.decoder, self.n, table_bits)

    def ask(self, field: int, contexts: Sequence[int], node: int, mixer_set: int) -> int:
        hashed = [hash32(hash32(0, field), c) for c in contexts[: self.n]]
        return self.model.decide(hashed, node, 32 * field + mixer_set)

    def unary(self, field: int, contexts: Sequence[int], limit: int) -> int:
        k = 0
        while k < limit and self.ask(field, contexts, k, k):
            k += 1
        return k

    def flag(self, field: int, contexts: Sequence[int]) -> int:
        return self.unary(field, contexts, 1)

    def number(self, field: int, contexts: Sequence[int], depth: int) -> int:
        g = 0
        while g < 15 and self.ask(field, contexts, 4 * g, g):
            g += 1
        high = self.ask(field, contexts, 4 * g + 1, 16)
        count = 4 * g + 2 * high + self.ask(field, contexts, 4 * g + 2 + high, 17)
        if count == 0:
            return 0
        x, learned = 1, min(count - 1, max(depth, self.least_depth))
        for level in range(learned):
            x = 2 * x + self.ask(field, contexts, 64 + 1031 * count + x, 18 + level)
        left = count - 1 - learned
        return x << left | self.decoder.plain(left)


def class_of(token: Token) -> int:
    return 8 * token.kind + 2 * min(digits(token.gap), 3) + (token.value == 0)


class Cursor:
    """A position in a frame's text, which is taken to start at `origin`."""

    def __init__(self, origin: int, text_length: int, anchors: list[int]) -> None:
        self.origin = self.position = origin
        self.end = origin + text_length
        self.anchors = [origin + anchor for anchor in anchors]

    def advance(self, x: int) -> None:
        self.position = min(self.position + x, self.end)

    @property
    def offset(self) -> int:
        """Section 12 calls it `column`."""
        passed = bisect_right(self.anchors, self.position)
        return self.position - (self.anchors[passed - 1] if passed else self.origin)

    @property
    def room(self) -> int:
        passed = bisect_right(self.anchors, self.position)
        return (self.anchors[passed] if passed < len(self.anchors) else self.end) - self.position


class FastModel(Cursor):
    strong = False

    def __init__(self, coded: bytes, count: int, text_length: int, anchors: list[int]) -> None:
        super().__init__(ORIGIN, text_length, anchors)
        decoder, table_bits = RangeDecoder(coded), digits(count) + 10
        if self.strong:
            self.fields = Fields(decoder, 5, min(table_bits, 22), least_depth=10)
        else:
            self.fields = Fields(decoder, 1, min(table_bits, 18))
        self.count = count
        self.last = self.before = Token()

    def tokens(self) -> list[Token]:
        return [self.token() for _ in range(self.count)]

    def token(self) -> Token:
        self.prev = class_of(self.last)
        self.classes = 64 * self.prev + class_of(self.before)
        self.lens = 64 * digits(self.last.length) + digits(self.before.length)
        self.pace = 2 * min(digits(self.last.length) // 3, 4) + (self.offset == 0)
        self.gap_start = self.position

        gap = self.gap()
        self.advance(gap)
        kind = self.kind(gap)
        token = Token(gap=gap, kind=kind, value=self.value(gap, kind))
        if kind in (SHIFTED, RECORD):
            token = token._replace(shift=self.shift(token))
        token = token._replace(length=self.pass_phrase(token))
        self.last, self.before = token, self.last
        return token

    def gap(self) -> int:
        contexts = (
            16 * self.prev + self.pace,
            self.classes,
            self.lens,
            self.offset,
            hash32(self.last.gap, self.last.length),
        )
        return self.fields.number(GAP, contexts, 3)

    def kind(self, gap: int) -> int:
        size = min(digits(gap), 3)
        contexts = (
            16 * (4 * self.prev + size) + self.pace,
            4 * self.classes + size,
            4 * self.lens + size,
            hash32(self.offset, size),
            gap,
        )
        return self.fields.unary(KIND, contexts, 5)

    def value(self, gap: int, kind: int) -> int:
        s = 4 * kind + min(digits(gap), 3)
        contexts = (
            2 * s + (self.last.kind == FILL),
            hash32(s, self.classes),
            hash32(s, self.lens),
            hash32(s, self.last.value),
            kind,
        )
        return self.fields.number(VALUE, contexts, 7 if kind == FILL else 3)

    def shift(self, token: Token) -> int:
        own = class_of(token)
        inserted = min(token.gap, 64) if token.kind == SHIFTED and token.value == 0 else 0
        contexts = (
            128 * own + inserted,
            hash32(own, digits(token.value)),
            hash32(own, self.last.shift),
            hash32(own, self.offset),
            token.kind,
        )
        shift = self.fields.number(SHIFT, contexts, 5)
        contexts = (
            2 * own + (shift == token.gap),
            hash32(own, shift),
            hash32(shift, self.last.shift),
            hash32(own, self.offset),
            shift,
        )
        return -shift if shift > 0 and self.fields.flag(SIGN, contexts) else shift

    def pass_phrase(self, token: Token) -> int:
        """Decodes the length, and advances by it."""
        length = self.room if self.ends_record(token) else self.length_beyond(0, token)
        self.advance(length)
        return length

    def ends_record(self, token: Token) -> int:
        r = digits(self.room)
        contexts = (
            64 * token.kind + r,
            hash32(class_of(token), r),
            self.room,
            self.offset,
            hash32(r, self.prev),
        )
        return self.fields.flag(ENDS_RECORD, contexts)

    def length_beyond(self, length: int, token: Token) -> int:
        h = class_of(token) + 64 * digits(length)
        contexts = (
            hash32(h, self.pace),
            hash32(h, self.lens),
            hash32(h, self.classes),
            hash32(self.offset + length, token.kind == FILL),
            hash32(h, digits(self.room)),
        )
        return length + self.fields.number(LEN, contexts, 7 if token.kind == FILL else 2)


@dataclass
class Mark:
    opens: int = 0
    outcomes: int = 0

    def note(self, ended: int) -> None:
        o = max(self.outcomes, 1)
        self.outcomes = (o << 1) % 256 | o & 128 | ended


class StrongModel(FastModel):
    strong = True

    def __init__(self, coded: bytes, count: int, text_length: int, anchors: list[int]) -> None:
        super().__init__(coded, count, text_length, anchors)
        self.sources = Sources(self.anchors)
        self.marks: dict[int, Mark] = {}
        self.marked: list[int] = []  # The keys of `marks`, rising.

    def mark(self, p: int) -> Mark:
        if p not in self.marks:
            self.marks[p] = Mark()
            insort(self.marked, p)
        return self.marks[p]

    def place(self, source: Source | None) -> int | None:
        if source is None or source.kind == FILL:
            return None
        if source.kind == REVERSE:
            place = source.number - self.position
        else:
            place = self.position - source.number
        return place if place >= 0 else None

    def pass_phrase(self, token: Token) -> int:
        source = self.sources.resolve(token, self.position)
        if self.ends_record(token):
            length = self.room
        else:
            length, done = self.follow(source, class_of(token))
            if not done:
                length = self.length_beyond(length, token)
        self.advance(length)
        self.mark(self.gap_start).opens = class_of(token) + 1
        if (place := self.place(source)) is not None:
            self.mark(place).note(1)
        return length

    def nearest_marks(self, place: int, reverse: bool) -> list[int]:
        if reverse:
            below = bisect_left(self.marked, place)
            return self.marked[max(below - 64, 0) : below][::-1]
        above = bisect_right(self.marked, place)
        return self.marked[above : above + 64]

    def follow(self, source: Source | None, own: int) -> tuple[int, bool]:
        place = self.place(source)
        if source is None or place is None:
            return 0, False
        passed, pace = 0, self.pace
        for k, p in enumerate(self.nearest_marks(place, source.kind == REVERSE)):
            mark, reach = self.marks[p], abs(p - place)
            if reach >= self.room:
                break
            between, so_far, step = digits(reach - passed - 1), digits(passed), digits(k)
            parts = (
                so_far,
                hash32(own, so_far),
                hash32(pace, so_far),
                hash32(step, mark.outcomes),
                hash32(own, pace),
            )
            contexts = [hash32(between, part) for part in parts]
            if between > 0 and self.fields.flag(ENDS_BEFORE_MARK, contexts):
                return passed + self.fields.number(LEN_BEFORE_MARK, contexts, 10), True
            contexts = [
                hash32(mark.opens, mark.outcomes),
                hash32(hash32(mark.opens, step), own),
                hash32(hash32(mark.outcomes, between), so_far),
                hash32(hash32(pace, so_far), mark.opens),
                hash32(hash32(mark.outcomes, step), own),
            ]
            if self.fields.flag(ENDS_AT_MARK, contexts):
                return reach, True
            mark.note(0)
            passed = reach
        return passed, False
