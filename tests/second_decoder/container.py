"""Section 2: an archive as a row of series, among which segments of format 1 may stand."""

from collections.abc import Iterator, Sequence

from blocks import MAGIC, Blocks
from conventions import Reader, require
from format1 import decode_segment
from series import Lineage, decode_series
from tokens import Chain


def decode_archive(data: bytes, base_files: Sequence[bytes] = ()) -> Iterator[bytes]:
    """Yields the content, frame by frame."""
    total = 0
    for content in decode_parts(Reader(data, "the archive"), base_files):
        total += len(content)
        require(total <= 2**47, "the content exceeds its limit")
        yield content


def decode_parts(archive: Reader, base_files: Sequence[bytes]) -> Iterator[bytes]:
    require(archive.left(), "the archive is empty")
    chain, check_before = Chain(), None
    lineage = Lineage(base_files)
    while archive.left():
        series_offset = archive.at
        require(archive.take(4) == MAGIC, "a segment does not start with the magic")
        blocks = Blocks(archive)
        start = blocks.start()
        if start.version == 2:
            yield from decode_series(blocks, start, series_offset, lineage)
            check_before = None
        else:
            if start.link is None:
                chain, lineage = Chain(), Lineage(base_files)
            require(start.link in (None, check_before), "a segment does not follow its link")
            yield from decode_segment(blocks, chain)
            check_before = blocks.check
        archive.skip_zeros()
