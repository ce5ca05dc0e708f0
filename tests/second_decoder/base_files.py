"""Section 7: base files, whose texts a chain starts with."""

from collections.abc import Iterator, Sequence
from string import ascii_letters, digits

from blocks import BaseFile
from conventions import MissingBaseFile, crc64
from layout import BASES, BYTES, RESIDUES
from tokens import Chain

LONGEST_PIECE = 65536
IN_SEQUENCES = (ascii_letters + digits + " \t\r\n-.*").encode()
NO_LETTERS = bytes(x for x in range(256) if chr(x) not in ascii_letters)
OPENERS = b">", b"ORIGIN", b"SQ   "
# What `spot` is when it names no lane.
OUTSIDE, OPENED = -1, -2


def find_base_file(base_file: BaseFile, given: Sequence[bytes]) -> bytes:
    for content in given:
        if len(content) == base_file.length and crc64(content) == base_file.crc:
            return content
    name = base_file.name.decode(errors="replace")
    raise MissingBaseFile(
        f"{name!r}, of {base_file.length} bytes with the CRC {base_file.crc:016x}"
    )


def pieces(content: bytes) -> Iterator[bytes]:
    at = 0
    while at < len(content):
        end = content.find(b"\n", at, at + LONGEST_PIECE) + 1 or at + LONGEST_PIECE
        yield content[at:end]
        at = end


def add_base_file(content: bytes, lanes: list[Chain]) -> None:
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
