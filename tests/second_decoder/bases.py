"""Section 12: bases, whose texts a chain starts with."""

from collections.abc import Iterator, Sequence
from string import ascii_letters, digits

from conventions import MissingBase, crc64
from frames import Chain
from lane_layout import BASES, BYTES, RESIDUES
from records import Base

LONGEST_PIECE = 65536
IN_SEQUENCES = (ascii_letters + digits + " \t\r\n-.*").encode()
NO_LETTERS = bytes(x for x in range(256) if chr(x) not in ascii_letters)
OPENERS = b">", b"ORIGIN", b"SQ   "
# What `spot` is when it names no lane.
OUTSIDE, OPENED = -1, -2


def find_base(base: Base, given: Sequence[bytes]) -> bytes:
    for content in given:
        if len(content) == base.length and crc64(content) == base.crc:
            return content
    name = base.name.decode(errors="replace")
    raise MissingBase(f"{name!r}, of {base.length} bytes with the CRC {base.crc:016x}")


def pieces(content: bytes) -> Iterator[bytes]:
    at = 0
    while at < len(content):
        end = content.find(b"\n", at, at + LONGEST_PIECE) + 1 or at + LONGEST_PIECE
        yield content[at:end]
        at = end


def add_base(content: bytes, lanes: list[Chain]) -> None:
    spot = OUTSIDE
    anchor = None
    for piece in pieces(content):
        if spot == OUTSIDE or piece.translate(None, delete=IN_SEQUENCES):
            lanes[BYTES].text += piece
            line = piece.rpartition(b"\0")[2]
            spot = OPENED if line.startswith(OPENERS) else OUTSIDE
        elif letters := piece.translate(None, delete=NO_LETTERS).upper():
            if spot == OPENED:
                nucleotides = sum(letters.count(x) for x in b"ACGTUN")
                spot = BASES if 4 * nucleotides >= 3 * len(letters) else RESIDUES
                position = len(lanes[BASES].text)
                if spot == BASES and (anchor is None or position - anchor >= 256):
                    anchor = position
                    lanes[BASES].anchors.append(anchor)
            lanes[spot].text += letters.replace(b"U", b"T") if spot == BASES else letters
