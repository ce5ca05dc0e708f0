//! Rolling hashes of short windows, of which a share is picked by content.

#[cfg(target_arch = "x86_64")]
mod avx512;

use std::ops::Range;

/// What a text is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alphabet {
    /// Mostly A, C, G and T. A window and its reverse complement hash alike, and every third base
    /// of it does not count, since most substitutions of a gene strike the third base of a codon.
    Bases,
    /// Amino acids.
    Residues,
    /// Machine code and tables of numbers, whose copies break at every address.
    Binary,
    /// Text, and anything else.
    Bytes,
}

impl Alphabet {
    /// Bytes in a window. A shorter match with a new source would not pay.
    pub const fn window(self) -> usize {
        match self {
            Alphabet::Bases => 26,
            Alphabet::Residues => 8,
            Alphabet::Binary | Alphabet::Bytes => 16,
        }
    }

    /// One window in 2 to this power is picked, while the index has room.
    pub fn sparseness(self) -> u32 {
        match self {
            Alphabet::Bases => 2,
            Alphabet::Residues => 1,
            Alphabet::Binary | Alphabet::Bytes => 3,
        }
    }
}

/// The most windows that are picked from at once, so that their cache misses overlap.
pub const BATCH: usize = 128;
const BASE_BITS: usize = 2 * Alphabet::Bases.window();
/// Two bases of every three, which is the same from either end of a window.
const COUNTED: u64 = 0xf3cf_3cf3_cf3c_f3cf & ((1 << BASE_BITS) - 1);
/// Odd, with well-spread bits.
const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

/// A picked window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Kmer {
    /// Without the bits that the alphabet's sparseness has used up.
    pub hash: u64,
    pub start: u32,
    /// Whether the hash is that of the other strand.
    pub is_reversed: bool,
}

/// The picked windows among those of `text` that start in `starts`, which are at most [`BATCH`].
/// `thinning` halves their share so many times more. `buffer` needs room for all, and one more.
#[inline]
pub fn pick<'a>(
    text: &[u8],
    starts: Range<usize>,
    alphabet: Alphabet,
    thinning: u32,
    buffer: &'a mut [Kmer],
) -> &'a [Kmer] {
    #[cfg(target_arch = "x86_64")]
    if alphabet == Alphabet::Bases
        && let Some(count) = avx512::pick_bases(text, starts.clone(), thinning, buffer)
    {
        return &buffer[..count];
    }
    pick_one_by_one(text, starts, alphabet, thinning, buffer)
}

fn pick_one_by_one<'a>(
    text: &[u8],
    starts: Range<usize>,
    alphabet: Alphabet,
    thinning: u32,
    buffer: &'a mut [Kmer],
) -> &'a [Kmer] {
    let mut forward = 0u64;
    let mut reverse = 0u64;
    let roll_base = |byte: u8| {
        // These bits tell A, C, T and G apart, and the upper one flips with the strand.
        let base = u64::from(byte >> 1 & 3);
        forward = forward << 2 | base;
        reverse = reverse >> 2 | (base ^ 2) << (BASE_BITS - 2);
        let (forward, reverse) = (forward & COUNTED, reverse & COUNTED);
        // The offset keeps runs of A, whose value is zero, from always being picked.
        ((forward.min(reverse) + 1).wrapping_mul(SPREAD), reverse < forward)
    };
    // After a window of such steps, a byte has left the sum.
    let step = u64::BITS as usize / alphabet.window();
    let mut sum = 0u64;
    let roll_byte = |byte: u8| {
        sum = (sum << step).wrapping_add((u64::from(byte) + 1).wrapping_mul(SPREAD));
        (sum.wrapping_mul(SPREAD), false)
    };
    let count = match alphabet {
        Alphabet::Bases => collect(text, starts, alphabet, thinning, buffer, roll_base),
        _ => collect(text, starts, alphabet, thinning, buffer, roll_byte),
    };
    &buffer[..count]
}

#[inline(always)]
fn collect(
    text: &[u8],
    starts: Range<usize>,
    alphabet: Alphabet,
    thinning: u32,
    out: &mut [Kmer],
    mut roll: impl FnMut(u8) -> (u64, bool),
) -> usize {
    let bytes = &text[starts.start..text.len().min(starts.end + alphabet.window() - 1)];
    let Some((lead_in, rest)) = bytes.split_at_checked(alphabet.window() - 1) else { return 0 };
    for &byte in lead_in {
        roll(byte);
    }
    let greatest = u64::MAX >> (alphabet.sparseness() + thinning);
    let mut count = 0;
    for (start, &byte) in (starts.start as u32..).zip(rest) {
        // Stored in any case and counted if picked: a branch here would be unpredictable.
        let (hash, is_reversed) = roll(byte);
        out[count] = Kmer { hash: hash << alphabet.sparseness(), start, is_reversed };
        count += usize::from(hash <= greatest);
    }
    count
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::test_texts::any_text;

    proptest! {
        #[test]
        fn the_kernel_picks_what_the_plain_loop_does(
            text in any_text(300),
            first in 0..100usize,
            count in 0..=BATCH,
            thinning in 0..3u32,
        ) {
            let starts = first.min(text.len())..first + count;
            let starts = starts.start..starts.end.min(starts.start + BATCH);
            let [mut fast, mut plain] = [[Kmer::default(); BATCH + 1]; 2];
            prop_assert_eq!(
                pick(&text, starts.clone(), Alphabet::Bases, thinning, &mut fast),
                pick_one_by_one(&text, starts, Alphabet::Bases, thinning, &mut plain)
            );
        }
    }
}
