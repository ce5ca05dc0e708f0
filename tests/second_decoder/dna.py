"""Section 15: the form of the backends `dna` and `dna-strong`, and the model of `dna`."""

from collections import defaultdict

from conventions import Reader, log2, require
from dna_strong import StrongDnaModel
from entropy import RangeDecoder

PACKED, MODELLED = 0, 1
LETTERS = bytes.maketrans(bytes(range(4)), b"ACGT")


def decode_dna(stretches: bytes, others: bytes, coded: Reader, n: int, strong: bool) -> bytes:
    """`coded` holds the mode and the bases."""
    m = n - len(others)
    mode = coded.byte()
    require(mode in (PACKED, MODELLED), f"a dna blob has the mode {mode}")
    if mode == PACKED:
        bases = unpack(coded.rest(), m)
    else:
        model = (StrongDnaModel if strong else DnaModel)(RangeDecoder(coded.rest()), m)
        bases = bytes(model.base() for _ in range(m))
    return merge(
        Reader(stretches, "the list of stretches"),
        Reader(bases.translate(LETTERS), "the list of bases"),
        Reader(others, "the list of other bytes"),
    )


def unpack(packed: bytes, m: int) -> bytes:
    require(len(packed) == (m + 3) // 4, "packed bases have the wrong length")
    return bytes(packed[i // 4] >> 2 * (i % 4) & 3 for i in range(m))


def merge(stretches: Reader, bases: Reader, others: Reader) -> bytes:
    output = bytearray()
    while stretches.left():
        output += bases.take(stretches.v())
        output += others.take(stretches.v())
    others.finish()
    return bytes(output) + bases.rest()


class DnaModel:
    def __init__(self, decoder: RangeDecoder, m: int) -> None:
        self.decoder = decoder
        self.order = min(log2(max(m >> 9, 4)) // 2, 7)
        self.context = 0
        self.bounds: defaultdict[int, list[int]] = defaultdict(lambda: [1 << 28, 2 << 28, 3 << 28])
        self.seen: defaultdict[int, int] = defaultdict(int)

    def base(self) -> int:
        bounds, seen = self.bounds[self.context], self.seen[self.context]
        base = self.decoder.quad([bound >> 14 for bound in bounds])
        for i in range(3):
            target = (i + 1 << 20) if i < base else 2**30 - (3 - i << 20)
            bounds[i] += (target - bounds[i] >> 16) * (65536 // (seen + 8))
        self.seen[self.context] = min(seen + 1, 1023)
        self.context = (self.context << 2 | base) % 4**self.order
        return base
