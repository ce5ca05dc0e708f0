//! Hashes of short windows, of which a share is picked by content.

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
const BASE_WINDOW: usize = Alphabet::Bases.window();
/// A bit for two bases of every three, which is the same from either end of a window.
const COUNTED: u64 = 0o333_333_333;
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
    let starts = starts.start..starts.end.min((text.len() + 1).saturating_sub(alphabet.window()));
    let count = match alphabet {
        _ if starts.is_empty() => 0,
        Alphabet::Bases => pick_bases(text, starts, thinning, buffer),
        _ => pick_bytes(text, starts, alphabet, thinning, buffer),
    };
    &buffer[..count]
}

/// Picks among 32 windows at once, and hashes only those.
///
/// Two bits tell A, C, T and G apart, and the high one flips with the strand. Each of the two is
/// gathered from 64 bases into one word. A window is picked by the parities of four low bits and of
/// four high ones, which lie alike from both of its ends. So no window is picked in a stretch of
/// only A and T, or of only C and G. Its repeats are left to the lower rungs of the ladder.
fn pick_bases(text: &[u8], starts: Range<usize>, thinning: u32, out: &mut [Kmer]) -> usize {
    const STEP: usize = 32;
    let parity = |bits: u64, outer: usize, inner: usize| {
        let mirrored = |place: usize| bits >> place ^ bits >> (BASE_WINDOW - 1 - place);
        mirrored(outer) ^ mirrored(inner)
    };
    let mut count = 0;
    let mut later = base_bits(text, starts.start);
    for first in starts.clone().step_by(STEP) {
        let earlier = std::mem::replace(&mut later, base_bits(text, first + STEP));
        let [low, high] = [earlier[0] | later[0] << STEP, earlier[1] | later[1] << STEP];
        let [other_low, other_high] = [low.reverse_bits(), !high.reverse_bits()];
        let in_range = (1 << STEP.min(starts.end - first)) - 1;
        let mut picked = parity(low, 0, 12) & parity(high, 1, 9) & in_range;
        while picked != 0 {
            let place = picked.trailing_zeros() as usize;
            picked &= picked - 1;
            let code = |low: u64, high: u64, shift: usize| {
                (low >> shift & COUNTED) << 32 | high >> shift & COUNTED
            };
            let forward = code(low, high, place);
            let reverse = code(other_low, other_high, u64::BITS as usize - BASE_WINDOW - place);
            let least = forward.min(reverse);
            let hash = (least ^ least >> 31).wrapping_mul(SPREAD);
            // Stored in any case and counted if kept: a branch here would be unpredictable.
            out[count] =
                Kmer { hash, start: (first + place) as u32, is_reversed: reverse < forward };
            count += usize::from(hash <= u64::MAX >> thinning);
        }
    }
    count
}

/// The low bits and the high bits of the 32 bases from `start` on, as far as `text` has them.
#[inline(always)]
fn base_bits(text: &[u8], start: usize) -> [u64; 2] {
    /// Multiplying by this moves the lowest bit of each byte of a word into its last byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    const LOWEST_BITS: u64 = u64::MAX / 255;
    let rest = text.get(start..).unwrap_or_default();
    let mut padded = [0; 32];
    let bases = match rest.first_chunk() {
        Some(whole) => whole,
        None => {
            padded[..rest.len()].copy_from_slice(rest);
            &padded
        }
    };
    let gather = |bit: u32| {
        bases.as_chunks().0.iter().rev().fold(0, |bits, &word| {
            bits << 8 | (u64::from_le_bytes(word) >> bit & LOWEST_BITS).wrapping_mul(GATHER) >> 56
        })
    };
    [gather(1), gather(2)]
}

fn pick_bytes(
    text: &[u8],
    starts: Range<usize>,
    alphabet: Alphabet,
    thinning: u32,
    out: &mut [Kmer],
) -> usize {
    // After a window of such steps, a byte has left the sum.
    let step = u64::BITS as usize / alphabet.window();
    let roll = |sum: u64, &byte: &u8| (sum << step).wrapping_add(u64::from(byte) + 1);
    let bytes = &text[starts.start..starts.end + alphabet.window() - 1];
    let (lead_in, rest) = bytes.split_at(alphabet.window() - 1);
    let mut sum = lead_in.iter().fold(0, roll);
    let greatest = u64::MAX >> (alphabet.sparseness() + thinning);
    let mut count = 0;
    for (start, byte) in (starts.start as u32..).zip(rest) {
        sum = roll(sum, byte);
        let hash = sum.wrapping_mul(SPREAD.wrapping_mul(SPREAD));
        // Stored in any case and counted if picked: a branch here would be unpredictable.
        out[count] = Kmer { hash: hash << alphabet.sparseness(), start, is_reversed: false };
        count += usize::from(hash <= greatest);
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::test_texts::random_bases;
    use crate::text::strand::reverse_complement;

    fn pick_all(text: &[u8], alphabet: Alphabet, step: usize) -> Vec<Kmer> {
        let mut buffer = [Kmer::default(); BATCH + 1];
        let batch = |start| pick(text, start..start + step, alphabet, 0, &mut buffer).to_vec();
        (0..text.len()).step_by(step).flat_map(batch).collect()
    }

    #[test]
    fn the_alphabet_s_share_is_picked_in_batches_of_any_length() {
        let text = random_bases(20_001, 1);
        for alphabet in [Alphabet::Bases, Alphabet::Residues, Alphabet::Bytes] {
            let one_by_one = pick_all(&text, alphabet, 1);
            assert!((18_000..22_000).contains(&(one_by_one.len() << alphabet.sparseness())));
            for step in [31, 33, BATCH] {
                assert_eq!(pick_all(&text, alphabet, step), one_by_one);
            }
        }
    }

    #[test]
    fn a_window_hashes_alike_on_the_other_strand_and_with_other_third_bases() {
        let mut text = random_bases(5000, 1);
        let forward = pick_all(&text, Alphabet::Bases, BATCH);
        for kmer in &forward {
            let mut window = text[kmer.start as usize..][..BASE_WINDOW].to_vec();
            window.iter_mut().skip(2).step_by(3).for_each(|base| *base = b'C');
            assert_eq!(pick_all(&window, Alphabet::Bases, 1), [Kmer { start: 0, ..*kmer }]);
        }
        reverse_complement(&mut text);
        let mirrored = |kmer: &Kmer| Kmer {
            start: (text.len() - BASE_WINDOW) as u32 - kmer.start,
            is_reversed: !kmer.is_reversed,
            ..*kmer
        };
        let reverse = pick_all(&text, Alphabet::Bases, BATCH);
        assert!(reverse.iter().rev().map(mirrored).eq(forward));
    }
}
