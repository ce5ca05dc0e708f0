"""Section 2: an archive as members of format 1 and runs of format 2."""

from collections.abc import Iterator, Sequence

from xxhash import xxh3_64

from conventions import Reader, require
from frames import Chain, decode_frame
from records import END, FRAME, INDEX, MAGIC, Records, read_index_page
from runs import Descent, decode_run


def decode_archive(data: bytes, bases: Sequence[bytes] = ()) -> Iterator[bytes]:
    """Yields the content, frame by frame."""
    total = 0
    for content in decode_parts(Reader(data, "the archive"), bases):
        total += len(content)
        require(total <= 2**47, "the content exceeds its limit")
        yield content


def decode_parts(archive: Reader, bases: Sequence[bytes]) -> Iterator[bytes]:
    require(archive.left(), "the archive is empty")
    chain, check_before = Chain(), None
    descent = Descent(bases)
    while archive.left():
        run_offset = archive.at
        require(archive.take(4) == MAGIC, "a member does not start with the magic")
        records = Records(archive)
        start = records.start()
        if start.version == 2:
            yield from decode_run(records, start, run_offset, descent)
            check_before = None
        else:
            if start.link is None:
                chain, descent = Chain(), Descent(bases)
            require(start.link in (None, check_before), "a member does not follow its link")
            yield from decode_member(records, chain)
            check_before = records.check
        archive.skip_zeros()


def decode_member(records: Records, chain: Chain) -> Iterator[bytes]:
    length, checksum = 0, xxh3_64()
    kind, payload = records.next_required()
    while kind == FRAME:
        content = decode_frame(payload, chain, length)
        length += len(content)
        checksum.update(content)
        yield content
        kind, payload = records.next_required()
    if kind == INDEX:
        require(read_index_page(payload) == length, "the index does not add up to the member")
        payload.finish()
        kind, payload = records.next_required()
    require(kind == END, "a record is out of place")
    require(payload.v() == length, "the frames do not add up to the member's length")
    require(payload.u64() == checksum.intdigest(), "the content fails its checksum")
    payload.finish()
