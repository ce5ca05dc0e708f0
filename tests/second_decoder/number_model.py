"""Section 14: the backend `numbers`."""

from collections import defaultdict
from collections.abc import Hashable

from conventions import clamp, digits, pow2
from entropy import RangeDecoder


def decode_numbers(coded: bytes, n: int) -> bytes:
    decoder = RangeDecoder(coded)
    counts: defaultdict[Hashable, list[int]] = defaultdict(lambda: [0, 0])
    form = decoder.plain(2)
    lists, steps = form == 1, form >= 2
    odd = last = 0

    def choose(tree: Hashable, node: int, prior: int) -> int:
        zeros, ones = (count + prior for count in counts[odd, tree, node])
        b = decoder.bit(clamp((ones << 16) // (zeros + ones), 1, 65535))
        counts[odd, tree, node][b] += 2
        return b

    out = bytearray()
    while len(out) < n:
        node = 1
        for _ in range(5):
            node = 2 * node + choose(("step", digits(last)) if steps else 0, node, 1)
        length = node - 32
        x = int(length > 0)
        plain = max(length - 8, 0)
        for _ in range(length - 1 - plain):
            x = 2 * x + choose(length, x, 2 * pow2(x))
        x = x << plain | decoder.plain(plain)
        odd = int(lists and length > 0 and not odd)
        if steps:
            last = x = (last - (-(x + 1) // 2 if x & 1 else x // 2)) % 2**30
        while x > 127:
            out.append(x & 127 | 128)
            x >>= 7
        out.append(x)
    return bytes(out)
