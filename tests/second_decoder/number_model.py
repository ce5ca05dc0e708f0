"""The backend `numbers`."""

from collections import defaultdict

from conventions import clamp, pow2
from entropy import RangeDecoder


def decode_numbers(coded: bytes, n: int) -> bytes:
    decoder = RangeDecoder(coded)
    counts: defaultdict[tuple[int, int, int], list[int]] = defaultdict(lambda: [0, 0])
    lists = decoder.plain(1)
    odd = 0

    def choose(tree: int, node: int, prior: int) -> int:
        zeros, ones = (count + prior for count in counts[odd, tree, node])
        b = decoder.bit(clamp((ones << 16) // (zeros + ones), 1, 65535))
        counts[odd, tree, node][b] += 2
        return b

    out = bytearray()
    while len(out) < n:
        node = 1
        for _ in range(5):
            node = 2 * node + choose(0, node, 1)
        length = node - 32
        x = int(length > 0)
        plain = max(length - 8, 0)
        for _ in range(length - 1 - plain):
            x = 2 * x + choose(length, x, 2 * pow2(x))
        x = x << plain | decoder.plain(plain)
        while x > 127:
            out.append(x & 127 | 128)
            x >>= 7
        out.append(x)
        odd = int(lists and length > 0 and not odd)
    return bytes(out)
