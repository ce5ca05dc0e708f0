"""Section 3: blobs, and the choice of their backend."""

import zstandard

from amino import decode_amino
from bwt import decode_bwt
from byte_models import decode_lines, decode_mixed
from conventions import Damaged, Reader, Unsupported, require
from dna import decode_dna
from number_model import decode_numbers
from patterns import decode_patterns

STORED, ZSTD, BWT, BWT_STRONG, BSC, DNA, DNA_STRONG, MIXED, LINES, AMINO, PATTERNS, NUMBERS = range(
    12
)
WITHIN_DNA = frozenset(range(NUMBERS + 1)) - {DNA, DNA_STRONG}
WITHIN_PATTERNS = frozenset({STORED, BWT, LINES, MIXED})
LONGEST_BLOB = 2**27


def read_blob(
    source: Reader, longest: int = LONGEST_BLOB, allowed: frozenset[int] | None = None
) -> bytes:
    backend = source.byte()
    if backend == BSC:
        raise Unsupported("backend bsc, which needs libbsc")
    if backend > NUMBERS:
        raise Unsupported(f"backend {backend}")
    require(allowed is None or backend in allowed, "a blob holds one that it may not")
    n = source.v(min(longest, LONGEST_BLOB))
    data = decode_blob(backend, Reader(source.v_bytes(), "a blob"), n)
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
        runs = read_blob(coded, 2 * n, WITHIN_DNA)
        others = read_blob(coded, n, WITHIN_DNA)
        return decode_dna(runs, others, coded, n, strong=backend == DNA_STRONG)
    if backend == NUMBERS:
        return decode_numbers(coded.rest(), n)
    if backend == AMINO:
        return decode_amino(coded.rest(), n)
    if backend == PATTERNS:
        parts = [Reader(read_blob(coded, 2 * n + 64, WITHIN_PATTERNS), "a part") for _ in range(3)]
        coded.finish()
        spelled, choices, numbers = parts
        return decode_patterns(spelled, choices, numbers, n)
    if backend == MIXED:
        return decode_mixed(coded.rest(), n)
    return decode_lines(coded.rest(), n)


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
