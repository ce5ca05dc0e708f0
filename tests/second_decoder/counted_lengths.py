"""Section 13: the length of a match, by the weights and marks that lie ahead of it."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

from conventions import clamp, digits, log2
from entropy import Counter, Mixer, RangeDecoder, stretch
from variant_counts import Outlook


def lg(x: int) -> int:
    return (log2(x) << 8) + (x << 8 >> log2(x)) - 256


def bounds(k: int) -> tuple[int, int]:
    """`low` and `high` in round k of the first question."""
    low = sum(4 ** (earlier + 1) for earlier in range(k))
    return low, low + 4 ** (k + 1)


class CountedLengths:
    def __init__(self, decoder: RangeDecoder, strong: bool) -> None:
        self.decoder = decoder
        self.strong = strong
        self.counters: defaultdict[Hashable, Counter] = defaultdict(Counter)
        self.mixers: defaultdict[int, Mixer] = defaultdict(lambda: Mixer(5))

    def answer(self, question: int, contexts: Sequence[Hashable], lean: int, mixer_set: int) -> int:
        counters = [self.counters[question, table] for table in enumerate(contexts)]
        if not self.strong:
            return counters[0].decode(self.decoder)
        inputs = [stretch(counter.one) for counter in counters] + [lean]
        x = self.mixers[mixer_set].mix(self.decoder, inputs)
        for counter in counters:
            counter.update(x)
        return x

    def length(self, outlook: Outlook, cause: int, pace: int, earlier_pace: int) -> int:
        k = 0
        while k < 15 and not self.ends_within(k, outlook, cause, pace, earlier_pace):
            k += 1
        return self.bisect(k, outlook, cause, pace)

    def ends_within(self, k: int, outlook: Outlook, cause: int, pace: int, earlier: int) -> int:
        low, high = bounds(k)
        w_low, m_low = outlook.w(low), outlook.m(low)
        w, m = (outlook.w(high) - w_low) % 2**32, min(outlook.m(high) - m_low, 3)
        beyond = (outlook.r < high) + (outlook.r < low)
        rarity = 15 if w == 0 else clamp(digits(outlook.weights.total) - digits(w), 0, 14)
        draw = 3 if beyond else 0 if w == 0 else 1 + (w > 2 * w_low + 2)
        lean = lg(2 * w + 1) - lg(2 * w_low + 1)
        contexts = (
            (k, cause, min(m, 1), (pace + earlier) // 4, draw),
            (k, earlier, pace),
            (k, rarity, beyond, cause),
            (k, m, min(m_low, 3), cause),
        )
        return self.answer(0, contexts, lean // 2 if lean >= 0 else -(-lean // 2), k)

    def bisect(self, k: int, outlook: Outlook, cause: int, pace: int) -> int:
        w, m, r = outlook.w, outlook.m, outlook.r
        low, high = bounds(k)
        node = 1
        for level in range(2 * k + 1, -1, -1):
            if node >= 4 and w(high) == w(low) and m(high) == m(low) and high <= r:
                return low + self.decoder.plain(level + 1)
            middle = low + (1 << level)
            a, z = (w(middle) - w(low)) % 2**32, (w(high) - w(middle)) % 2**32
            ma, mz = min(m(middle) - m(low), 3), min(m(high) - m(middle), 3)
            lean = lg(2 * a + 1) - lg(2 * z + 1)
            rough = 15 + clamp(lean + 64 >> 7, -15, 15)
            sides, beyond = 2 * min(ma, 1) + min(mz, 1), (r < high) + (r <= middle)
            if node < 4:
                skew, depth = node, log2(node)
                stage = "early", min(k, 8), node, rough // 2
            else:
                skew, depth = 0, 2 + min(level // 3, 3)
                stage = "late", min(level // 3, 3), cause == 1, rough
            contexts = (
                (stage, sides, beyond),
                (k, skew, pace),
                (min(level, 15), min(digits(a), 7), min(digits(z), 7), cause == 1),
                (ma, mz, min(m(low), 3), min(level // 4, 2), cause),
            )
            x = self.answer(1, contexts, lean, 16 + 4 * depth + sides)
            low, high = (low, middle) if x else (middle, high)
            node = 2 * node + x
        return low
