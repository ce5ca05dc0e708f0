"""Section 16: the backend `pairs`."""

from bisect import bisect_left

from bwt_slices import decode_slices
from conventions import Reader, require


def decode_pairs(coded: Reader, n: int) -> bytes:
    require(n >= 2, "a blob is too short for pairs")
    a, b = coded.take(2)
    column = decode_slices(coded, n)
    pairs = sorted(256 * x + y for x, y in zip(column, sorted(column), strict=True))
    next_row = [bisect_left(pairs, pair) for pair in range(65536)]
    out = bytearray(n)
    for at in reversed(range(n)):
        row = next_row[256 * a + b]
        require(row < n, "a pair leads beyond the column")
        out[at] = column[row]
        next_row[256 * a + b] += 1
        a, b = out[at], a
    return bytes(out)
