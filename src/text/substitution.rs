//! A base in which a phrase differs from its source.
//!
//! Only the *change* is kept: what the two bases' numbers differ by, bit for bit. That is cheap to
//! code, since most changes are transitions, and a site that mutates again mostly changes alike. It
//! is also the same on both strands, and two changes of one base can be made in either order.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::phrase::Phrase;

/// The bases, in the order of their numbers.
const BASES: [u8; 4] = *b"ACGT";
/// The change between A and G, or between C and T. It flips the upper bit alone.
pub const TRANSITION: u8 = 2;

/// The number of `byte`, if it is a base.
#[inline(always)]
fn number(byte: u8) -> Option<u8> {
    // The bits that tell A, C, G and T apart are a Gray code.
    let number = (byte >> 1 ^ byte >> 2) & 3;
    (BASES[usize::from(number)] == byte).then_some(number)
}

/// The change that turns one base into the other, if both are bases.
#[inline(always)]
pub fn change_between(one: u8, other: u8) -> Option<u8> {
    Some(number(one)? ^ number(other)?)
}

/// `byte` after `change`. What is no base stays as it is.
#[inline(always)]
pub fn changed(byte: u8, change: u8) -> u8 {
    number(byte).map_or(byte, |number| BASES[usize::from((number ^ change) & 3)])
}

/// A position, and a change from 1 to 3.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Substitution(usize);

impl Substitution {
    #[inline]
    pub fn new(position: usize, change: u8) -> Self {
        Self(position << 2 | usize::from(change))
    }

    #[inline]
    pub fn position(self) -> usize {
        self.0 >> 2
    }

    #[inline]
    pub fn change(self) -> u8 {
        self.0 as u8 & 3
    }
}

/// Takes those that lie before `end` off the front of `substitutions`, which rise.
#[inline]
pub fn take_before<'a>(substitutions: &mut &'a [Substitution], end: usize) -> &'a [Substitution] {
    let count = substitutions.iter().take_while(|next| next.position() < end).count();
    substitutions.split_off(..count).expect("so many are there")
}

/// Those of `substitutions`, which rise, that lie in `range`.
pub fn within(substitutions: &[Substitution], range: Range<usize>) -> &[Substitution] {
    let first = substitutions.partition_point(|earlier| earlier.position() < range.start);
    take_before(&mut &substitutions[first..], range.end)
}

/// Whether a sound `phrase` may have these `substitutions`, which lie before its end and count from
/// `origin`.
#[inline]
pub fn suit(substitutions: &[Substitution], phrase: &Phrase, origin: usize) -> bool {
    substitutions.first().is_none_or(|first| {
        origin + first.position() >= phrase.start
            && phrase.len <= phrase.max_len_with_substitutions()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::strand::complement;

    #[test]
    fn a_change_leads_from_one_base_to_the_other_on_both_strands() {
        for (one, other) in BASES.into_iter().flat_map(|one| BASES.map(|other| (one, other))) {
            let change = change_between(one, other).unwrap();
            assert_eq!(changed(one, change), other);
            assert_eq!(changed(complement(one), change), complement(other));
        }
        assert_eq!(change_between(b'C', b'T'), Some(TRANSITION));
    }

    #[test]
    fn other_bytes_have_no_change() {
        for byte in (0..=u8::MAX).filter(|byte| !BASES.contains(byte)) {
            assert_eq!((change_between(byte, b'A'), changed(byte, TRANSITION)), (None, byte));
        }
    }
}
