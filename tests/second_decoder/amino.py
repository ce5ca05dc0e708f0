"""Section 15: the backend `amino`."""

from collections import defaultdict

from conventions import clamp, log2, pow2
from entropy import Counter, RangeDecoder, hash32

LETTERS = b"ILVMFYWCAGSTPNDEKRQHXBZUOJ*-.?\n"
OTHER = 31


def symbol_of(byte: int) -> int:
    return LETTERS.index(byte) if byte in LETTERS else OTHER


def decode_amino(coded: bytes, n: int) -> bytes:
    decoder = RangeDecoder(coded)
    counters: defaultdict[tuple[object, int], Counter] = defaultdict(Counter)

    def bits(tree: object, depth: int) -> int:
        node = 1
        for _ in range(depth):
            node = 2 * node + counters[tree, node].decode(decoder)
        return node - (1 << depth)

    t = clamp(log2(pow2(n)) - 1, 10, 22)
    seeds: defaultdict[int, int] = defaultdict(int)
    out = bytearray()
    seed = agreed = relative = 0
    for at in range(n):
        guess = symbol_of(out[relative]) if at > 0 else 0
        score = agreed.bit_count() + (agreed & 255).bit_count()
        grade = (score >= 16) + (score >= 22) + (score >= 29)
        symbol = bits((grade, guess if grade > 0 else seed & 31), 5)
        out.append(LETTERS[symbol] if symbol < OTHER else bits("other", 8))
        seed = (seed << 5 | symbol) % 2**25
        agreed = (agreed << 1 | (symbol == guess)) % 2**32
        relative += at > 0
        if at >= 31 and hash32(0, seed) < 2**31:
            slot = hash32(0, seed) >> 31 - t
            proposed, seeds[slot] = seeds[slot], at + 1
            if proposed != 0:
                rival = sum((out[proposed - 1 - i] == out[at - i]) << i for i in range(32))
                if rival.bit_count() > agreed.bit_count():
                    relative, agreed = proposed, rival
    return bytes(out)
