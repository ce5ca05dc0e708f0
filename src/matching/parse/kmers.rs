//! Rolling hashes of short windows, of which a share is picked by content.

use std::ops::Range;

/// What a text is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alphabet {
    /// Mostly A, C, G and T. A window and its reverse complement hash alike.
    Bases,
    Bytes,
}

impl Alphabet {
    /// Bytes in a window. A shorter match with a new source would not pay.
    pub fn window(self) -> usize {
        match self {
            Alphabet::Bases => BASES_WINDOW,
            Alphabet::Bytes => 32,
        }
    }

    /// One window in 2 to this power is picked, unless memory is short.
    pub fn sparseness(self) -> u32 {
        match self {
            Alphabet::Bases => 2,
            Alphabet::Bytes => 4,
        }
    }
}

const BASES_WINDOW: usize = 20;
/// Odd, with well-spread bits.
const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

/// A picked window.
#[derive(Clone, Copy, Default)]
pub struct Kmer {
    pub start: usize,
    /// The lowest bit tells the strand, and the highest bits are zero from the picking.
    pub hash: u64,
}

/// The windows that start in `starts` and are picked. `buffer` needs room for all, and one more.
#[inline]
pub fn pick<'a>(
    text: &[u8],
    starts: Range<usize>,
    alphabet: Alphabet,
    sparseness: u32,
    buffer: &'a mut [Kmer],
) -> &'a [Kmer] {
    let bytes = &text[starts.start..text.len().min(starts.end + alphabet.window() - 1)];
    let (mut forward, mut reverse) = (0u64, 0u64);
    let roll_base = |byte: u8| {
        // These bits tell A, C, T and G apart, and the upper one flips with the strand.
        let base = u64::from(byte >> 1 & 3);
        forward = (forward << 2 | base) & ((1 << (2 * BASES_WINDOW)) - 1);
        reverse = reverse >> 2 | (base ^ 2) << (2 * BASES_WINDOW - 2);
        // The offset keeps runs of A, whose value is zero, from always being picked.
        (forward.min(reverse) + 1).wrapping_mul(SPREAD) & !1 | u64::from(forward < reverse)
    };
    let mut sum = 0u64;
    let roll_byte = |byte: u8| {
        // After 32 steps of two bits, a byte has left the sum.
        sum = (sum << 2).wrapping_add((u64::from(byte) + 1).wrapping_mul(SPREAD));
        sum.wrapping_mul(SPREAD) & !1
    };
    let count = match alphabet {
        Alphabet::Bases => {
            collect(bytes, starts.start, alphabet.window(), sparseness, buffer, roll_base)
        }
        Alphabet::Bytes => {
            collect(bytes, starts.start, alphabet.window(), sparseness, buffer, roll_byte)
        }
    };
    &buffer[..count]
}

#[inline(always)]
fn collect(
    bytes: &[u8],
    first: usize,
    window: usize,
    sparseness: u32,
    out: &mut [Kmer],
    mut roll: impl FnMut(u8) -> u64,
) -> usize {
    let Some((lead_in, rest)) = bytes.split_at_checked(window - 1) else { return 0 };
    for &byte in lead_in {
        roll(byte);
    }
    let mut count = 0;
    for (start, &byte) in (first..).zip(rest) {
        // Stored in any case and counted if picked: a branch here would be unpredictable.
        let hash = roll(byte);
        out[count] = Kmer { start, hash };
        count += usize::from(hash <= u64::MAX >> sparseness);
    }
    count
}
