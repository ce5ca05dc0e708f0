"""What release 2.1.0 promised of ``Archive.locate``."""

from pathlib import Path

import ssszip


def test_locate_keeps_its_keywords_and_fields(tmp_path: Path) -> None:
    path = tmp_path / "a.fa.sssz"
    path.write_bytes(ssszip.compress(b">one\nCCGATTACAGGTT\n"))
    with ssszip.Archive(path) as archive:
        hit = next(archive.locate(queries={"q": "GATTTCAGG"}, mismatches=1, file="a.fa"))
        assert isinstance(hit, ssszip.Hit)
        assert hit == ("a.fa", "one", "q", "+", 2, 11, 1, "GATTACAGG")
        assert (hit.file, hit.record, hit.query, hit.strand) == hit[:4]
        assert (hit.start, hit.end, hit.differences, hit.match) == hit[4:]
        assert [hit.strand for hit in archive.locate("TGTAATC", identity=95.0)] == ["-"]
        assert list(archive.locate(["TGTAATC"], protein=True)) == []
