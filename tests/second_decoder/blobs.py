"""Section 3: blobs, and the choice of their backend."""

import zstandard

from amino import decode_amino
from branches import LAST_MACHINE
from bwt import decode_bwt
from byte_models import decode_lines, decode_mixed
from cm import decode_cm
from conventions import Damaged, Reader, Unsupported, require
from dna import decode_dna
from number_model import decode_numbers
from pairs import decode_pairs
from patterns import decode_patterns

STORED, ZSTD, BWT, BWT_STRONG, BSC, DNA, DNA_STRONG, MIXED, LINES = range(9)
AMINO, PATTERNS, NUMBERS, CM, BRANCHES, PAIRS, PARTS = range(9, 16)
USUAL = frozenset(range(PARTS + 1)) - {CM, BRANCHES}
FOR_LITERALS = USUAL | {CM}
WITHIN_DNA = USUAL - {DNA, DNA_STRONG}
WITHIN_PATTERNS = frozenset({STORED, BWT, LINES, MIXED})
WITHIN_PARTS = frozenset({BWT, PAIRS})
LONGEST_BLOB = 2**27


def read_blob(
    source: Reader, longest: int = LONGEST_BLOB, allowed: frozenset[int] = USUAL
) -> bytes:
    backend = read_backend(source, allowed)
    n = source.v(min(longest, LONGEST_BLOB))
    return decode_exactly(backend, Reader(source.v_bytes(), "a blob"), n)


def read_branches(source: Reader, longest: int) -> tuple[int, bytes]:
    """Returns the machine of a blob with the backend `branches`, and its filtered bytes."""
    read_backend(source, frozenset({BRANCHES}))
    n = source.v(min(longest, LONGEST_BLOB))
    coded = Reader(source.v_bytes(), "a blob")
    machine = coded.byte()
    require(machine <= LAST_MACHINE, f"branches have the machine {machine}")
    return machine, decode_exactly(read_backend(coded, FOR_LITERALS), coded, n)


def read_backend(source: Reader, allowed: frozenset[int]) -> int:
    backend = source.byte()
    if backend == BSC:
        raise Unsupported("backend bsc, which needs libbsc")
    if backend > PARTS:
        raise Unsupported(f"backend {backend}")
    require(backend in allowed, "a blob has a backend that it may not have there")
    return backend


def decode_exactly(backend: int, coded: Reader, n: int) -> bytes:
    data = decode_blob(backend, coded, n)
    require(len(data) == n, "a blob does not have its stated length")
    return data


def decode_blob(backend: int, coded: Reader, n: int) -> bytes:
    if backend == STORED:
        return coded.rest()
    if backend == ZSTD:
        return decode_zstd(coded.rest())
    if backend in (BWT, BWT_STRONG):
        return decode_bwt(coded, n, strong=backend == BWT_STRONG)
    if backend in (DNA, DNA_STRONG):
        stretches = read_blob(coded, 2 * n, WITHIN_DNA)
        others = read_blob(coded, n, WITHIN_DNA)
        return decode_dna(stretches, others, coded, n, strong=backend == DNA_STRONG)
    if backend == NUMBERS:
        return decode_numbers(coded.rest(), n)
    if backend == AMINO:
        return decode_amino(coded.rest(), n)
    if backend == PATTERNS:
        parts = [Reader(read_blob(coded, 2 * n + 64, WITHIN_PATTERNS), "a part") for _ in range(3)]
        coded.finish()
        spelled, choices, numbers = parts
        return decode_patterns(spelled, choices, numbers, n)
    if backend == CM:
        return decode_cm(coded, n)
    if backend == PAIRS:
        return decode_pairs(coded, n)
    if backend == PARTS:
        return decode_parts(coded, n)
    if backend == MIXED:
        return decode_mixed(coded.rest(), n)
    return decode_lines(coded.rest(), n)


def decode_parts(coded: Reader, n: int) -> bytes:
    data = b""
    while coded.left():
        part = read_blob(coded, n - len(data), WITHIN_PARTS)
        require(len(part) >= 65536, "a part is too short")
        data += part
    return data


def decode_zstd(coded: bytes) -> bytes:
    data = b""
    while coded:
        frame = zstandard.ZstdDecompressor(max_window_size=2**31).decompressobj()
        try:
            data += frame.decompress(coded)
        except zstandard.ZstdError as error:
            raise Damaged(str(error)) from error
        require(frame.eof, "a zstd frame is truncated")
        coded = frame.unused_data
    return data
