"""Section 17: the contexts and the match models of the backend `cm`."""

from collections import defaultdict

LINE_FEED = ord("\n")
SEPARATORS = b'\n\t ,"'


def fold(seed: int, value: int) -> int:
    rotated = seed << 29 | seed >> 35
    return ((rotated ^ value) + 1) * 0x9E3779B97F4A7C15 % 2**64


def kind_of(c: int) -> int:
    byte = bytes([c])
    return ord(
        b"a" if byte.islower() else b"A" if byte.isupper() else b"0" if byte.isdigit() else byte
    )


class Contexts:
    def __init__(self) -> None:
        self.values = [0] * 13
        self.last = self.w0 = self.w1 = self.w2 = self.shape = 0
        self.column = self.field = self.cell = self.above = 0
        self.starts = [0] * 32

    def take(self, out: bytearray) -> None:
        """Takes in the last byte of `out`."""
        at, c = len(out), out[-1]
        last = self.last = (self.last << 8 | c) % 2**64
        if bytes([c]).isalpha():
            self.w0 = fold(self.w0, c | 32)
        elif self.w0 != 0:
            self.w0, self.w1, self.w2 = 0, self.w0, self.w1
        if kind_of(c) != self.shape & 255:
            self.shape = (self.shape << 8 | kind_of(c)) % 2**32
        self.column = 0 if c == LINE_FEED else min(self.column + 1, 255)
        if c in SEPARATORS:
            self.field = 0 if c == LINE_FEED else min(self.field + 1, 31)
            self.cell, self.above = 0, self.starts[self.field]
            self.starts[self.field] = at
        else:
            self.cell = fold(self.cell, c)
            self.above += 1
        word = self.w0 if self.w0 != 0 else c
        self.values = [
            *(c, last % 2**16, last % 2**24, last % 2**32, last % 2**48),
            *(word, fold(word, self.w1), fold(fold(word, self.w1), self.w2)),
            fold(self.shape, self.column),
            fold(self.cell, self.field),
            out[min(self.above, at - 1)] << 16 | self.field << 8 | c,
            last & 0xFFFF00,
            last & 0xFFFF0000,
        ]


class MatchModel:
    def __init__(self, k: int, t: int) -> None:
        self.k, self.t = k, t
        self.seeds: defaultdict[int, int] = defaultdict(int)
        self.place = self.matched = self.misses = self.expected = self.trust = 0

    def take(self, out: bytearray) -> None:
        """Takes in the last byte of `out`."""
        at = len(out)
        hit = at > 1 and out[self.place] == out[-1]
        self.matched = min(self.matched + 1, 31) if hit else 0
        self.misses = (self.misses << 1 | (not hit)) % 2**16
        self.place += at > 1
        if at >= self.k:
            h = 0
            for x in out[at - self.k :]:
                h = fold(h, x)
            p = self.seeds[h >> 64 - self.t]
            self.seeds[h >> 64 - self.t] = at
            m = 0
            while m < min(p, 31) and out[p - 1 - m] == out[at - 1 - m]:
                m += 1
            if p != self.place and m >= self.k and m > self.matched:
                self.place, self.matched, self.misses = p, m, 0
        self.expected = out[self.place]
        self.trust = 4 * self.matched + min((self.misses.bit_count() + 1) // 2, 3)
