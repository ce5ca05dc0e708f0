"""Section 4: the basic operations, which are verbatim, header, padding and even lines."""

from dataclasses import dataclass

from conventions import Reader, require

LONGEST_OPERATION = 2**21


@dataclass
class Verbatim:
    takes: int


@dataclass
class Header:
    line: bytes
    ending: bytes
    takes: int = 0


@dataclass
class Padding:
    takes: int = 0


@dataclass
class Lines:
    tag: int
    width: int | None
    inner_ending: bytes
    last_ending: bytes
    takes: int
    case_marks: bytes
    gap_marks: bytes


BasicOperation = Verbatim | Header | Padding | Lines


def read_ending(tag: int, shapes: Reader) -> bytes:
    return shapes.v_bytes(127) if tag & 4 else b"\n"


def read_even_lines(tag: int, shapes: Reader, counts: Reader, marks: Reader) -> Lines:
    width, inner_ending = None, b""
    if tag & 8:
        width, inner_ending = shapes.v(LONGEST_OPERATION), read_ending(tag, shapes)
        require(width > 0, "lines have the width 0")
    last_ending = read_ending(tag, shapes)
    takes = counts.v()
    case_marks = marks.until(0) if tag & 64 else b""
    gap_marks = marks.until(0) if tag & 128 else b""
    return Lines(tag, width, inner_ending, last_ending, takes, case_marks, gap_marks)


def make_basic(operation: BasicOperation, text: bytes, offset: int) -> bytes:
    match operation:
        case Verbatim():
            return text
        case Header():
            return operation.line + operation.ending
        case Padding():
            return bytes(512 - offset % 512)
        case Lines():
            return make_lines(operation, text)


def make_lines(lines: Lines, text: bytes) -> bytes:
    if lines.tag & 32:
        text = text.replace(b"T", b"U")
    text = restore_case(text, lines.case_marks, lower=bool(lines.tag & 16))
    text = restore_gaps(text, lines.gap_marks)
    return cut_lines(lines, text) + lines.last_ending


def cut_lines(lines: Lines, text: bytes) -> bytes:
    if not lines.width:
        return text
    cuts = range(0, len(text), lines.width)
    return lines.inner_ending.join(text[cut : cut + lines.width] for cut in cuts)


def restore_case(text: bytes, case_marks: bytes, lower: bool) -> bytes:
    source, marks = Reader(text, "a text with case marks"), Reader(case_marks, "a case mark")
    stretches = []
    while marks.left():
        stretches.append(source.take(marks.v()))
    stretches.append(source.rest())
    for i in range(0 if lower else 1, len(stretches), 2):
        stretches[i] = stretches[i].lower()
    return b"".join(stretches)


def restore_gaps(text: bytes, gap_marks: bytes) -> bytes:
    source, marks = Reader(text, "a text with gap marks"), Reader(gap_marks, "a gap mark")
    result = bytearray()
    while marks.left():
        a, b = marks.v(), marks.v()  # Neither is 0, as the marks hold no zero byte.
        result += source.take(a - 1)
        count = (b - 1) // 3 + 1
        require(len(result) + count <= LONGEST_OPERATION, "an operation makes too much")
        result += (b"-", b".", b"*")[(b - 1) % 3] * count
    return bytes(result) + source.rest()
