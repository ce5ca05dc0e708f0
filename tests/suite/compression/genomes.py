"""Writes annotated genomes with Biopython, and reads records with it.

usage: genomes.py write FOLDER     makes the files below
       genomes.py read FILE FORMAT prints each record's name, id and sequence

genomes.gb, genomes.embl  a genome for each genetic code, with every kind of location
bare.gb, bare.embl        the same without their translations
genomes.fa                their sequences
"""

# Biopython annotates only some of its functions.
# mypy: disable-error-code="no-untyped-call"

import random
import sys
from pathlib import Path

from Bio import SeqIO
from Bio.Data import CodonTable
from Bio.Seq import Seq
from Bio.SeqFeature import (
    AfterPosition,
    BeforePosition,
    CompoundLocation,
    SeqFeature,
    SimpleLocation,
)
from Bio.SeqRecord import SeqRecord

GENES = 24
GENE_ROOM = 700


def location_of(gene: int, start: int) -> SimpleLocation | CompoundLocation:
    """In turn whole, partial and spliced, on either strand."""
    strand = 1 if gene % 2 else -1
    end = start + 600 + gene
    if gene % 3 == 0:
        return SimpleLocation(start, end, strand)
    if gene % 3 == 1:
        return SimpleLocation(BeforePosition(start), AfterPosition(end), strand)
    exons = [SimpleLocation(at, at + 61, strand) for at in range(start, end - 61, 70)]
    return CompoundLocation(exons[::strand])


def genome(table: int, translated: bool) -> SeqRecord:
    dice = random.Random(table)
    bases = Seq("".join(dice.choices("ACGT", k=GENES * GENE_ROOM + table)))
    record = SeqRecord(bases, id=f"AB{table:06}.2", name=f"LOC{table}", description="a genome")
    record.annotations["molecule_type"] = "DNA"
    for gene in range(GENES):
        location = location_of(gene, gene * GENE_ROOM)
        frame = gene // 8
        coding = location.extract(bases)[frame:]
        qualifiers = {
            "locus_tag": [f"T{table}_{5 * gene:05}"],
            "codon_start": [str(frame + 1)],
            "transl_table": [str(table)],
        }
        if translated:
            qualifiers["translation"] = [str(coding[: len(coding) // 3 * 3].translate(table))]
        record.features.append(SeqFeature(location, type="CDS", qualifiers=qualifiers))
    return record


def write(folder: Path) -> None:
    for stem, translated in [("genomes", True), ("bare", False)]:
        records = [genome(table, translated) for table in CodonTable.unambiguous_dna_by_id]
        SeqIO.write(records, folder / f"{stem}.gb", "genbank")
        SeqIO.write(records, folder / f"{stem}.embl", "embl")
    SeqIO.write(records, folder / "genomes.fa", "fasta")


def read(path: str, file_format: str) -> None:
    for record in SeqIO.parse(path, file_format):
        print(record.name, record.id, record.seq)


if __name__ == "__main__":
    if sys.argv[1] == "write":
        write(Path(sys.argv[2]))
    else:
        read(sys.argv[2], sys.argv[3])
