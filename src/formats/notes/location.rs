//! Reads the location of a feature, such as `complement(join(<1..206,4821..>4950))`.
//!
//! Any bytes give some answer, in time that grows with their number: the translation that comes
//! of it is compared with the real one in any case.

use std::ops::Range;

use super::recall::{MAX_DIGITS, Numeral};

/// A stretch of a location.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exon {
    /// Counted from 0.
    pub bases: Range<u64>,
    pub reversed: bool,
}

/// Operators nest no deeper. Real locations need three levels.
const MAX_DEPTH: usize = 8;

/// Replaces `exons` with those of `location`, in the order in which they are read. `None` if it
/// lies in another record, or a stretch ends before it starts.
pub fn read_exons(location: &[u8], exons: &mut Vec<Exon>) -> Option<()> {
    exons.clear();
    // For each open bracket: the exons before it, if it is that of a complement.
    let mut brackets = [None; MAX_DEPTH];
    let mut depth = 0;
    let mut after_dot = false;
    let mut at = 0;
    while let Some(&byte) = location.get(at) {
        let digits = location[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        match byte {
            b'0'..=b'9' if digits <= MAX_DIGITS => {
                let position = Numeral::of(&location[at..at + digits]).value;
                if std::mem::take(&mut after_dot) {
                    exons.last_mut().filter(|exon| exon.bases.start < position)?.bases.end =
                        position;
                } else {
                    exons.push(Exon { bases: position.checked_sub(1)?..position, reversed: false });
                }
            }
            b'0'..=b'9' | b':' => return None,
            b'.' => after_dot = true,
            b'(' => {
                let is_complement = matches!(location[..at], [.., b't' | b'T']);
                *brackets.get_mut(depth)? = is_complement.then_some(exons.len());
                depth += 1;
            }
            b')' => {
                depth = depth.checked_sub(1)?;
                if let Some(first) = brackets[depth] {
                    exons[first..].reverse();
                    exons[first..].iter_mut().for_each(|exon| exon.reversed ^= true);
                }
            }
            _ => {}
        }
        at += digits.max(1);
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(location: &str) -> Option<Vec<(Range<u64>, bool)>> {
        let mut exons = Vec::new();
        read_exons(location.as_bytes(), &mut exons)?;
        Some(exons.into_iter().map(|exon| (exon.bases, exon.reversed)).collect())
    }

    #[test]
    fn both_ways_to_write_the_other_strand_agree() {
        let expected = Some(vec![(19..30, true), (14..15, true), (0..9, true)]);
        assert_eq!(read("complement(join(<1..9,15,\nFT      20..>30))"), expected);
        assert_eq!(read("join(complement(20..30),complement(15),complement(1..9))"), expected);
    }

    #[test]
    fn other_records_and_nonsense_give_nothing() {
        for location in ["join(1..9,J00194.1:100..202)", "9..1", "0..5", "..5", "1..9)"] {
            assert_eq!(read(location), None, "{location}");
        }
    }
}
