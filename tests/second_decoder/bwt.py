"""Section 16: the form of the backends `bwt` and `bwt-strong`, and the inverse."""

from bwt_slices import decode_slices
from bwt_stripes import decode_stripes
from conventions import Reader, pow2, require


def decode_bwt(coded: Reader, n: int, strong: bool) -> bytes:
    if n == 0:
        coded.finish()
        return b""
    stride = max(pow2(n) // 64, 65536)
    chains = (n + stride - 1) // stride
    pieces = 2 if chains >= 16 else 1
    rows = n + pieces

    starts = [coded.v(rows - 1) for _ in range(chains)]
    holes = {starts[0], starts[chains // 2]} if pieces == 2 else {starts[0]}
    require(len(holes) == pieces, "two pieces start in the same row")
    in_stripes = strong and n >= 65536 and coded.v(1) == 1
    column = decode_stripes(coded, rows, holes) if in_stripes else decode_slices(coded, rows)

    order = sorted((row for row in range(rows) if row not in holes), key=column.__getitem__)
    initial = [0] * pieces + [column[row] for row in order]
    successor = [0] * pieces + order
    output = bytearray()
    for row in starts:
        for _ in range(min(stride, n - len(output))):
            output.append(initial[row])
            row = successor[row]
    return bytes(output)
