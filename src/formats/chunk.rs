//! Splits one chunk: hands each of its parts to the split that understands it.
//!
//! The FASTA split reads every line that may matter, and stops where annotation starts. Content
//! in which a glance finds neither sequence nor annotation is spared that, and kept as bytes.

use memchr::memmem;

use super::cut::{Carry, SAMPLE_LEN, cut_point};
use super::flat::{self, FlatSplitter};
use super::line::first_line;
use super::ops::{MAX_OP_CONTENT, Split, Syntax, TAR_BLOCK};
use super::{fasta, gff};
use crate::support::options::Format;

/// Lines are taken for FASTA if one byte in this many is sequence in a record.
const MIN_SEQUENCE_SHARE: usize = 32;
/// So little before annotation is a tar header or a few blank lines, which that split knows too.
const MAX_PRELUDE: usize = 8 * TAR_BLOCK;

/// Where a chunk lies, and how it is to be read.
#[derive(Clone, Copy, Debug)]
pub struct ChunkPlace<'a> {
    /// The content of the segment before the chunk.
    pub offset: usize,
    /// Where files start within the chunk, rising. No operation spans such a place.
    pub file_starts: &'a [usize],
    pub carry: Carry,
    pub format: Format,
}

/// Replaces what `out` holds with the texts and the layout of `chunk`.
pub fn split(chunk: &[u8], place: ChunkPlace, out: &mut Split) {
    out.truncate(Default::default());
    let mut splitter = ChunkSplitter { format: place.format, flat: FlatSplitter::default(), out };
    let mut start = 0;
    let mut carry = place.carry;
    for &end in place.file_starts.iter().chain([&chunk.len()]) {
        splitter.split_file(&chunk[start..end], place.offset + start, std::mem::take(&mut carry));
        start = end;
    }
}

/// A kind of annotation that starts at some line.
#[derive(Clone, Copy)]
enum Annotation {
    Flat(Syntax),
    Gff,
}

impl Annotation {
    /// The kind that `content` starts with, among those that `format` allows.
    #[inline]
    fn starting(content: &[u8], format: Format) -> Option<Self> {
        let flat = || flat::starting_syntax(content).map(Self::Flat);
        let gff = || gff::starts_gff(content).then_some(Self::Gff);
        match format {
            Format::Auto => flat().or_else(gff),
            Format::GenBank => flat(),
            Format::Gff => gff(),
            Format::Fasta | Format::Protein | Format::Raw => None,
        }
    }
}

struct ChunkSplitter<'a> {
    format: Format,
    flat: FlatSplitter,
    out: &'a mut Split,
}

impl ChunkSplitter<'_> {
    /// Splits what the chunk has of one file, which starts `offset` bytes into the segment.
    fn split_file(&mut self, content: &[u8], offset: usize, carry: Carry) {
        if self.format == Format::Raw {
            return self.out.push_verbatim(content);
        }
        let within = carry.within_record.or_else(|| self.flat_without_opening(content));
        let mut at = within.map_or(0, |syntax| self.flat.split_record(content, syntax, self.out));
        while at < content.len() {
            // A window fits one operation, but annotation that starts in it may run on.
            let end = match content.get(at..at + MAX_OP_CONTENT + 1) {
                Some(more) => at + cut_point(&more[..MAX_OP_CONTENT]),
                None => content.len(),
            };
            if !self.is_worth_reading(&content[at..end]) {
                self.out.push_verbatim(&content[at..end]);
                at = end;
            }
            while at < end {
                at += match self.split_annotation(&content[at..]) {
                    0 => self.split_lines(&content[at..end], offset + at),
                    len => len,
                };
            }
        }
    }

    /// The syntax of `content`, if it starts amid the features or the sequence of a flat file.
    fn flat_without_opening(&self, content: &[u8]) -> Option<Syntax> {
        let is_allowed = matches!(self.format, Format::Auto | Format::GenBank);
        let has_opening = flat::starting_syntax(content).is_some();
        let sample = &content[..content.len().min(SAMPLE_LEN)];
        flat::looks_flat(sample).filter(|_| is_allowed && !has_opening)
    }

    fn is_worth_reading(&self, window: &[u8]) -> bool {
        self.format != Format::Auto
            || Annotation::starting(window, self.format).is_some()
            || fasta::may_hold_sequence(window)
            || may_hold_annotation(window)
    }

    /// Splits the annotation that `content` starts with, if any. Returns its length.
    fn split_annotation(&mut self, content: &[u8]) -> usize {
        match Annotation::starting(content, self.format) {
            Some(Annotation::Flat(syntax)) => self.flat.split_record(content, syntax, self.out),
            Some(Annotation::Gff) => gff::split_rows(content, self.out),
            None => 0,
        }
    }

    /// Splits `window` up to the next annotation after its first line. Returns how far that is.
    fn split_lines(&mut self, window: &[u8], offset: usize) -> usize {
        let format = self.format;
        let before = self.out.lens();
        let stops_at = |rest: &[u8]| Annotation::starting(rest, format).is_some();
        let done = fasta::split_lines(window, offset, format, &stops_at, self.out);
        let is_prelude = done.len < window.len() && done.len <= MAX_PRELUDE;
        let is_fasta = matches!(format, Format::Fasta | Format::Protein)
            || done.sequence_len * MIN_SEQUENCE_SHARE >= done.len;
        if !is_fasta && !is_prelude {
            self.out.truncate(before);
            self.out.push_verbatim(&window[..done.len]);
        }
        done.len
    }
}

/// Whether a file of annotation starts in `window`, or some places in it are rows of GFF.
fn may_hold_annotation(window: &[u8]) -> bool {
    const PLACES: usize = 64;
    let has_row = |place: &[u8]| {
        let place = &place[..place.len().min(SAMPLE_LEN)];
        gff::starts_gff(&place[first_line(place).len()..])
    };
    let openings: [&[u8]; 3] = [b"LOCUS       ", b"\nSQ   Sequence", gff::PRAGMA];
    window.chunks(SAMPLE_LEN.max(window.len() / PLACES)).any(has_row)
        || openings.iter().any(|opening| memmem::find(window, opening).is_some())
}
