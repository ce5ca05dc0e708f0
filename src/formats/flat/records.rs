//! The records of flat files: what they are called, and where their sequence starts and ends.
//!
//! ```text
//! GenBank                                EMBL
//! LOCUS       CHR1   7 bp   DNA          ID   X1; SV 3; linear; ...     opens, and gives the name
//! DEFINITION  A genome.                  DE   A genome.                 the description
//! ACCESSION   X1                         AC   X1;                       a second name
//! VERSION     X1.3                       SV   X1.3                      which this one replaces
//! ORIGIN                                 SQ   Sequence 7 BP;            the sequence follows
//!         1 gattaca                           gattaca         7
//! //                                     //
//! ```

use crate::formats::file_format::{LineRole, Name, NameKind, RecordPart, RecordSyntax};
use crate::formats::line::{first_word, nonempty_lines};
use crate::formats::ops::{Margin, NUMBERED_WIDTH, Numbering, Syntax};

/// How GenBank's first line starts in the standard, and what Biopython asks for.
pub const LOCUS_WITH_MARGIN: &[u8] = b"LOCUS       ";
const LOCUS: &[u8] = LOCUS_WITH_MARGIN.split_at(b"LOCUS ".len()).0;
const DEFINITION: &[u8] = b"DEFINITION ";
const ACCESSION: &[u8] = b"ACCESSION ";
const VERSION: &[u8] = b"VERSION ";
const ID: &[u8] = b"ID   ";
const AC: &[u8] = b"AC   ";
const SV: &[u8] = b"SV   ";
/// How the line starts that names an entry which is being submitted to ENA.
const SUBMITTED: &[u8] = b"AC * ";
/// The line that ends a record.
pub const END: &[u8] = b"//";

pub const GENBANK: RecordSyntax = RecordSyntax {
    keywords: &[LOCUS, ACCESSION, VERSION],
    name_in: |line| name_in(line, Syntax::GenBank),
    may_be_indented: false,
    first_part: RecordPart::Head,
    role_of: |line, part| role_of(line, part, Syntax::GenBank),
    rest_of_line: |line| line.starts_with(END).then_some(END.len()),
    is_numbered: true,
    annotation: Some(Syntax::GenBank),
    max_head_len: 16 << 10,
    description,
};

pub const EMBL: RecordSyntax = RecordSyntax {
    keywords: &[ID, AC, SV, SUBMITTED],
    name_in: |line| name_in(line, Syntax::Embl),
    role_of: |line, part| role_of(line, part, Syntax::Embl),
    annotation: Some(Syntax::Embl),
    ..GENBANK
};

/// The syntax of the record that `line` opens, if it opens one.
pub fn opening_syntax(line: &[u8]) -> Option<Syntax> {
    if line.starts_with(LOCUS) {
        // Some programs write a narrower margin. A unit of length then tells the line from prose.
        let mut words = line.split(u8::is_ascii_whitespace);
        let is_sound =
            line.starts_with(LOCUS_WITH_MARGIN) || words.any(|word| word == b"bp" || word == b"aa");
        return is_sound.then_some(Syntax::GenBank);
    }
    (line.starts_with(ID) && line.contains(&b';')).then_some(Syntax::Embl)
}

/// Where a record opens within `line`, as it does if `cat` has put it behind a file that lacks its
/// last line end.
pub fn opening_within(line: &[u8]) -> Option<usize> {
    // Each keyword ends in a blank, and most lines of sequence have none.
    memchr::memchr(b' ', line)?;
    let places = [LOCUS, ID].into_iter().filter_map(|keyword| memchr::memmem::find(line, keyword));
    places.filter(|&at| opening_syntax(&line[at..]).is_some()).min()
}

/// Like [`opening_within`], for a line of annotation, where a record was cut short. Annotation may
/// hold any words, so this takes only a first line that ends as the databases end it: with the date
/// in GenBank, and with the unit of length in EMBL.
#[inline]
pub fn opening_behind_cut(line: &[u8]) -> Option<usize> {
    /// No line of annotation and a first line behind it are longer.
    const MAX_LEN: usize = 1 << 10;
    let (keyword, signs): (_, [&[u8]; 2]) = match line.trim_ascii_end() {
        [.., b'-', _, _, _, b'-', b'1' | b'2', _, _, _] => (LOCUS_WITH_MARGIN, [b" bp ", b" aa "]),
        [.., b' ', b'B', b'P', b'.'] | [.., b' ', b'A', b'A', b'.'] => (ID, [b"; SV ", b"; XXX; "]),
        _ => return None,
    };
    let at = memchr::memmem::rfind(line, keyword)?;
    let has_sign = signs.iter().any(|sign| memchr::memmem::find(&line[at..], sign).is_some());
    (has_sign && at > 0 && line.trim_ascii_end().len() <= MAX_LEN).then_some(at)
}

/// Whether `line` is of a topic that stands only right behind the first line of a record.
pub fn follows_opening(line: &[u8]) -> bool {
    [DEFINITION, ACCESSION, AC].iter().any(|keyword| line.starts_with(keyword))
}

/// Whether the sequence follows `line`.
pub fn announces_sequence(line: &[u8], syntax: Syntax) -> bool {
    line.starts_with(if syntax == Syntax::Embl { b"SQ " } else { b"ORIGIN" })
}

pub fn name_in(line: &[u8], syntax: Syntax) -> Option<Name<'_>> {
    let keywords = if syntax == Syntax::Embl { EMBL.keywords } else { GENBANK.keywords };
    let kinds = [NameKind::Opening, NameKind::Accession, NameKind::Versioned, NameKind::Submitted];
    let (keyword, kind) =
        keywords.iter().zip(kinds).find(|(keyword, _)| line.starts_with(keyword))?;
    if kind == NameKind::Opening && opening_syntax(line).is_none() {
        return None;
    }
    let word = first_word(&line[keyword.len()..]);
    // Prokka writes a long name right up to the length, so that the unit is the next word.
    let mut words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let runs_into_length = *keyword == LOCUS && matches!(words.nth(2), Some(b"bp" | b"aa"));
    let word = word.strip_suffix(b";").unwrap_or(word);
    // EMBL's first line has the accession as its name, and then the version.
    let second_field = line.split(|&byte| byte == b';').nth(1).filter(|_| *keyword == ID);
    let version = second_field.and_then(|field| field.trim_ascii().strip_prefix(b"SV "));
    let version = version.map(<[u8]>::trim_ascii);
    let version = version.filter(|number| number.iter().all(u8::is_ascii_digit));
    Some(Name { kind, word, version, runs_into_length })
}

fn role_of(line: &[u8], part: RecordPart, syntax: Syntax) -> LineRole {
    match part {
        _ if line.starts_with(END) => LineRole::End,
        RecordPart::Sequence if matches!(line, [b'#' | b';', ..]) => LineRole::Remark,
        // A record that is made of others may have an empty `ORIGIN` before the list of them.
        RecordPart::Sequence if line.starts_with(b"CONTIG ") => LineRole::BackInHead,
        RecordPart::Sequence => LineRole::Sequence,
        RecordPart::Head if announces_sequence(line, syntax) => LineRole::LastOfHead,
        RecordPart::Head if is_numbered(line, syntax) => LineRole::Sequence,
        RecordPart::Head => LineRole::Remark,
    }
}

pub fn margin_of(syntax: Syntax) -> Margin {
    if syntax == Syntax::Embl { Margin::Right } else { Margin::Left }
}

/// Whether `line` is a full line of sequence in the usual form.
pub fn is_numbered(line: &[u8], syntax: Syntax) -> bool {
    let mut letters = [0; NUMBERED_WIDTH];
    let read = Numbering::read_line(margin_of(syntax), line.trim_ascii_end(), &mut letters);
    read.is_some() && !letters.into_iter().any(is_stray)
}

/// Whether `byte` is no base, although it stands where a numbered line has its bases.
#[inline]
pub fn is_stray(byte: u8) -> bool {
    (byte <= b' ') | byte.is_ascii_digit()
}

/// The words of GenBank's `DEFINITION` or of EMBL's lines `DE`, each behind a blank.
fn description(head: &[u8], _name: &[u8]) -> Vec<u8> {
    let mut description = Vec::new();
    for line in nonempty_lines(head) {
        let opening = line.strip_prefix(DEFINITION).or(line.strip_prefix(b"DE   "));
        let sequel = line.strip_prefix(b"     ").filter(|_| !description.is_empty());
        match opening.or(sequel) {
            Some(words) => description.extend([b" ", words.trim_ascii()].concat()),
            None if description.is_empty() => {}
            None => break,
        }
    }
    // The syntax asks for the full stop, which is no part of the text.
    description.pop_if(|last| *last == b'.');
    description
}
