//! What a file format tells the rest of the program about itself.
//!
//! The folder of each format fills in one [`FileFormat`], and `table` lists them all.

use super::ops::{Split, Syntax};
use crate::support::options::Format;

pub struct FileFormat {
    /// The suffixes that its files usually have.
    pub suffixes: &'static [&'static str],
    /// Whether a file is of this format, going by its first bytes.
    pub recognises: fn(head: &[u8]) -> bool,
    /// Whether a line can only be of this format, and so ends a FASTA record that is open.
    pub owns_line: fn(line: &[u8]) -> bool,
    /// Its own split. Without one, its lines are left to the split of FASTA.
    pub annotation: Option<Annotation>,
    /// The ways in which it writes sequence records.
    pub records: &'static [RecordSyntax],
}

/// Splits the annotation that some content starts with, and returns its length. It keeps its
/// buffers from one call to the next.
pub type AnnotationSplitter = Box<dyn FnMut(&[u8], &mut Split) -> usize>;

/// The split of a format that holds more than sequence.
pub struct Annotation {
    /// The option that asks for this split and no other.
    pub option: Format,
    /// Whether the annotation starts with the first line of the content.
    pub starts: fn(content: &[u8]) -> bool,
    /// A quick guess at whether it starts anywhere in a window of a megabyte or so.
    pub may_occur_in: fn(window: &[u8]) -> bool,
    pub new_splitter: fn() -> AnnotationSplitter,
}

/// How a record begins, what it is called, and which of its lines are sequence.
pub struct RecordSyntax {
    /// How the lines start that name a record.
    pub keywords: &'static [&'static [u8]],
    /// The name that a line gives, if it gives one.
    pub name_in: fn(line: &[u8]) -> Option<Name<'_>>,
    /// Whether blanks may stand before the line that opens a record.
    pub may_be_indented: bool,
    /// The part of a record that follows the line that opens it.
    pub first_part: RecordPart,
    /// What a line that opens no record means in some part of one.
    pub role_of: fn(line: &[u8], RecordPart) -> LineRole,
    /// Where something else begins within a line of sequence, or within the line that ends a
    /// record. The rest is then read as a line of its own. `cat` makes such lines from a file that
    /// lacks its last line end.
    pub rest_of_line: fn(line: &[u8]) -> Option<usize>,
    /// Whether its lines of sequence have numbers, and letters whose case means nothing.
    pub is_numbered: bool,
    /// The syntax of the annotation within its records, if they have any.
    pub annotation: Option<Syntax>,
    /// A record's description is sought within so many of its first bytes.
    pub max_head_len: u64,
    /// What follows `name` in the whole header of the record that starts with `head`.
    pub description: fn(head: &[u8], name: &[u8]) -> Vec<u8>,
}

/// A name that a line gives to its record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name<'a> {
    pub kind: NameKind,
    pub word: &'a [u8],
    /// The version, where the line has it apart from the word.
    pub version: Option<&'a [u8]>,
    /// Whether the record's length follows the name without a blank, and so is part of `word`.
    pub runs_into_length: bool,
}

impl<'a> Name<'a> {
    /// All that the name may turn out to be, once the record's length is known.
    pub fn candidates(self) -> impl Iterator<Item = &'a [u8]> {
        const MAX_DIGITS: usize = 12;
        let most = if self.runs_into_length { MAX_DIGITS } else { 0 };
        let last_bytes = self.word.iter().rev().take(most);
        let digits = last_bytes.take_while(|byte| byte.is_ascii_digit()).count();
        (0..=digits).map(move |dropped| &self.word[..self.word.len() - dropped])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameKind {
    /// The record's own name, in the line that opens it.
    Opening,
    Accession,
    /// The accession with its version, which is preferred to the bare one.
    Versioned,
    /// The submitter's name for a record that has no accession yet.
    Submitted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecordPart {
    /// What comes before the sequence.
    Head,
    Sequence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineRole {
    /// A comment or annotation.
    Remark,
    /// The lines after it are sequence.
    LastOfHead,
    /// It follows the line that has announced the sequence, but the head goes on with it.
    BackInHead,
    Sequence,
    /// The record has ended before it.
    End,
}
