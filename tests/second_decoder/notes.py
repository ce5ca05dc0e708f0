"""Section 5: the notes operation, which makes annotation from its codes."""

import re
from collections import defaultdict
from typing import NamedTuple

from conventions import Damaged, Reader, require
from listed_names import NAMES
from translations import read_location, splice, translate

GENBANK, EMBL, GFF3, GTF = range(4)
LIMIT = 10**18


def fnv(data: bytes) -> int:
    h = 0x811C9DC5
    for b in data:
        h = (h ^ b) * 0x01000193 % 2**32
    return h


class Numeral(NamedTuple):
    value: int
    width: int


class Stem(NamedTuple):
    key: int
    last: Numeral
    earlier: Numeral


class NotesMaker:
    """The state of one operation, under the specification's names."""

    def __init__(
        self, style: int, notes: bytes, residues: bytes, steps: bytes, sequence: memoryview
    ) -> None:
        self.notes = Reader(notes, "the notes")
        self.residues = Reader(residues, "the residues")
        self.steps = Reader(steps, "the steps")
        self.sequence = sequence
        self.syntax = style & 3
        self.capitals = bool(style & 8)
        self.ending = b"\r\n" if style & 4 else b"\n"
        self.margin = (b" " * 5, b"FT   ", b"", b"")[self.syntax]
        self.indent = self.ending + self.margin.ljust(21)
        self.assign = b" " if self.syntax == GTF else b"="

        self.made = bytearray()
        self.value_start = self.field = self.kind = 0
        self.latest: defaultdict[int, bytes] = defaultdict(bytes)
        self.favourite: defaultdict[tuple[int, int], bytes] = defaultdict(bytes)
        self.values: list[bytes] = []
        self.kinds = [0]
        self.stems: list[Stem] = []
        self.successors = [0] * 1021
        self.previous = self.start = self.table = self.shift = 0
        self.width = 58
        self.awaits = self.may_translate = False

    def make(self, length: int) -> bytes:
        while self.notes.left():
            self.follow(self.notes.byte(), length - len(self.made))
            require(len(self.made) <= length, "notes make too much")
        require(len(self.made) == length, "notes make too little")
        self.residues.finish()
        self.steps.finish()
        return bytes(self.made)

    def value(self) -> bytes:
        return bytes(self.made[self.value_start :])

    def lead(self) -> bytes:
        if self.made.endswith(b"\t"):
            return b""
        return {GFF3: b";", GTF: b"; "}.get(self.syntax, self.indent + b"/")

    def cased(self, word: bytes) -> bytes:
        return word.upper() if self.capitals else word

    def turn(self, separator: bytes, next_field: int) -> None:
        if self.field != 0:
            self.latest[self.field] = self.value()
            if len(self.values) < 32:
                self.values.append(self.value())
        if next_field == 1:
            self.values = []
        self.made += separator
        self.value_start = len(self.made)
        self.field = next_field
        self.awaits = next_field == 3

    def follow(self, code: int, still_to_make: int) -> None:
        match code:
            case _ if 32 <= code <= 127 or code == 9:
                self.made.append(code)
            case 0:
                self.made += self.notes.take(1)
            case 1:
                self.turn(self.margin, 1)
            case 2:
                self.turn(b"\t", 2)
            case 3:
                self.end_kind()
            case 4:
                self.turn(self.lead(), 0)
            case 5:
                self.turn(self.assign, 4 + fnv(self.value()) % 124)
            case 6:
                self.turn(b"", 0)
            case 7:
                self.made += self.indent
            case 8:
                self.made += self.cased(b"complement(")
            case 10:
                self.turn(self.ending, 0)
            case 11:
                self.made += self.latest[self.field]
            case 12:
                self.made += self.values[self.notes.v(len(self.values) - 1)]
            case 13:
                self.made += self.favourite[self.kind, self.field]
            case 14:
                self.favourite[self.kind, self.field] = self.value()
            case 15 | 16 | 17 | 18:
                self.number(code)
            case 19 | 20 | 21 | 22 | 23:
                self.coordinate(code)
            case 24:
                self.table = self.notes.v()
                self.width = self.notes.v(2**21)
                self.shift = self.notes.z()
                require(self.width >= 15, "notes are too narrow")
            case 25:
                require(self.may_translate and self.field != 3, "a translation is out of place")
                self.may_translate = False
                exons = read_location(self.latest[3])
                bases = splice(exons, self.sequence, self.shift, 3 * still_to_make + 11)
                self.wrap(translate(bases, self.table, self.notes))
            case 26:
                self.wrap(self.residues.take(self.notes.v()))
            case _ if code in NAMES:
                self.turn(self.lead() + self.cased(NAMES[code]) + self.assign, code)
            case _:
                raise Damaged(f"the notes have the code {code}")

    def end_kind(self) -> None:
        key = fnv(self.value())
        if key not in self.kinds and len(self.kinds) < 24:
            self.kinds.append(key)
        self.kind = self.kinds.index(key) if key in self.kinds else len(self.kinds) - 1
        self.may_translate = True
        blanks = b" " * max(16 - len(self.value()), 0)
        self.turn(blanks if self.syntax in (GENBANK, EMBL) else b"\t", 3)

    def number(self, code: int) -> None:
        stem = re.split(rb"\W", self.value()[-32:])[-1]
        key = fnv(stem) if stem else fnv(self.value()[:4]) ^ self.field
        entry = next((entry for entry in self.stems if entry.key == key), None)
        if code == 15:
            ahead = self.notes.peek(19)
            digits = self.notes.take(len(ahead) - len(ahead.lstrip(b"0123456789")))
            require(1 <= len(digits) <= 18, "a number has no digits or too many")
            x = Numeral(int(digits), len(digits) if digits.startswith(b"0") else 1)
        elif entry is None:
            raise Damaged("a number refers to none")
        elif code == 17:
            x = entry.earlier
        else:
            x = Numeral(entry.last.value + (self.steps.z() if code == 18 else 0), entry.last.width)
            require(0 <= x.value < LIMIT, "a number is out of range")

        if entry is None:
            del self.stems[31:]
            earlier = x
        else:
            self.stems.remove(entry)
            earlier = entry.last if entry.last.value != x.value else entry.earlier
        self.stems.insert(0, Stem(key, x, earlier))
        self.made += b"%0*d" % (x.width, x.value)

    def coordinate(self, code: int) -> None:
        if code == 19:
            c = self.previous + self.notes.z()
        elif code == 20:
            c = self.previous + 3 * self.notes.v() + 2
        elif code == 21:
            c = self.successors[self.previous % 1021]
        else:
            c = self.start + (self.notes.v() if code == 23 else 0)
        require(0 <= c < LIMIT, "a coordinate is out of range")
        self.made += b"%d" % c
        if code != 23:
            self.successors[self.previous % 1021] = c
            self.previous = c
            if self.awaits:
                self.start = c
                self.awaits = False

    def wrap(self, letters: bytes) -> None:
        self.made += letters[: self.width - 14]
        for at in range(self.width - 14, len(letters), self.width):
            self.made += self.indent + letters[at : at + self.width]
