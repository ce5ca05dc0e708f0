//! The other strand of a sequence: its bytes in reverse order, each replaced by its partner.
//!
//! Half of the contigs in a collection lie on the other strand, so copying and comparing against
//! it have vector kernels. Each kernel does whole groups of bytes, and the plain loop the rest.

#[cfg(target_arch = "x86_64")]
mod avx2;

use std::ops::ControlFlow;

/// Each IUPAC code's partner on the other strand. Any other byte is its own.
static COMPLEMENTS: [u8; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] = byte as u8;
        byte += 1;
    }
    let mut pairs: &[u8] = b"ATCGRYKMBVDH";
    while let [one, other, rest @ ..] = pairs {
        table[*one as usize] = *other;
        table[*other as usize] = *one;
        pairs = rest;
    }
    table
};

#[inline(always)]
pub fn complement(byte: u8) -> u8 {
    COMPLEMENTS[usize::from(byte)]
}

pub fn reverse_complement(bytes: &mut [u8]) {
    bytes.reverse();
    bytes.iter_mut().for_each(|byte| *byte = complement(*byte));
}

/// Puts spans of bytes into `out` one after the other, each on the other strand if it is falling.
#[inline]
pub fn copier(mut out: &mut [u8]) -> impl FnMut(&[u8], bool) -> ControlFlow<()> {
    move |bytes, falling| {
        let part = out.split_off_mut(..bytes.len()).expect("there is room for all spans");
        if falling {
            copy_reversed(bytes, part)
        } else {
            part.copy_from_slice(bytes)
        }
        ControlFlow::Continue(())
    }
}

/// Fills `out` with the reverse complement of `bytes`, which is as long.
#[inline]
pub fn copy_reversed(bytes: &[u8], out: &mut [u8]) {
    #[cfg(target_arch = "x86_64")]
    let done = avx2::copy_reversed(bytes, out);
    #[cfg(not(target_arch = "x86_64"))]
    let done = 0;
    let rest = bytes[..bytes.len() - done].iter().rev();
    out[done..].iter_mut().zip(rest).for_each(|(out, &byte)| *out = complement(byte));
}

/// The length of the common prefix of `rising` and the reverse complement of `falling`.
#[inline]
pub fn mirrored(falling: &[u8], rising: &[u8]) -> usize {
    #[cfg(target_arch = "x86_64")]
    let done = avx2::mirrored(falling, rising);
    #[cfg(not(target_arch = "x86_64"))]
    let done = 0;
    let pairs = falling[..falling.len() - done].iter().rev().zip(&rising[done..]);
    done + pairs.take_while(|&(&base, &byte)| complement(base) == byte).count()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn kernels_equal_the_plain_loop(bytes: [[u8; 32]; 5], len in 0..160usize, flaw in 0..200usize) {
            let bytes = &bytes.as_flattened()[..len];
            let mut expected = bytes.to_vec();
            reverse_complement(&mut expected);
            let mut copied = vec![0; len];
            copy_reversed(bytes, &mut copied);
            prop_assert_eq!(&copied, &expected);

            if let Some(byte) = expected.get_mut(flaw) {
                *byte ^= 1;
            }
            prop_assert_eq!(mirrored(bytes, &expected), flaw.min(len));
        }
    }
}
