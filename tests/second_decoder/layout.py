"""Section 4: the layout, from the texts of four lanes to content.

The texts need the anchors, so all operations are read before any is made.
"""

from dataclasses import dataclass, replace

from conventions import Damaged, Reader, require
from notes import NotesMaker
from operations import (
    LONGEST_OPERATION,
    Header,
    Lines,
    Padding,
    Verbatim,
    cut_lines,
    make_basic,
    make_lines,
    read_ending,
    read_even_lines,
)

BASES, BYTES, NOTES, RESIDUES = range(4)
LANES = range(4)
RECORD_OPENERS = b">", b"LOCUS  ", b"ID   "
TO_RESIDUES, NUMBERED_BEFORE, NUMBERED_AFTER, UNEVEN = 4, 12, 16, 20


@dataclass
class LaneLines:
    lines: Lines
    lane: int
    # The prefix that says how the lines are cut, if there is one, and its fields.
    form: int | None = None
    first: int = 0
    odd_ending: bytes = b""
    break_marks: bytes = b""


@dataclass
class Notes:
    style: int
    content_length: int
    notes: int
    residues: int
    steps: bytes


Operation = Verbatim | Header | Padding | LaneLines | Notes


def read_layout(
    shapes: Reader, counts: Reader, marks: Reader, headers: Reader, steps: Reader
) -> list[Operation]:
    operations: list[Operation] = []
    while shapes.left():
        tag = shapes.byte()
        if tag == 0:
            operations.append(Verbatim(counts.v()))
        elif tag in (1, 5, 9, 13):
            header = Header(headers.until(ord("\n")), read_ending(tag, shapes))
            require(header.line.startswith(RECORD_OPENERS) == bool(tag & 8), "a header's tag lies")
            operations.append(header)
        elif tag == 3:
            operations.append(Padding())
        elif tag == 8:
            style = shapes.byte()
            require(style < 16, "notes have an unknown style")
            sizes = counts.v(LONGEST_OPERATION), counts.v(2**24), counts.v(2**21)
            operations.append(Notes(style, *sizes, steps.until(0)))
        else:
            operations.append(read_lines(tag, shapes, counts, marks))
    for stream in counts, marks, headers, steps:
        stream.finish()
    return operations


def read_lines(tag: int, shapes: Reader, counts: Reader, marks: Reader) -> LaneLines:
    lane, form, first, odd_ending = BASES, None, 0, b""
    if tag == TO_RESIDUES:
        lane, tag = RESIDUES, shapes.byte()
    if tag in (NUMBERED_BEFORE, NUMBERED_AFTER):
        form, first, tag = tag, counts.v(), shapes.byte()
    elif tag == UNEVEN:
        form, odd_ending, tag = tag, shapes.v_bytes(127), shapes.byte()
    if tag & 3 != 2:
        raise Damaged(f"the layout has the tag {tag}")
    lines = read_even_lines(tag, shapes, counts, marks)
    if form in (NUMBERED_BEFORE, NUMBERED_AFTER):
        fits = lines.takes > 0 and first + lines.takes < 10**9
        require(lines.width == 60 and not tag & 128 and fits, "these lines cannot be numbered")
    break_marks = marks.until(0) if form == UNEVEN else b""
    return LaneLines(lines, lane, form, first, odd_ending, break_marks)


def find_anchors(operations: list[Operation]) -> list[list[int]]:
    """For each lane, the anchors as positions in the frame's own text."""
    anchors: list[list[int]] = [[] for _ in LANES]
    positions = [0 for _ in LANES]
    is_open = False
    for operation in operations:
        match operation:
            case Header(line) if line.startswith(RECORD_OPENERS):
                is_open = True
            case Notes():
                positions[RESIDUES] += operation.residues
            case LaneLines(lines, lane) if lines.takes:
                spacing = 32 if lane == RESIDUES else 256
                if is_open and (
                    not anchors[lane] or positions[lane] - anchors[lane][-1] >= spacing
                ):
                    anchors[lane].append(positions[lane])
                is_open = False
                positions[lane] += lines.takes
    return anchors


def apply_layout(
    operations: list[Operation], texts: list[bytes], offset: int, content_length: int
) -> bytes:
    lanes = [Reader(text, "the text of a lane") for text in texts]
    content = bytearray()
    for operation in operations:
        made = make(operation, lanes, offset + len(content))
        require(1 <= len(made) <= LONGEST_OPERATION, "an operation makes nothing or too much")
        content += made
        require(len(content) <= content_length, "the layout does not fit the content")
    require(len(content) == content_length, "the layout does not fill the content")
    for lane in lanes:
        lane.finish()
    return bytes(content)


def make(operation: Operation, lanes: list[Reader], offset: int) -> bytes:
    match operation:
        case Notes(style, content_length, notes, residues, steps):
            sequence = memoryview(lanes[BASES].data)[lanes[BASES].at :]
            taken = lanes[NOTES].take(notes), lanes[RESIDUES].take(residues)
            return NotesMaker(style, *taken, steps, sequence).make(content_length)
        case LaneLines(lines, lane, form):
            text = lanes[lane].take(lines.takes)
            letters = make_lines(replace(lines, width=None, last_ending=b""), text)
            cut = cut_numbered if form in (NUMBERED_BEFORE, NUMBERED_AFTER) else cut_uneven
            return cut(operation, letters) + lines.last_ending
        case _:
            return make_basic(operation, lanes[BYTES].take(operation.takes), offset)


def cut_uneven(operation: LaneLines, letters: bytes) -> bytes:
    """Even lines are those without break marks."""
    rest, marks = Reader(letters, "uneven lines"), Reader(operation.break_marks, "a break mark")
    stretches = []
    while marks.left():
        stretches.append(rest.take(marks.v(2**21) * (operation.lines.width or 1)))
        require(rest.left(), "nothing follows a break")
    stretches.append(rest.rest())
    return operation.odd_ending.join(cut_lines(operation.lines, part) for part in stretches)


def cut_numbered(operation: LaneLines, letters: bytes) -> bytes:
    made = []
    for at in range(0, len(letters), 60):
        line = letters[at : at + 60]
        groups = b"".join(b" " + line[group : group + 10] for group in range(0, len(line), 10))
        p = operation.first + at
        if operation.form == NUMBERED_BEFORE:
            made.append(b"%9d" % p + groups)
        else:
            made.append((b" " * 4 + groups).ljust(70) + b"%10d" % (p + len(line) - 1))
    return operation.lines.inner_ending.join(made)
