//! FASTQ, which is recognised but has no split. Its reads are no records.

use super::fasta::is_residues;
use super::file_format::FileFormat;
use super::line::telling_lines;

pub static FORMAT: FileFormat = FileFormat {
    suffixes: &["fq", "fastq"],
    recognises,
    owns_line: |_| false,
    annotation: None,
    records: &[],
};

/// Whether `line` starts as the name of a read does, or as the header of SAM.
pub fn is_header(line: &[u8]) -> bool {
    line.starts_with(b"@")
}

fn recognises(head: &[u8]) -> bool {
    let mut lines = telling_lines(head);
    lines.next().is_some_and(is_header)
        && lines.next().is_some_and(is_residues)
        && lines.next().is_none_or(|line| line.starts_with(b"+"))
}
