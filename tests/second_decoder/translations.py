"""Section 5: translations, from a location and the sequence to a protein."""

import re
from functools import cache
from itertools import product
from typing import NamedTuple

from conventions import Damaged, Reader, require

STANDARD = b"FFLLSSSSYY**CC*WLLLLPPPPHHQQRRRRIIIMTTTTNNKKSSRRVVVVAAAADDEEGGGG"
# For each table, the codons that differ, each followed by its amino acid.
DIFFERENCES = {
    2: "AGA* AGG* ATAM TGAW",
    3: "ATAM CTTT CTCT CTAT CTGT TGAW",
    4: "TGAW",
    5: "AGAS AGGS ATAM TGAW",
    6: "TAAQ TAGQ",
    9: "AAAN AGAS AGGS TGAW",
    10: "TGAC",
    12: "CTGS",
    13: "AGAG AGGG ATAM TGAW",
    14: "AAAN AGAS AGGS TAAY TGAW",
    15: "TAGQ",
    16: "TAGL",
    21: "AAAN AGAS AGGS ATAM TGAW",
    22: "TCA* TAGL",
    23: "TTA*",
    24: "AGAS AGGK TGAW",
    25: "TGAG",
    26: "CTGA",
    27: "TAAQ TAGQ TGAW",
    28: "TAAQ TAGQ TGAW",
    29: "TAAY TAGY",
    30: "TAAE TAGE",
    31: "TAAE TAGE TGAW",
    32: "TAGW",
    33: "AGAS AGGK TAAY TGAW",
}
SWAP = bytes.maketrans(b"ATCG", b"TAGC")


class Exon(NamedTuple):
    start: int
    end: int
    backward: bool = False


def read_location(location: bytes) -> list[Exon]:
    exons: list[Exon] = []
    # For each open bracket: the number of exons before it, and whether it is a complement.
    brackets: list[tuple[int, bool]] = []
    after_dot = False
    for found in re.finditer(rb"[0-9]+|[.():]", location):
        word = found[0]
        if word == b".":
            after_dot = True
        elif word == b"(":
            require(len(brackets) < 8, "a location has too many open brackets")
            brackets.append((len(exons), location[: found.start()].endswith((b"t", b"T"))))
        elif word == b")":
            require(brackets, "a location closes no bracket")
            first, is_complement = brackets.pop()
            if is_complement:
                exons[first:] = [Exon(a, b, not back) for a, b, back in reversed(exons[first:])]
        elif word == b":" or len(word) > 18:
            raise Damaged("a location cannot be read")
        elif after_dot:
            after_dot = False
            require(exons and exons[-1].start < int(word), "an exon ends before it starts")
            exons[-1] = exons[-1]._replace(end=int(word))
        else:
            require(int(word) > 0, "an exon starts at 0")
            exons.append(Exon(int(word) - 1, int(word)))
    return exons


def splice(exons: list[Exon], sequence: memoryview, shift: int, most: int) -> bytes:
    require(sum(exon.end - exon.start for exon in exons) <= most, "a translation is too long")
    parts = []
    for start, end, backward in exons:
        require(start + shift >= 0 and end + shift <= len(sequence), "an exon leaves its sequence")
        bases = bytes(sequence[start + shift : end + shift])
        parts.append(bases[::-1].translate(SWAP) if backward else bases)
    return b"".join(parts)


@cache
def genetic_code(table: int) -> dict[bytes, int]:
    """The amino acid of each codon, and of each pair of bases that settles it."""
    code = dict(zip(map(bytes, product(b"TCAG", repeat=3)), STANDARD, strict=True))
    for difference in DIFFERENCES.get(table, "").encode().split():
        code[difference[:3]] = difference[3]
    for pair in map(bytes, product(b"TCAG", repeat=2)):
        acids = {code[pair + bytes([third])] for third in b"TCAG"}
        if len(acids) == 1:
            code[pair] = acids.pop()
    return code


def translate(bases: bytes, table: int, notes: Reader) -> bytes:
    form = notes.byte()
    require(form < 64, "a translation has an unknown form")
    code = genetic_code(table)
    codons = [bases[at : at + 3] for at in range(form & 3, len(bases) - 2, 3)]
    protein = bytearray(code.get(codon) or code.get(codon[:2], ord("X")) for codon in codons)
    protein += b"X"
    del protein[max(len(protein) - (form >> 2 & 3), 0) :]
    if form & 16 and protein:
        protein[0] = ord("M")
    if form & 32:
        for _ in range(notes.v()):
            i = notes.v(len(protein) - 1)
            protein[i] = notes.byte()
    return bytes(protein)
