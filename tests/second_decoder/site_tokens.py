"""Section 13: the stream `site-tokens`, which gives tokens and substitutions."""

from conventions import digits, require
from counted_lengths import CountedLengths
from entropy import RangeDecoder, hash32
from token_models import ENDS_RECORD, GAP, KIND, LEN, SHIFT, SIGN, VALUE, Cursor, Fields, class_of
from tokens import FILL, RECENT, RECORD, SHIFTED, Substitution, Token
from variant_counts import VariantCounts

LINES_UP, PHASE, CHANGES, CHANGE = range(10, 14)
FILLING = 1  # The cause of a fill's match.


class SiteModel(Cursor):
    def __init__(
        self, coded: bytes, count: int, substitution_count: int, end: int, anchors: list[int]
    ) -> None:
        super().__init__(0, end, anchors)
        decoder = RangeDecoder(coded)
        strong, counted = decoder.plain(1), decoder.plain(1)
        events = count + substitution_count
        require(not counted or events <= 2**20, "variant counts have too many events")
        b = digits(events) + 8
        self.fields = Fields(decoder, 5, min(b, 21)) if strong else Fields(decoder, 1, min(b, 17))
        self.variant_counts = VariantCounts(b, anchors) if counted else None
        self.lengths = CountedLengths(decoder, bool(strong))
        self.count, self.left = count, substitution_count
        self.substitutions: list[Substitution] = []
        self.last = self.before = Token()
        self.column = self.opens = self.known = self.weight_digits = 0
        self.pace = self.earlier_pace = self.phases = self.changes = 0

    def tokens(self) -> list[Token]:
        """Fills `substitutions` too."""
        return [self.token() for _ in range(self.count)]

    def usual(self, first: int, own: int) -> tuple[int, ...]:
        return (
            first,
            hash32(own, self.opens),
            hash32(own, self.column),
            hash32(own, 64 * class_of(self.last) + class_of(self.before)),
            hash32(own, 16 * self.pace + self.earlier_pace),
        )

    def token(self) -> Token:
        fields, usual = self.fields, self.usual
        fresh, after_fill = self.offset == 0, self.last.kind == FILL
        situation = 2 * self.last.kind + fresh
        gap = fields.number(GAP, usual(16 * self.opens + situation, after_fill), 3)
        self.advance(gap)
        size = min(digits(gap), 3)

        first = 4 * (16 * ((self.opens + 7) // 8) + situation) + size
        kind = 1 + fields.unary(KIND, usual(first, size), 4)
        s = 4 * kind + size
        depth = 7 if kind == FILL else 3
        value = fields.number(VALUE, usual(4 * s + 2 * after_fill + fresh, s), depth)
        token = Token(gap=gap, kind=kind, value=value)
        if kind in (SHIFTED, RECORD):
            token = token._replace(shift=self.shift(token, fresh, after_fill))
            if kind == SHIFTED and token.shift == 0:
                token = token._replace(kind=RECENT)

        if self.variant_counts:
            if not fresh:
                self.variant_counts.site(self.column).opens = class_of(token) + 1
            self.variant_counts.enter(token, self.position, self.offset, fresh)
        start = self.position
        cause = cause_of(token, fresh, after_fill)
        while self.match(cause):
            cause = 0
        token = token._replace(length=self.position - start)
        self.last, self.before = token, self.last
        return token

    def shift(self, token: Token, fresh: bool, after_fill: bool) -> int:
        fields, usual = self.fields, self.usual
        c, resumes = class_of(token), token.kind == SHIFTED and token.value == 0
        lining = 0
        if self.variant_counts and not fresh and not resumes:
            lining = self.variant_counts.lining_up(token, self.position)
        first = 16 * c + min(digits(abs(lining)), 8)
        lined = lining != 0 and fields.flag(LINES_UP, usual(first, c))
        own = 4 * c + 2 * lined + fresh
        size = digits(abs(lining) if lined else token.value)
        scale = min(token.gap, 64) if resumes else size // 2
        rest = fields.number(SHIFT, usual(2 * (128 * own + scale) + after_fill, own), 5)
        if rest > 0 and fields.flag(SIGN, usual(2 * own + (rest == token.gap), hash32(own, rest))):
            rest = -rest
        return rest + (lining if lined else 0)

    def match(self, cause: int) -> bool:
        """Passes a match, and says whether a substitution follows it."""
        r = self.room
        outlook = (
            self.variant_counts.begin(self.position, r, cause == FILLING)
            if self.variant_counts
            else None
        )
        own = 64 * cause + digits(r)
        if self.fields.flag(ENDS_RECORD, self.usual(own, own)):
            n = r
        elif outlook:
            n = self.lengths.length(outlook, cause, self.pace, self.earlier_pace)
        else:
            n = self.codon_length(cause)
        self.advance(n)
        self.pace, self.earlier_pace = min(digits(n), 15), self.pace

        self.column = self.opens = self.known = self.weight_digits = 0
        if self.variant_counts and outlook:
            self.variant_counts.follow(outlook, self.position)
            if n != r:
                self.column = self.variant_counts.latest.column(self.position) + outlook.away
                site = self.variant_counts.site(self.column)
                self.opens, self.known = site.opens, site.changes
                self.weight_digits = digits(self.variant_counts.weights.between(self.column, 1))
        x = self.change(cause, n == r) if cause != FILLING and self.left > 0 else 0
        self.changes = (self.changes << 2 | x) % 2**32
        if self.variant_counts and n != r:
            self.variant_counts.weights.add(self.column)
            self.variant_counts.ends.append(self.position)
            self.variant_counts.site(self.column).changes = (self.known << 2 | x) % 256
        if x:
            self.substitutions.append(Substitution(self.position, x))
            self.left -= 1
            self.advance(1)
        return x != 0

    def codon_length(self, cause: int) -> int:
        contexts = (
            16 * cause + (self.pace + self.earlier_pace) // 2,
            16 * (16 * cause + self.pace) + self.earlier_pace,
            hash32(cause, self.phases & 255),
            hash32(cause, self.changes & 63),
            hash32(cause, class_of(self.last)),
        )
        q = self.fields.number(LEN, contexts, 2)
        own, p = (min(digits(q), 3), self.phases) if cause == 0 else (4 + (q == 0), 0)
        contexts = (
            64 * own + (p & 63),
            hash32(own, p & 0xFFF),
            hash32(own, p & 0xFFFFF),
            hash32(own, 16 * (p & 15) + (self.changes & 15)),
            hash32(q, 16 * (p & 15) + self.pace),
        )
        phase = self.fields.unary(PHASE, contexts, 2)
        self.phases = (self.phases << 2 | phase) % 2**32
        return (3 * q + phase - 1) % 2**64

    def change(self, cause: int, ends_record: bool) -> int:
        known, changes, phases = self.known, self.changes, self.phases
        precedent = 0 if self.weight_digits == 0 else 1 + (known & 3)
        state = 2 * (8 * cause + self.pace // 2) + ends_record
        contexts = (
            2 * (3 * state + min(precedent, 2)) + (changes >> 2 & 3 != 0),
            hash32(known & 63, self.weight_digits),
            hash32(self.column, min(cause, 1)),
            hash32(precedent, self.opens),
            hash32(changes & 255, phases & 3),
        )
        if not self.fields.flag(CHANGES, contexts):
            return 0
        rhythm = 4 * (phases & 15) + min(self.pace // 2, 3)
        contexts = (
            2 * (16 * rhythm + (known & 15)) + (changes & 3 == 2),
            known,
            self.column,
            hash32(known & 3, self.weight_digits),
            hash32(changes & 15, phases & 63),
        )
        return (2, 1, 3)[self.fields.unary(CHANGE, contexts, 2)]


def cause_of(token: Token, fresh: bool, after_fill: bool) -> int:
    g = token.gap > 0
    if token.kind == RECENT:
        return 2 + after_fill if token.value == 0 else 4 + g
    if token.kind == SHIFTED:
        return 6 if token.value == 0 else 7 + g
    if token.kind == RECORD:
        return 9 if fresh else 10 + g
    if token.kind == FILL:
        return FILLING
    return 12 + g + (token.gap > 16)
