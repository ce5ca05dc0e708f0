//! Splits one chunk: hands each of its parts to the split that understands it.
//!
//! The FASTA split reads every line that may matter, and stops where annotation starts. Content
//! in which a glance finds neither sequence nor annotation is spared that, and kept as bytes.

use super::cut::{Carry, cut_point};
use super::file_format::{Annotation, AnnotationSplitter};
use super::ops::{MAX_OP_CONTENT, Split, Syntax, TAR_BLOCK};
use super::{fasta, flat, table};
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
    let with_splitter = |annotation: &'static Annotation| (annotation, (annotation.new_splitter)());
    let annotations = table::annotations(place.format).map(with_splitter).collect();
    let mut splitter = ChunkSplitter { format: place.format, annotations, out };
    let mut start = 0;
    let mut carry = place.carry;
    for &end in place.file_starts.iter().chain([&chunk.len()]) {
        splitter.split_file(&chunk[start..end], place.offset + start, std::mem::take(&mut carry));
        start = end;
    }
}

struct ChunkSplitter<'a> {
    format: Format,
    /// The splits of annotation that the format allows.
    annotations: Vec<(&'static Annotation, AnnotationSplitter)>,
    out: &'a mut Split,
}

impl ChunkSplitter<'_> {
    /// Splits what the chunk has of one file, which starts `offset` bytes into the segment.
    fn split_file(&mut self, content: &[u8], offset: usize, carry: Carry) {
        if self.format == Format::Raw {
            return self.out.push_verbatim(content);
        }
        let within = carry.within_record.or_else(|| self.flat_without_opening(content));
        let mut at =
            within.map_or(0, |syntax| flat::split_rest_of_record(content, syntax, self.out));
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
        is_allowed.then(|| flat::syntax_within_record(content))?
    }

    fn is_worth_reading(&self, window: &[u8]) -> bool {
        let mut annotations = self.annotations.iter().map(|(annotation, _)| annotation);
        self.format != Format::Auto
            || annotations.clone().any(|annotation| (annotation.starts)(window))
            || fasta::may_hold_sequence(window)
            || annotations.any(|annotation| (annotation.may_occur_in)(window))
    }

    /// Splits the annotation that `content` starts with, if any. Returns its length.
    fn split_annotation(&mut self, content: &[u8]) -> usize {
        let starting =
            self.annotations.iter_mut().find(|(annotation, _)| (annotation.starts)(content));
        starting.map_or(0, |(_, split)| split(content, self.out))
    }

    /// Splits `window` up to the next annotation after its first line. Returns how far that is.
    fn split_lines(&mut self, window: &[u8], offset: usize) -> usize {
        let format = self.format;
        let before = self.out.lens();
        let stops_at =
            |rest: &[u8]| self.annotations.iter().any(|(annotation, _)| (annotation.starts)(rest));
        let others = fasta::OtherFormats {
            claim: |line| table::NameLine::of(line).is_some() || table::is_owned_line(line),
            opening_within: flat::opening_within,
        };
        let done = fasta::split_lines(window, offset, format, &stops_at, others, self.out);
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
