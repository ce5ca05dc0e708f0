//! Takes case, U and alignment gaps out of a sequence, and notes them in marks.

use crate::formats::ops::{GAP_BYTES, Gap, Lines};
use crate::support::varbyte;

/// Buffers for the marks of one operation.
#[derive(Default)]
pub struct LetterMarks {
    case: Vec<u8>,
    gaps: Vec<u8>,
}

/// Normalizes `text[start..]` in place, and describes what it changed.
pub fn normalize<'a>(text: &mut Vec<u8>, start: usize, marks: &'a mut LetterMarks) -> Lines<'a> {
    marks.gaps.clear();
    let len = text.len() - start;
    // Most sequences are plain: one pass shows that they have no gaps and no lower case.
    let extremes = |(least, most): (u8, u8), &byte: &u8| (least.min(byte), most.max(byte));
    let (least, most) = text[start..].iter().fold((u8::MAX, 0), extremes);
    if least < b'A' {
        strip_gaps(text, start, &mut marks.gaps);
    }
    let letters = normalize_letters(&mut text[start..], most >= b'a', &mut marks.case);
    Lines { len, gap_marks: &marks.gaps, ..letters }
}

/// The same, but alignment gaps stay, so that each letter keeps its position.
pub fn normalize_case<'a>(letters: &mut [u8], marks: &'a mut LetterMarks) -> Lines<'a> {
    normalize_letters(letters, true, &mut marks.case)
}

fn normalize_letters<'a>(
    bases: &mut [u8],
    may_be_lower: bool,
    case_marks: &'a mut Vec<u8>,
) -> Lines<'a> {
    case_marks.clear();
    let any = |test: fn(&u8) -> bool| bases.iter().fold(false, |found, byte| found | test(byte));
    let mut lower = false;
    if may_be_lower && any(u8::is_ascii_lowercase) {
        lower = !any(u8::is_ascii_uppercase) || mark_case(bases, case_marks);
        bases.make_ascii_uppercase();
    }
    let rna = memchr::memchr(b'T', bases).is_none() && memchr::memchr(b'U', bases).is_some();
    if rna {
        bases.iter_mut().for_each(|byte| *byte -= u8::from(*byte == b'U'));
    }
    Lines { text_len: bases.len(), len: bases.len(), lower, rna, case_marks, ..Default::default() }
}

fn strip_gaps(text: &mut Vec<u8>, start: usize, marks: &mut Vec<u8>) {
    let mut from = start;
    let mut to = start;
    let [dash, dot, star] = GAP_BYTES;
    while let Some(bases) = memchr::memchr3(dash, dot, star, &text[from..]) {
        let byte = text[from + bases];
        let len = text[from + bases..].iter().take_while(|&&next| next == byte).count();
        Gap { bases, len, byte }.push_to(marks);
        text.copy_within(from..from + bases, to);
        from += bases + len;
        to += bases;
    }
    text.drain(to..from);
}

/// Notes where the case changes, and returns whether the first letter is in lower case.
fn mark_case(mut bases: &[u8], marks: &mut Vec<u8>) -> bool {
    let starts_lower =
        bases.iter().find(|byte| byte.is_ascii_alphabetic()).is_some_and(u8::is_ascii_lowercase);
    let mut other_case = if starts_lower { b'A' } else { b'a' };
    loop {
        let changes = |byte: &u8| byte.wrapping_sub(other_case) < 26;
        let unchanged =
            |group: &&[u8; 16]| !group.iter().fold(false, |found, byte| found | changes(byte));
        let skipped = 16 * bases.as_chunks().0.iter().take_while(unchanged).count();
        let Some(within) = bases[skipped..].iter().position(changes) else { return starts_lower };
        varbyte::push(marks, (skipped + within) as u64);
        bases = &bases[skipped + within..];
        other_case ^= b'A' ^ b'a';
    }
}
