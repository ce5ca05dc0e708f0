"""Section 11: the range decoder, counters, mixers and context models."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from operator import mul

from conventions import clamp, signed32


class RangeDecoder:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.at = 0
        self.range: int = 2**64 - 1
        self.code = self.next_word() << 32 | self.next_word()

    def next_word(self) -> int:
        self.at += 4
        return int.from_bytes(self.data[self.at - 4 : self.at].ljust(4, b"\0"), "big")

    def narrow(self, skip: int, size: int) -> None:
        self.code, self.range = self.code - skip, size
        if self.range < 2**32:
            self.code = (self.code << 32 | self.next_word()) % 2**64
            self.range <<= 32

    def bit(self, one: int) -> int:
        bound = (self.range >> 16) * one
        if self.code < bound:
            self.narrow(0, bound)
            return 1
        self.narrow(bound, self.range - bound)
        return 0

    def quad(self, bounds: Sequence[int]) -> int:
        edges = [0, *(bound * (self.range >> 16) for bound in bounds), self.range]
        s = sum(edge <= self.code for edge in edges[1:4])
        self.narrow(edges[s], edges[s + 1] - edges[s])
        return s

    def plain(self, count: int) -> int:
        result = 0
        while count > 0:
            k = min(count, 16)
            count -= k
            step = self.range >> k
            value = min(self.code // step, (1 << k) - 1)
            self.narrow(step * value, step)
            result = result << k | value
        return result


class Counter:
    def __init__(self, memory: int = 255) -> None:
        self.one = 32768
        self.seen = 1
        self.memory = memory

    def update(self, b: int) -> None:
        rate = 131072 // (2 * self.seen + 3)
        if b:
            self.one += (65535 - self.one) * rate >> 16
        else:
            self.one -= self.one * rate >> 16
        if self.seen < self.memory:
            self.seen += 1

    def decode(self, decoder: RangeDecoder) -> int:
        b = decoder.bit(self.one)
        self.update(b)
        return b


KNOTS = (
    *(1, 1, 1, 2, 3, 5, 8, 13, 22, 36, 60, 98, 162, 267, 439, 720, 1179),
    *(1921, 3108, 4971, 7812, 11955, 17625, 24743, 32768),
)


@cache
def squash(x: int) -> int:
    x = clamp(x, -3071, 3071)
    if x == 0:
        return 32768
    if x > 0:
        return 65536 - squash(-x)
    k, within = divmod(x + 3072, 128)
    return KNOTS[k] + (KNOTS[k + 1] - KNOTS[k]) * within // 128


STRETCHED = [bisect_left(range(-3071, 3072), p + 8, key=squash) - 3071 for p in range(0, 65536, 16)]


def stretch(p: int) -> int:
    return STRETCHED[p >> 4]


class Mixer:
    def __init__(self, inputs: int) -> None:
        self.weights = [65536 // inputs] * inputs

    def mix(self, decoder: RangeDecoder, inputs: Sequence[int]) -> int:
        one = squash(sum(map(mul, self.weights, inputs)) >> 16)
        b = decoder.bit(one)
        for i, x in enumerate(inputs):
            self.weights[i] = signed32(self.weights[i] + (x * (65536 * b - one) + 16384 >> 15))
        return b


def hash32(seed: int, value: int) -> int:
    """The specification's `hash`."""
    seed %= 2**32
    rotated = seed << 13 | seed >> 19
    return ((rotated ^ value) + 1) * 0x9E3779B1 % 2**32


class ContextModel:
    def __init__(self, decoder: RangeDecoder, n: int, table_bits: int) -> None:
        self.decoder = decoder
        self.table_bits = table_bits
        self.table: defaultdict[int, Counter] = defaultdict(Counter)
        self.mixers: defaultdict[tuple[int, int], Mixer] = defaultdict(lambda: Mixer(n))

    def decide(self, contexts: Sequence[int], node: int, mixer_set: int) -> int:
        t = self.table_bits
        places = [((hash32(c, i) >> 32 - t) + node) % (1 << t) for i, c in enumerate(contexts)]
        counters = [self.table[place] for place in places]
        if len(counters) == 1:
            return counters[0].decode(self.decoder)
        known = sum(counter.seen > 1 for counter in counters)
        inputs = [stretch(counter.one) for counter in counters]
        b = self.mixers[mixer_set, known].mix(self.decoder, inputs)
        for counter in counters:
            counter.update(b)
        return b

    def byte(self, contexts: Sequence[int], mixer_set: int) -> int:
        node = 1
        for _ in range(8):
            node = 2 * node + self.decide(contexts, node, mixer_set)
        return node - 256
