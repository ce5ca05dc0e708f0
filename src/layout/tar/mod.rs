//! Cuts the content into the parts that may each be a FASTA file: its files, and within a tar
//! file its members.

use std::ops::Range;

use crate::layout::fasta::TAR_BLOCK;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The first block of a file, which may turn out to be a tar header.
    Opening,
    /// The rest of a file that is no tar file.
    Rest,
    /// A tar header, and the padding before it.
    TarHeader,
    /// A file in a tar file.
    Member,
    /// The data of any other tar entry, such as a long name.
    Attachment,
}

pub struct Parts {
    files: Vec<Range<u64>>,
    /// The number of the file at hand.
    pub file: usize,
    pub kind: Kind,
    pub range: Range<u64>,
    /// What has been seen of an opening or a tar header.
    seen: Vec<u8>,
}

impl Parts {
    /// `files` lie in a row, and there is at least one.
    pub fn new(files: Vec<Range<u64>>) -> Self {
        let range = 0..files[0].end.min(TAR_BLOCK as u64);
        Self { files, file: 0, kind: Kind::Opening, range, seen: Vec::new() }
    }

    /// Whether the part's bytes must go to [`Parts::see`].
    pub fn is_header(&self) -> bool {
        matches!(self.kind, Kind::Opening | Kind::TarHeader)
    }

    pub fn see(&mut self, bytes: &[u8]) {
        if self.is_header() {
            self.seen.extend_from_slice(bytes);
        }
    }

    /// Takes an opening for that of a plain file, without seeing more of it.
    pub fn rule_out_tar(&mut self) {
        (self.kind, self.range.end) = (Kind::Rest, self.files[self.file].end);
    }

    /// Moves to the next part, which must exist. The rest of a file keeps its opening's start.
    pub fn advance(&mut self) {
        const BLOCK: u64 = TAR_BLOCK as u64;
        let (start, seen) = (self.range.end, std::mem::take(&mut self.seen));
        let file = self.files[self.file].clone();
        let (kind, len) = match seen.last_chunk().and_then(read_header) {
            _ if start == file.end => {
                self.file += 1;
                (Kind::Opening, BLOCK)
            }
            Some(entry) if self.is_header() => entry,
            _ if self.kind == Kind::Opening => return self.rule_out_tar(),
            _ => (Kind::TarHeader, (start - file.start).wrapping_neg() % BLOCK + BLOCK),
        };
        (self.kind, self.range) =
            (kind, start..self.files[self.file].end.min(start.saturating_add(len)));
    }
}

/// The kind and length of the data behind a tar header, if `block` is one.
fn read_header(block: &[u8; TAR_BLOCK]) -> Option<(Kind, u64)> {
    let (size, type_flag, magic) = (&block[124..136], block[156], &block[257..262]);
    let len = match size {
        // GNU's form for 8 GiB and more.
        [0x80, ..] => u64::from_be_bytes(*size.last_chunk()?),
        _ => u64::from_str_radix(str::from_utf8(size).ok()?.trim_matches([' ', '\0']), 8).ok()?,
    };
    let kind = if matches!(type_flag, b'0' | 0) { Kind::Member } else { Kind::Attachment };
    (magic == b"ustar").then_some((kind, len))
}
