//! Long comparisons, a cache line at a time. Without AVX2 these functions do nothing, and say so.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::cast;

use super::LEAD;
use crate::support::prefetch::{LINE, prefetch};

/// Does [`super::forward`] for slices of at least a line.
#[inline]
pub fn forward(a: &[u8], b: &[u8]) -> Option<usize> {
    let len = a.len().min(b.len());
    // SAFETY: the processor has AVX2.
    (len >= LINE && is_x86_feature_detected!("avx2"))
        .then(|| unsafe { prefix(&a[..len], &b[..len]) })
}

/// Does [`super::backward`] for slices of at least a line.
#[inline]
pub fn backward(a: &[u8], b: &[u8]) -> Option<usize> {
    let len = a.len().min(b.len());
    let (a, b) = (&a[a.len() - len..], &b[b.len() - len..]);
    // SAFETY: the processor has AVX2.
    (len >= LINE && is_x86_feature_detected!("avx2")).then(|| unsafe { suffix(a, b) })
}

#[target_feature(enable = "avx2")]
fn prefix(a: &[u8], b: &[u8]) -> usize {
    let mut len = 0;
    for (line_a, line_b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        let equal = equal_bytes(line_a, line_b);
        if equal != u64::MAX {
            return len + equal.trailing_ones() as usize;
        }
        prefetch(a, len + LEAD);
        len += LINE;
    }
    // The last line overlaps the one before, which spares a loop over the rest.
    let [last_a, last_b] = [a, b].map(|side| side.last_chunk().expect("it has a line"));
    a.len() - LINE + equal_bytes(last_a, last_b).trailing_ones() as usize
}

#[target_feature(enable = "avx2")]
fn suffix(a: &[u8], b: &[u8]) -> usize {
    let mut len = 0;
    for (line_a, line_b) in a.as_rchunks().1.iter().rev().zip(b.as_rchunks().1.iter().rev()) {
        let equal = equal_bytes(line_a, line_b);
        if equal != u64::MAX {
            return len + equal.leading_ones() as usize;
        }
        len += LINE;
    }
    let [first_a, first_b] = [a, b].map(|side| side.first_chunk().expect("it has a line"));
    a.len() - LINE + equal_bytes(first_a, first_b).leading_ones() as usize
}

/// A bit for each byte in which the lines agree.
#[target_feature(enable = "avx2")]
#[inline]
fn equal_bytes(a: &[u8; LINE], b: &[u8; LINE]) -> u64 {
    let (a, b): ([__m256i; 2], [__m256i; 2]) = (cast(*a), cast(*b));
    let half = |half: usize| _mm256_movemask_epi8(_mm256_cmpeq_epi8(a[half], b[half])) as u32;
    u64::from(half(0)) | u64::from(half(1)) << 32
}
