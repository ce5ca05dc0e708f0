"""Section 16: a column in stripes."""

from bwt_runs import Fork, History, Predictor, coded_tree, grade
from conventions import Reader, log2, pow2, require
from entropy import RangeDecoder

SPEED = 32
ROUND = 8192
TURN_MEMORIES = 16, 255, 16, 24, 64, 255, 255
END_MEMORIES = 32, 255, 255, 255, 255, 255, 64


def decode_stripes(coded: Reader, rows: int, holes: set[int]) -> bytes:
    k = max(pow2(rows >> 23), 1 if rows < 2**20 else 2)
    size = (rows + k - 1) // k
    column = Column(rows, holes)
    stripes = [
        Stripe(RangeDecoder(coded.v_bytes()), column, range(first, min(first + size, rows)))
        for first in range(0, rows, size)
    ]
    coded.finish()

    target = len(holes)
    for x in range(256):
        for stripe in stripes:
            stripe.target[x] = stripe.published_target[x] = target
            target += stripe.counts.get(x, 0)
    require(target == rows, "the counts of the stripes do not add up")

    for done in range(0, size, ROUND):
        for stripe in stripes:
            for row in stripe.rows[done : done + ROUND]:
                stripe.decode(row)
        for stripe in stripes:
            for row in stripe.rows[done : done + ROUND]:
                stripe.publish(row)
    return bytes(column.data)


class Column:
    """What the stripes share."""

    def __init__(self, rows: int, holes: set[int]) -> None:
        self.data = bytearray(rows)
        self.holes = holes
        self.arriving = bytearray(rows)
        self.leaving = bytearray(rows)


def hint(hints: bytearray, row: int) -> int:
    return hints[row] if row < len(hints) else 0


def further(old: int) -> int:
    return old + (old & 3 < 3)


class Stripe:
    def __init__(self, decoder: RangeDecoder, column: Column, rows: range) -> None:
        self.column = column
        self.rows = rows
        tree = coded_tree(decoder)
        self.counts = {x: decoder.plain(decoder.plain(5)) for x in tree.leaves}
        self.history = History(tree)
        self.turn_predictor = Predictor(decoder, SPEED, TURN_MEMORIES, set_count=5)
        self.end_predictor = Predictor(decoder, SPEED, END_MEMORIES, set_count=5)
        self.target = [0] * 256
        self.published_target = [0] * 256
        self.after = [0] * 256
        self.length = self.arrived = self.left = self.passed = 0

    def publish(self, row: int) -> None:
        arriving, leaving = self.column.arriving, self.column.leaving
        x = self.column.data[row]
        to = min(self.published_target[x], len(arriving) - 1)
        self.published_target[x] += row not in self.column.holes
        distance = row - self.after[x]
        self.after[x] = row + 1
        if distance == 0:
            arriving[to], leaving[row] = further(arriving[row]), further(leaving[to])
        else:
            k = log2(distance)
            arriving[to] = leaving[row] = 4 * ((1, 2, 3, 3, 4, 4, 5, 5, 6, 6)[k] if k < 10 else 7)

    def leaving(self, x: int, beyond: int = 0) -> int:
        """`L(x)`, or `M(x)` if `beyond` is 1."""
        return hint(self.column.leaving, self.target[x] + beyond)

    def decode(self, row: int) -> None:
        h, a = self.history, self.column.arriving[row]
        if self.length == 0 or self.ends(a, hint(self.column.arriving, row + 1)):
            if self.length > 0:
                h.end_run(self.length)
            h.start_run(lambda fork: self.turn(fork, a))
            self.length, self.arrived, self.left, self.passed = 1, a, self.leaving(h.recent[0]), 0
        else:
            self.length += 1
            self.passed = max(self.passed, a)
        self.column.data[row] = h.recent[0]
        self.target[h.recent[0]] += row not in self.column.holes

    def turn(self, fork: Fork, a: int) -> int:
        h, name = self.history, fork.name
        side, lower, upper = h.look(fork)
        best, way = min(lower, upper), upper < lower
        f, near = h.recent[(best + 1) % 16], (min(best, 7), way)
        counters = (
            (h.recent[0], name),
            (side[0], h.turns[name]),
            (name, side[1]),
            (h.recent[1], name),
            (name, a),
            (near, h.all.grades, min(h.rank, 3)),
            (near, self.leaving(f), self.leaving(h.recent[0])),
        )
        sets = (
            (name, side[0]),
            (lower, upper),
            (near, h.own[f].mean, h.all.last),
            (near, a),
            (way, self.leaving(f), self.leaving(f, 1)),
        )
        return self.turn_predictor.predict(counters, sets)

    def ends(self, a: int, a_next: int) -> int:
        h = self.history
        x, g = h.recent[0], grade(self.length)
        leaving = self.leaving(x)
        counters = (
            (g, x),
            (g, h.own[x].grades),
            (g, a, self.arrived),
            (g, a, self.passed),
            (g, leaving, self.left),
            (g, leaving, self.leaving(h.recent[1])),
            (x, a),
        )
        sets = (
            (g, h.own[x].mean, min(h.rank, 3)),
            (g, h.all.mean, h.all.last),
            (a, a_next),
            (leaving, self.leaving(x, 1)),
            (a, leaving),
        )
        return self.end_predictor.predict(counters, sets)
