"""Section 15: the model of `dna-strong`."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

from conventions import clamp, log2
from entropy import Counter, Mixer, RangeDecoder, stretch


class Registers:
    def __init__(self) -> None:
        self.forward = self.reverse = 0

    def take(self, base: int) -> None:
        self.forward = (self.forward << 2 | base) % 2**64
        self.reverse = self.reverse >> 2 | (3 - base) << 62

    def strands(self, k: int) -> tuple[int, int]:
        return self.forward % (1 << 2 * k), self.reverse >> 64 - 2 * k


def locate(context: int, k: int, t: int) -> tuple[int, int]:
    """A slot, and a check."""
    if 2 * k <= t:
        return context, 0
    h = (context ^ context >> 29) * 0x9E3779B97F4A7C15 % 2**64
    return h >> 64 - t, (h >> 24) % 65536


class Tallies:
    """The table of one order."""

    def __init__(self, k: int, t: int) -> None:
        self.k, self.t = k, t
        self.slots: dict[int, tuple[int, list[int]]] = {}

    def counts(self, context: int) -> list[int]:
        slot, check = locate(context, self.k, self.t)
        stored_check, counts = self.slots.get(slot, (0, [0] * 4))
        return counts if stored_check == check else [0] * 4

    def tally(self, registers: Registers) -> list[int]:
        return self.counts(registers.strands(self.k)[0])

    def update(self, registers: Registers) -> None:
        for x in registers.strands(self.k + 1):
            counts = self.counts(x >> 2)
            if counts[x & 3] == 15:
                counts = [count // 2 for count in counts]
            counts[x & 3] += 1
            slot, check = locate(x >> 2, self.k, self.t)
            self.slots[slot] = check, counts


class Follower:
    def __init__(self, strand: int, bases: list[int]) -> None:
        self.s = strand
        self.bases = bases
        self.next = self.misses = 0

    def prediction(self) -> int:
        return self.bases[self.next - 1] ^ 3 * self.s

    def context(self) -> tuple[int, int, int] | None:
        return (self.misses.bit_count(), self.misses & 7, self.prediction()) if self.next else None

    def update(self, e: int) -> None:
        """`e` is this strand's entry in `ends`."""
        if self.next > 0:
            self.misses = (self.misses << 1 | (self.prediction() != self.bases[-1])) % 65536
            self.next = self.next + 1 - 2 * self.s if self.misses.bit_count() < 9 else 0
        if e > 11 and (self.next == 0 or self.misses.bit_count() >= 2):
            found = self.compare(e)
            if found.bit_count() < (self.misses.bit_count() if self.next else 9):
                self.next, self.misses = (e - 11 if self.s else e + 1), found

    def compare(self, e: int) -> int:
        count, found = len(self.bases), 0
        for back in range(16):
            theirs, ours = (e - 11 + back if self.s else e - 1 - back), count - 1 - back
            inside = 0 <= theirs < count and ours >= 0
            if not inside or self.bases[theirs] ^ 3 * self.s != self.bases[ours]:
                found |= 1 << back
        return found


class Codons:
    def __init__(self) -> None:
        self.weights = [32768, 24, 24, 24, 24, 24]
        self.counts = [[[512] * 4 for _state in range(6)] for _context in range(256)]

    def shares(self, context: int) -> list[list[int]]:
        shares = []
        for counts in self.counts[context]:
            scale = (2**32 - 1) // sum(counts)
            shares.append([(count * scale >> 16) + 1 for count in counts])
        return shares

    def chances(self, context: int) -> list[int]:
        states = list(zip(self.weights, self.shares(context), strict=True))
        return [1 + sum(weight * share[x] for weight, share in states) for x in range(4)]

    def update(self, context: int, base: int) -> None:
        states = zip(self.weights, self.shares(context), strict=True)
        joint = [weight * share[base] for weight, share in states]
        scale = (65536 - 6 * 24 << 32) // sum(joint)
        for state, counts in enumerate(self.counts[context]):
            w = joint[state] * scale >> 32
            counts[base] += w >> 8
            if sum(counts) > 2**20:
                counts[:] = [count // 2 + 1 for count in counts]
            self.weights[state - state % 3 + (state + 1) % 3] = w + 24


def sides(v: Sequence[int], node: int) -> tuple[int, int]:
    if node == 0:
        return v[0] + v[1], v[2] + v[3]
    high = node - 1
    return v[2 * high], v[2 * high + 1]


class StrongDnaModel:
    def __init__(self, decoder: RangeDecoder, m: int) -> None:
        self.decoder = decoder
        self.t = clamp(log2(max(m, 1)) + 3, 12, 24)
        self.bases: list[int] = []
        self.registers = Registers()
        self.tallies = [Tallies(k, self.t) for k in (9, 11, 14)]
        self.ends: defaultdict[int, int] = defaultdict(int)
        self.followers = [Follower(s, self.bases) for s in (0, 1)]
        self.codons = Codons()
        self.counters: defaultdict[Hashable, Counter] = defaultdict(Counter)
        self.mixers: defaultdict[tuple[int, int], Mixer] = defaultdict(lambda: Mixer(9))

    def base(self) -> int:
        codon_context = self.registers.strands(4)[0]
        chances = self.codons.chances(codon_context)
        high = self.decide(0, chances)
        base = 2 * high + self.decide(1 + high, chances)

        self.bases.append(base)
        self.registers.take(base)
        self.codons.update(codon_context, base)
        for tallies in self.tallies:
            tallies.update(self.registers)
        slots = [locate(strand, 11, self.t)[0] for strand in self.registers.strands(11)]
        for follower, slot in zip(self.followers, slots, strict=True):
            follower.update(self.ends[slot])
        self.ends[slots[0]] = len(self.bases)
        return base

    def decide(self, node: int, chances: list[int]) -> int:
        contexts: list[Hashable] = [
            *(self.registers.strands(k)[0] for k in (2, 4, 7)),
            *(sides(tallies.tally(self.registers), node) for tallies in self.tallies),
            *(follower.context() for follower in self.followers),
        ]
        counters = [self.counters[table, node, context] for table, context in enumerate(contexts)]
        a, b = sides(chances, node)
        inputs = [stretch(counter.one) for counter in counters] + [stretch((b << 16) // (a + b))]
        fewest = min((f.misses.bit_count() for f in self.followers if f.next), default=9)
        decision = self.mixers[node, fewest].mix(self.decoder, inputs)
        for counter in counters:
            counter.update(decision)
        return decision
