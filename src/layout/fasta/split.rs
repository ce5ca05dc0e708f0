//! From one block of content to text and layout.

use super::detect::{self, Word};
use super::layout::{Layout, Lines, MAX_ENDING, MAX_OP_CONTENT, Op, TAR_BLOCK};
use super::normalize::{LetterMarks, normalize};
use crate::support::options::Format;

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
/// A block is taken for FASTA if one byte in this many is a base in a record.
const MIN_BASE_SHARE: usize = 32;
/// Shorter runs of letters that are no bases are taken for words, and not for a protein.
const MIN_RESIDUES: usize = 16;
/// A longer line with a tar header in it holds other things too.
const MAX_TAR_LINE: usize = 8 * TAR_BLOCK;

/// After this many operations with fewer lines than that, a record is taken to be ragged. Its
/// lines then get an operation each, which costs only their lengths.
const MAX_SHORT_OPS: usize = 3;
const MIN_WRAPPED_LINES: usize = 5;

/// The parts of one block. Its buffers can be used again.
#[derive(Default)]
pub struct Split {
    pub layout: Layout<Vec<u8>>,
    text: Vec<u8>,
    is_raw: bool,
}

impl Split {
    /// The text of `block`, which must be the block that was split.
    pub fn text<'a>(&'a self, block: &'a [u8]) -> &'a [u8] {
        if self.is_raw { block } else { &self.text }
    }

    fn clear(&mut self) {
        self.text.clear();
        self.layout.0.iter_mut().for_each(Vec::clear);
    }
}

/// Splits `block`, which starts `offset` bytes into its member's content.
pub fn split(block: &[u8], offset: usize, format: Format, out: &mut Split) {
    debug_assert!(block.len() <= MAX_OP_CONTENT);
    out.clear();
    out.is_raw = format == Format::Raw || format == Format::Auto && !detect::may_hold_bases(block);
    if !out.is_raw {
        let mut splitter = Splitter {
            block,
            offset,
            at: 0,
            out,
            marks: LetterMarks::default(),
            verbatim: 0,
            in_record: true,
            bases: 0,
            short_ops: 0,
        };
        splitter.run();
        out.is_raw = format == Format::Auto && splitter.bases * MIN_BASE_SHARE < block.len();
    }
    if out.is_raw {
        out.clear();
        if !block.is_empty() {
            out.layout.push(Op::Verbatim(block.len()));
        }
    }
}

struct Splitter<'a> {
    block: &'a [u8],
    offset: usize,
    at: usize,
    out: &'a mut Split,
    marks: LetterMarks,
    /// Bytes just before `at` that are in the text but in no operation yet.
    verbatim: usize,
    /// Whether the last line was a header or sequence. In FASTQ it never is before the bases.
    in_record: bool,
    /// Bytes in lines of nucleotides within records.
    bases: usize,
    /// How many operations in a row of this record have had few lines.
    short_ops: usize,
}

impl<'a> Splitter<'a> {
    fn run(&mut self) {
        while self.at < self.block.len() {
            let rest = &self.block[self.at..];
            let word = &rest[..word_len(rest)];
            match detect::classify(word) {
                Word::Nucleotides => {
                    let start = self.at;
                    self.sequence(word.len());
                    self.bases += if self.in_record { self.at - start } else { 0 };
                }
                Word::Residues if self.in_record && word.len() >= MIN_RESIDUES => {
                    self.sequence(word.len())
                }
                _ => self
                    .other_line(&rest[..memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len())]),
            }
        }
        self.end_verbatim();
    }

    /// Takes the line at hand, whose length is `width`, and the lines that are wrapped like it.
    fn sequence(&mut self, width: usize) {
        self.end_verbatim();
        let start = self.out.text.len();
        let ending = self.take_sequence_line(width);
        let (mut len, mut last_ending) = (width, ending);
        let alone = self.short_ops >= MAX_SHORT_OPS && !self.is_wrapped_ahead(width, ending);
        while !alone && len == width && same(last_ending, ending) {
            let rest = &self.block[self.at..];
            len = word_len(&rest[..rest.len().min(width + 1)]);
            // Full lines are the bulk of a file, so they get only a look at their first byte.
            let glance = if len == width { 1 } else { len };
            if len > width || detect::classify(&rest[..glance]) == Word::Other {
                break;
            }
            last_ending = self.take_sequence_line(len);
        }
        let is_short = self.out.text.len() - start < MIN_WRAPPED_LINES * width;
        self.short_ops = if is_short { self.short_ops + 1 } else { 0 };
        let width = if self.out.text.len() - start > width { width } else { 0 };
        let letters = normalize(&mut self.out.text, start, &mut self.marks);
        self.out.layout.push(Op::Lines(Lines { width, ending, last_ending, ..letters }));
    }

    /// Whether enough lines of this form come next to pay for an operation that wraps them.
    fn is_wrapped_ahead(&self, width: usize, ending: &[u8]) -> bool {
        let lines = self.block[self.at..].chunks_exact(width + ending.len());
        let is_alike = |line: &&[u8]| line.ends_with(ending) && word_len(line) == width;
        lines.take(MIN_WRAPPED_LINES).take_while(is_alike).count() == MIN_WRAPPED_LINES
    }

    /// Moves `len` bytes to the text, and returns the ending after them.
    #[inline]
    fn take_sequence_line(&mut self, len: usize) -> &'a [u8] {
        self.out.text.extend_from_slice(&self.block[self.at..][..len]);
        self.at += len;
        self.take_ending()
    }

    #[inline]
    fn take_ending(&mut self) -> &'a [u8] {
        let rest = &self.block[self.at..];
        let len = rest.iter().take(MAX_ENDING).take_while(|&&byte| detect::is_space(byte)).count();
        self.at += len;
        &rest[..len]
    }

    fn other_line(&mut self, line: &'a [u8]) {
        let is_tar =
            line.len() <= MAX_TAR_LINE && line.len() >= TAR_BLOCK && contains(line, b"ustar");
        if line.starts_with(BYTE_ORDER_MARK) {
            self.header(&line[..BYTE_ORDER_MARK.len()]);
        } else if is_tar {
            self.tar_line(line);
        } else if matches!(line, [b'>' | b';', ..]) || self.in_record && is_pax_record(line) {
            self.header(line.trim_ascii_end());
        } else {
            let start = self.at;
            self.at += line.len();
            self.take_ending();
            self.out.text.extend_from_slice(&self.block[start..self.at]);
            self.verbatim += self.at - start;
            self.in_record &= line.trim_ascii().is_empty();
        }
    }

    /// Takes the padding and the tar header from a line. The member's own first line stays.
    fn tar_line(&mut self, mut line: &'a [u8]) {
        let padding = TAR_BLOCK - (self.offset + self.at) % TAR_BLOCK;
        if line[..padding].iter().all(|&byte| byte == 0) {
            self.end_verbatim();
            self.out.layout.push(Op::Padding(padding));
            self.at += padding;
            line = &line[padding..];
        }
        if !line.is_empty() {
            self.header(&line[..memchr::memrchr(0, line).map_or(line.len(), |last| last + 1)]);
        }
    }

    fn header(&mut self, line: &'a [u8]) {
        self.end_verbatim();
        self.at += line.len();
        let ending = self.take_ending();
        self.out.layout.push(Op::Header { line, ending });
        (self.in_record, self.short_ops) = (true, 0);
    }

    fn end_verbatim(&mut self) {
        if self.verbatim > 0 {
            self.out.layout.push(Op::Verbatim(std::mem::take(&mut self.verbatim)));
        }
    }
}

/// Whether `line` is an attribute of a tar member, which starts with its own length.
fn is_pax_record(line: &[u8]) -> bool {
    line.first().is_some_and(u8::is_ascii_digit)
        && line.starts_with(format!("{} ", line.len() + 1).as_bytes())
}

fn contains(line: &[u8], word: &[u8]) -> bool {
    memchr::memmem::find(line, word).is_some()
}

/// Equality for slices of a byte or two, without a call to `memcmp`.
#[inline]
fn same(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a == b)
}

/// The number of bytes before the first blank or control character.
#[inline]
fn word_len(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 255;
    let inside =
        |group: &&[u8; 32]| group.iter().fold(u8::MAX, |least, &byte| least.min(byte)) > b' ';
    let mut len = 32 * bytes.as_chunks().0.iter().take_while(inside).count();
    for word in bytes[len..].as_chunks().0 {
        let word = u64::from_le_bytes(*word);
        // The lowest byte that borrows in the subtraction is the first one below 0x21.
        match word.wrapping_sub(0x21 * ONES) & !word & (0x80 * ONES) {
            0 => len += 8,
            low => return len + low.trailing_zeros() as usize / 8,
        }
    }
    len + bytes[len..].iter().take_while(|&&byte| byte > b' ').count()
}
