//! A range of a record that one worker searches: where its letters are, and where a hit may lie.

use std::ops::Range;
use std::sync::Arc;

use crate::formats::records::Record;
use crate::search::{Marks, Scanner, SharedText, normalize};

/// One lane of a chain's store, ready to be searched.
pub struct MarkedText<'a> {
    pub text: SharedText<'a>,
    pub marks: Marks,
}

/// Where some consecutive letters of a record are to be had.
pub enum Letters<'a> {
    /// They are this range of a store's text.
    Stored(Arc<MarkedText<'a>>, Range<usize>),
    /// No store holds them as they are, so they have been decoded.
    Decoded(Vec<u8>),
}

impl Letters<'_> {
    pub fn len(&self) -> usize {
        match self {
            Self::Stored(_, range) => range.len(),
            Self::Decoded(letters) => letters.len(),
        }
    }
}

/// A range of a record in which hits may start, with enough letters around it to settle them.
pub struct Slice<'a> {
    pub record: Arc<Record>,
    /// The hits that start here belong to this slice.
    pub starts: Range<u64>,
    /// The position in the record of the first letter of `parts`.
    pub first: u64,
    /// The letters, each part with the number of letters before it.
    pub parts: Vec<(usize, Letters<'a>)>,
}

impl<'a> Slice<'a> {
    pub fn len(&self) -> usize {
        self.parts.last().map_or(0, |(offset, letters)| offset + letters.len())
    }

    /// Appends `letters`, to the last part if they continue it.
    pub fn push(&mut self, letters: Letters<'a>) {
        match (self.parts.last_mut(), letters) {
            (_, letters) if letters.len() == 0 => {}
            (Some((_, Letters::Decoded(last))), Letters::Decoded(more)) => last.extend(more),
            (Some((_, Letters::Stored(last_text, last))), Letters::Stored(text, more))
                if Arc::ptr_eq(last_text, &text) && last.end == more.start =>
            {
                last.end = more.end
            }
            (_, letters) => self.parts.push((self.len(), letters)),
        }
    }

    /// The ranges of the letters that must be scanned, in order and apart. Each alignment with few
    /// enough differences lies within one of them.
    pub fn suspects(&self, scanner: &Scanner) -> Vec<Range<usize>> {
        let len = self.len() as isize;
        let reach = scanner.longest_hit as isize;
        let mut suspects: Vec<Range<usize>> = Vec::new();
        let mut add = |range: Range<isize>| {
            let range = range.start.clamp(0, len) as usize..range.end.clamp(0, len) as usize;
            if !suspects.last_mut().is_some_and(|last| absorb(last, &range)) {
                suspects.push(range);
            }
        };
        for (offset, letters) in &self.parts {
            let start = *offset as isize;
            // The marks know nothing of a hit that crosses from one part into another.
            if start > 0 {
                add(start - reach..start + reach);
            }
            match letters {
                Letters::Decoded(letters) => add(start..start + letters.len() as isize),
                Letters::Stored(stored, range) => {
                    let shift = start - range.start as isize;
                    let visit = &mut |text: Range<isize>| add(text.start + shift..text.end + shift);
                    stored.marks.each_suspect(range.clone(), visit);
                }
            }
        }
        suspects.sort_unstable_by_key(|range| range.start);
        suspects.dedup_by(|later, kept| absorb(kept, later));
        suspects
    }

    /// Sets `out` to the letters in `wanted`, in normal form.
    pub fn read(&self, wanted: &Range<usize>, out: &mut Vec<u8>) {
        out.clear();
        let first =
            self.parts.partition_point(|(offset, part)| offset + part.len() <= wanted.start);
        for (offset, part) in self.parts[first..].iter().take_while(|part| part.0 < wanted.end) {
            let within = wanted.start.saturating_sub(*offset)..part.len().min(wanted.end - offset);
            match part {
                Letters::Decoded(letters) => out.extend_from_slice(&letters[within]),
                Letters::Stored(stored, range) => {
                    let at = out.len();
                    out.resize(at + within.len(), 0);
                    stored.text.lock().read(range.start + within.start, &mut out[at..]);
                }
            }
        }
        normalize(out);
    }
}

/// Widens `range` to take in `other`, if the two touch. Returns whether they do.
fn absorb(range: &mut Range<usize>, other: &Range<usize>) -> bool {
    let touches = other.start <= range.end && range.start <= other.end;
    if touches {
        *range = range.start.min(other.start)..range.end.max(other.end);
    }
    touches
}
