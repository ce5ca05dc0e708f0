"""Section 10: trees, predictors and the history, which segments and lanes share."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cache
from operator import mul
from typing import NamedTuple

from conventions import log2, pow2, signed32
from entropy import Counter, RangeDecoder, squash


class Fork(NamedTuple):
    name: int
    lower_leaves: list[int]
    upper_leaves: list[int]
    children: tuple["Node", "Node"]

    def side(self, x: int) -> int:
        return 1 if x in self.lower_leaves else 2 if x in self.upper_leaves else 0


Node = Fork | int  # A leaf is its byte.


class Tree(NamedTuple):
    leaves: list[int]
    root: Node


def grow(leaves: list[int], choose_cut: Callable[[int], int]) -> Node:
    if len(leaves) == 1:
        return leaves[0]
    cut = choose_cut(len(leaves))
    lower, upper = leaves[:cut], leaves[cut:]
    return Fork(upper[0], lower, upper, (grow(lower, choose_cut), grow(upper, choose_cut)))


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


@cache
def odds(p: int) -> int:
    return lg(p + 1) - lg(32768 - p) >> 7


@dataclass
class CounterEntry:
    p: int = 16384
    rate: int = 24576


class Predictor:
    def __init__(self, decoder: RangeDecoder, speed: int) -> None:
        self.decoder = decoder
        self.speed = speed
        self.counters: defaultdict[Hashable, CounterEntry] = defaultdict(CounterEntry)
        self.sets: dict[Hashable, list[int]] = {}

    def predict(self, counters: Sequence[tuple[Hashable, int]], sets: Sequence[Hashable]) -> int:
        """Each of `counters` is a context and its memory."""
        c = len(counters)
        # A context's index is part of its key, which gives it a table of its own.
        entries = [self.counters[key] for key in enumerate(counters)]
        chosen = [self.sets.setdefault(key, [0] * (c + 1)) for key in enumerate(sets)]
        inputs = [odds(entry.p) for entry in entries] + [odds(28000)]
        first = [2700 // c << 16] * c + [0]
        # Wrapping the sum has the same effect as wrapping each set.
        weights = [signed32(sum(parts)) >> 16 for parts in zip(first, *chosen, strict=True)]
        one = squash(sum(map(mul, inputs, weights)) >> 12)
        b = self.decoder.bit(one)

        step = (65536 * b - one) * self.speed + 1024 >> 11
        if step:  # It is mostly 0 in long runs, where time counts.
            for weight_set in chosen:
                for i, x in enumerate(inputs):
                    weight_set[i] += x * step >> 2
        for entry, (_, memory) in zip(entries, counters, strict=True):
            entry.p += (32767 * b - entry.p) * entry.rate >> 16
            entry.rate += (65536 // memory - entry.rate) * entry.rate >> 16
        return b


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
        self.recent = [tree.leaves[0]] * 16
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

    def look(self, fork: Fork) -> tuple[list[int], int, int]:
        """`side(k)` for each k, `lower` and `upper`."""
        side = [fork.side(x) for x in self.recent]
        lower, upper = (side[1:].index(s) if s in side[1:] else 15 for s in (1, 2))
        return side, lower, upper
