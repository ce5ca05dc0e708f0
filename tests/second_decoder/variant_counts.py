"""Section 13: the variant counts, which tell in which columns matches have ended."""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from token_models import ORIGIN
from tokens import FILL, FORWARD, RECORD, REVERSE, SHIFTED, Source, Sources, Token

COLUMNS: int = 2**64


class Diagonal(NamedTuple):
    origin: int
    direction: int

    def column(self, p: int) -> int:
        return (self.origin + self.direction * p) % COLUMNS


def through(p: int, c: int, direction: int) -> Diagonal:
    return Diagonal((c - direction * p) % COLUMNS, direction)


def delayed(d: Diagonal, x: int) -> Diagonal:
    return Diagonal((d.origin - d.direction * x) % COLUMNS, d.direction)


class Span(NamedTuple):
    start: int
    diagonal: Diagonal


@dataclass
class Site:
    opens: int = 0
    changes: int = 0


class Weights:
    """The weights of columns, which repeat after `period`."""

    def __init__(self, period: int) -> None:
        self.period = period
        self.units: list[int] = []  # Each column as often as its weight, rising.

    @property
    def total(self) -> int:
        return len(self.units)

    def add(self, column: int) -> None:
        insort(self.units, column % self.period)

    def below(self, column: int) -> int:
        laps, within = divmod(column, self.period)
        return laps * self.total + bisect_left(self.units, within)

    def between(self, first: int, count: int) -> int:
        """The sum over `count` columns, from `first` upwards."""
        return self.below(first + count) - self.below(first)


class Outlook(NamedTuple):
    """What lies before the match that starts at `position`, with the room r."""

    position: int
    r: int
    away: int
    ahead: list[Span]
    marks: list[int]
    weights: Weights

    def w(self, n: int) -> int:
        total, stop = 0, self.position + min(n, self.r)
        for start, d in reversed(self.ahead):
            if start < stop:
                lowest = d.column(start if d.direction == 1 else stop - 1)
                total += self.weights.between(lowest + self.away, stop - start)
                stop = start
        return total % 2**32

    def m(self, n: int) -> int:
        return bisect_left(self.marks, min(n, self.r))


def place(source: Source | None, position: int) -> int | None:
    if source is None or source.kind == FILL:
        return None
    if source.kind == FORWARD:
        p = position - source.number
    else:
        p = source.number - 1 - position - 2 * ORIGIN
    return p if 0 <= p < position else None


class VariantCounts:
    def __init__(self, b: int, anchors: list[int]) -> None:
        self.weights = Weights(2 ** min(b, 22))
        self.sites: defaultdict[int, Site] = defaultdict(Site)
        self.ends: list[int] = []
        self.spans = [Span(0, through(0, 0, 1))]
        self.sources = Sources([ORIGIN + anchor for anchor in anchors])
        self.source: Source | None = None

    @property
    def latest(self) -> Diagonal:
        return self.spans[-1].diagonal

    def site(self, column: int) -> Site:
        return self.sites[column % self.weights.period]

    def index_of_span_at(self, p: int) -> int:
        return bisect_right(self.spans, p, key=lambda span: span.start) - 1

    def push(self, start: int, d: Diagonal) -> None:
        if self.spans[-1].start == start:
            self.spans.pop()
        if (not self.spans or d != self.latest) and len(self.spans) < 2**20:
            self.spans.append(Span(start, d))

    def lining_up(self, token: Token, position: int) -> int:
        source = self.sources.find(token, ORIGIN + position)
        first = place(source, position)
        if source is None or first is None:
            return 0
        p = first
        for _ in range(4):
            d = self.spans[self.index_of_span_at(p)].diagonal
            lacking = (self.latest.column(position) - d.column(p) + 2**63) % COLUMNS - 2**63
            if lacking == 0:
                return p - first if source.kind == REVERSE else first - p
            p += d.direction * lacking
            if not 0 <= p < position:
                return 0
        return 0

    def enter(self, token: Token, position: int, offset: int, fresh: bool) -> None:
        source = self.source = self.sources.resolve(token, ORIGIN + position)
        if token.kind == FILL or place(source, position) is not None:
            return
        anew = fresh or token.gap >= 256
        if anew and source and source.kind == FORWARD:
            d = through(source.number, 0, 1)
        elif anew and source and source.kind == REVERSE:
            d = through(source.number, -1, -1)
        elif anew and token.kind == RECORD:
            d = delayed(through(position, offset, 1), token.shift)
        elif token.kind == SHIFTED and token.value == 0:
            d = delayed(self.latest, token.shift)
        else:
            d = self.latest
        self.push(position, d)

    def begin(self, position: int, r: int, filling: bool) -> Outlook:
        away = 0x55555555 if filling else 0
        p = place(self.source, position)
        if self.source is None or p is None:
            return Outlook(position, r, away, [Span(position, self.latest)], [], self.weights)
        reverse = self.source.kind == REVERSE
        sign = -1 if reverse else 1
        ahead = []
        at_p = self.index_of_span_at(p)
        for i in range(at_p, -1 if reverse else len(self.spans), sign)[:16]:
            entry, d = self.spans[i]
            if i == at_p:
                entry = p
            elif reverse:
                entry = self.spans[i + 1].start - 1
            start = position + abs(entry - p)
            ahead.append(Span(start, through(start, d.column(entry), sign * d.direction)))
        first_end = bisect_left(self.ends, p)
        marks = [] if reverse else [e - p for e in self.ends[first_end : first_end + 8]]
        return Outlook(position, r, away, ahead, marks, self.weights)

    def follow(self, outlook: Outlook, position: int) -> None:
        """Pushes the spans that a match has reached."""
        for start, d in outlook.ahead:
            if start <= position:
                self.push(start, d)
