"""Section 2: an archive as segments of format 1 and series of format 2."""

from collections.abc import Iterator, Sequence

from xxhash import xxh3_64

from blocks import END, FRAME, INDEX, MAGIC, Blocks, read_index_page
from conventions import Reader, require
from frames import Chain, decode_frame
from series import Lineage, decode_series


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


def decode_segment(blocks: Blocks, chain: Chain) -> Iterator[bytes]:
    length, checksum = 0, xxh3_64()
    kind, payload = blocks.next_required()
    while kind == FRAME:
        content = decode_frame(payload, chain, length)
        length += len(content)
        checksum.update(content)
        yield content
        kind, payload = blocks.next_required()
    if kind == INDEX:
        require(read_index_page(payload) == length, "the index does not add up to the segment")
        payload.finish()
        kind, payload = blocks.next_required()
    require(kind == END, "a block is out of place")
    require(payload.v() == length, "the frames do not add up to the segment's length")
    require(payload.u64() == checksum.intdigest(), "the content fails its checksum")
    payload.finish()
