"""The names and bases of records, beside Biopython."""

import io
import warnings
from pathlib import Path

import pytest
from Bio import SeqIO

import ssszip

GENBANK = """\
LOCUS       CHR1                       4 bp    DNA     linear   BCT 01-JAN-2020
ACCESSION   AB000001
{more}VERSION     AB000001.4
ORIGIN
        1 ggat
//
LOCUS       CHR2                       4 bp    DNA     linear   BCT 01-JAN-2020
ACCESSION   AB000009
ORIGIN
        1 ccta
//
""".format(more="            AB000002\n" * 30)
EMBL = """\
ID   X00001; SV 2; linear; DNA; STD; PLN; 4 BP.
AC   X00001; X00002;
SQ   Sequence 4 BP;
     ttga                                                                    4
//
"""
FASTA = ">a|b one\nGG\nA\n>  c\ttwo\nTT\n\n>d:1-2\nC C\n"


def archive_of(text: str, folder: Path) -> ssszip.Archive:
    (folder / "a.sssz").write_bytes(ssszip.compress(text.encode()))
    return ssszip.Archive(folder / "a.sssz")


@pytest.mark.parametrize("kind, text", [("genbank", GENBANK), ("embl", EMBL), ("fasta", FASTA)])
def test_a_record_goes_by_the_names_that_biopython_gives(
    kind: str, text: str, tmp_path: Path
) -> None:
    records = list(SeqIO.parse(io.StringIO(text), kind))
    with archive_of(text, tmp_path) as archive:
        assert archive.references == [record.name for record in records]
        for record in records:
            assert record.id in archive
            assert record.id.encode() in archive
            assert archive[record.id] == archive[record.name] == str(record.seq)
        assert "absent" not in archive
        assert None not in archive


def test_what_cannot_be_bases_is_warned_of(tmp_path: Path) -> None:
    with archive_of(">empty\n>odd\nGG12\n", tmp_path) as archive:
        with pytest.warns(UserWarning, match="has no sequence"):
            assert archive["empty"] == ""
        with pytest.warns(UserWarning, match="cannot be a base"):
            assert archive["odd"] == "GG12"
        with warnings.catch_warnings(action="error"):
            assert archive.fetch("odd", 0, 2) == "GG"
