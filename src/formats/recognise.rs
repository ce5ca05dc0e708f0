//! Tells from its first bytes whether content is sequence data, which is worth unpacking.

/// How many bytes [`is_sequence_data`] wants to see: room for long headers and comments.
pub const SEQUENCE_HEAD_LEN: usize = 16 << 10;

/// The first words of GenBank, EMBL and GFF files.
const FIRST_WORDS: [&[u8]; 4] = [b"LOCUS ", b"ID   ", b"##gff-version", b"##gtf-version"];
/// The title on the first line of a GenBank release.
const RELEASE_TITLE: &[u8] = b"Genetic Sequence Data Bank";

/// Whether `head` is the start of FASTA, FASTQ, GenBank, EMBL, GFF or GTF.
pub fn is_sequence_data(head: &[u8]) -> bool {
    let head = head.strip_prefix(b"\xef\xbb\xbf").unwrap_or(head).trim_ascii_start();
    if FIRST_WORDS.iter().any(|word| head.starts_with(word)) {
        return true;
    }
    let is_content = |line: &&[u8]| !matches!(line.first(), None | Some(b'#' | b';'));
    let mut lines = head.split(|byte| b"\r\n".contains(byte)).filter(is_content);
    match lines.next() {
        Some([b'>', ..]) => lines.find(|line| line[0] != b'>').is_none_or(is_residues),
        Some([b'@', ..]) => {
            lines.next().is_some_and(is_residues) && lines.next().is_none_or(|line| line[0] == b'+')
        }
        Some(line) => is_feature(line) || line.trim_ascii_end().ends_with(RELEASE_TITLE),
        None => false,
    }
}

fn is_residues(line: &[u8]) -> bool {
    line.trim_ascii().iter().all(|byte| byte.is_ascii_alphabetic() || b"-*.?".contains(byte))
}

/// Whether `line` has the nine columns of GFF, with a start, an end and a strand.
fn is_feature(line: &[u8]) -> bool {
    let is_number = |column: &[u8]| !column.is_empty() && column.iter().all(u8::is_ascii_digit);
    match line.split(|&byte| byte == b'\t').collect::<Vec<_>>()[..] {
        [_, _, _, start, end, _, [b'+' | b'-' | b'.' | b'?'], _, _] => {
            is_number(start) && is_number(end)
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sequence_formats_are_told_from_other_text() {
        for head in [
            ">a\nACGT\n",
            "\u{feff}\r\n;note\r\n>empty\r\n>p one\r\nMKV*\r\n",
            "@read\nACGT\n+\nIIII\n",
            "LOCUS       NC_1",
            "ID   X56734; SV 1",
            "GBBCT1.SEQ          Genetic Sequence Data Bank\n",
            "#!genome-build x\n1\thavana\tgene\t11\t14\t.\t+\t.\tgene_id \"g\";\n",
        ] {
            assert!(is_sequence_data(head.as_bytes()), "{head}");
        }
        for head in ["", "BAM\x01", "> a quote\nand its answer\n", "@echo off\nexit\nrem\n", "a\tb"]
        {
            assert!(!is_sequence_data(head.as_bytes()), "{head}");
        }
    }
}
