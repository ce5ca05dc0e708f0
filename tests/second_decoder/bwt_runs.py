"""Section 16: trees, predictors and the history, which slices and stripes share."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cache
from operator import add, getitem, mul
from typing import NamedTuple

from conventions import log2, pow2
from entropy import Counter, RangeDecoder, squash


class Fork(NamedTuple):
    name: int
    sides: bytes  # For each byte: 1 if it is a leaf of the lower side, 2 if of the upper, else 0.
    children: tuple["Node", "Node"]


Node = Fork | int  # A leaf is its byte.


class Tree(NamedTuple):
    leaves: list[int]
    root: Node


def grow(leaves: list[int], choose_cut: Callable[[int], int]) -> Node:
    if len(leaves) == 1:
        return leaves[0]
    cut = choose_cut(len(leaves))
    lower, upper = leaves[:cut], leaves[cut:]
    sides = bytes(1 if x in lower else 2 if x in upper else 0 for x in range(256))
    return Fork(upper[0], sides, (grow(lower, choose_cut), grow(upper, choose_cut)))


@cache
def flat_tree() -> Tree:
    leaves = list(range(256))
    return Tree(leaves, grow(leaves, lambda count: count // 2))


def coded_tree(decoder: RangeDecoder) -> Tree:
    counters = Counter(memory=30), Counter(memory=30)
    leaves: list[int] = []
    present = 0
    for x in range(256):
        present = counters[present].decode(decoder)
        if present or len(leaves) + 255 - x < 2:
            leaves.append(x)

    def read_cut(count: int) -> int:
        choices = count - 1
        return 1 + decoder.plain(log2(pow2(choices))) % choices

    return Tree(leaves, grow(leaves, read_cut))


def lg(x: int) -> int:
    return (log2(x) << 15) + (x << 15 - log2(x))


ODDS = [lg(p + 1) - lg(32768 - p) >> 7 for p in range(32768)]


@dataclass(slots=True)
class CounterEntry:
    p: int = 16384
    rate: int = 24576


class Predictor:
    """Most of the tests' time is spent here, so it calls few functions."""

    def __init__(
        self, decoder: RangeDecoder, speed: int, memories: Sequence[int], set_count: int
    ) -> None:
        c = len(memories)
        self.decoder = decoder
        self.speed = speed
        self.least_rates = [65536 // memory for memory in memories]
        self.first = [2700 // c << 16] * c + [0]
        self.counters: list[dict[Hashable, CounterEntry]] = [
            defaultdict(CounterEntry) for _ in memories
        ]
        self.sets: list[dict[Hashable, list[int]]] = [
            defaultdict(lambda: [0] * (c + 1)) for _ in range(set_count)
        ]

    def predict(self, counters: Sequence[Hashable], sets: Sequence[Hashable]) -> int:
        entries = list(map(getitem, self.counters, counters))
        chosen = list(map(getitem, self.sets, sets))
        inputs = [ODDS[entry.p] for entry in entries] + [ODDS[28000]]
        sums = map(sum, zip(self.first, *chosen, strict=True))
        # Wrapping the sum has the same effect as wrapping each set.
        weights = [((total >> 16) + 32768) % 65536 - 32768 for total in sums]
        one = squash(sum(map(mul, inputs, weights)) >> 12)
        b = self.decoder.bit(one)

        step = (65536 * b - one) * self.speed + 1024 >> 11
        if step:  # It is mostly 0 in long runs.
            moves = [x * step >> 2 for x in inputs]
            for weight_set in chosen:
                weight_set[:] = map(add, weight_set, moves)
        for entry, least_rate in zip(entries, self.least_rates, strict=True):
            rate = entry.rate
            entry.p += (32767 * b - entry.p) * rate >> 16
            if rate != least_rate:
                entry.rate += (least_rate - rate) * rate >> 16
        return b


@cache
def grade(length: int) -> int:
    x = min(length, 255)
    return 1 if x < 2 else 2 * log2(x) + (x >> log2(x) - 1 & 1)


@dataclass
class Lengths:
    grades: int = 0
    total: int = 0

    @property
    def last(self) -> int:
        return self.grades % 16

    @property
    def mean(self) -> int:
        return (self.total >> 8) % 16


class History:
    def __init__(self, tree: Tree) -> None:
        self.root = tree.root
        self.first_run = True
        self.recent = bytearray([tree.leaves[0]] * 16)
        self.rank = 0
        self.turns = [0] * 256
        self.all = Lengths()
        self.own = [Lengths() for _ in range(256)]

    def end_run(self, length: int) -> None:
        for lengths, k in (self.all, 3), (self.own[self.recent[0]], 2):
            lengths.grades = (lengths.grades << 4 | grade(length)) % 256
            lengths.total += (grade(length) << 8 - k) - (lengths.total >> k)

    def start_run(self, predict_turn: Callable[[Fork], int]) -> None:
        node = self.root
        while isinstance(node, Fork):
            if not self.first_run and self.recent[0] in node.children:
                turn = 1 - node.children.index(self.recent[0])
            else:
                turn = predict_turn(node)
                self.turns[node.name] = (self.turns[node.name] << 1 | turn) % 256
            node = node.children[turn]
        at = self.recent.index(node) if node in self.recent else 15
        del self.recent[at]
        self.recent.insert(0, node)
        self.rank = max(at - 1, 0)
        self.first_run = False

    def look(self, fork: Fork) -> tuple[bytearray, int, int]:
        """`side(k)` for each k, `lower` and `upper`."""
        side = self.recent.translate(fork.sides)
        # `find` gives -1 if there is none, which becomes 15.
        return side, side[1:].find(1) % 16, side[1:].find(2) % 16
