//! Marks, and the places of posts among them, 32 at a time.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{GROUP, GroupText, POST_MARK, Post, scan};
use crate::matching::sync::Strands;

const VECTOR: usize = 32;

/// Does [`super::find`], if the processor has AVX2.
pub fn find(text: &[u8], strands: Strands, min_rank: u32) -> Option<Vec<Post>> {
    // SAFETY: the processor has AVX2.
    is_x86_feature_detected!("avx2").then(|| unsafe { find_by_vectors(text, strands, min_rank) })
}

#[target_feature(enable = "avx2")]
fn find_by_vectors(text: &[u8], strands: Strands, min_rank: u32) -> Vec<Post> {
    match strands {
        Strands::One => scan(text, min_rank, |text, marks| mark_group::<false>(text, marks)),
        Strands::Both => scan(text, min_rank, |text, marks| mark_group::<true>(text, marks)),
    }
}

#[target_feature(enable = "avx2")]
#[inline]
fn mark_group<const ARE_BASES: bool>(text: &GroupText, marks: &mut [u8; GROUP]) -> u64 {
    let mut post_bits = 0;
    for (half, out) in marks.as_chunks_mut::<VECTOR>().0.iter_mut().enumerate() {
        let shifted = |shift: usize| -> __m256i {
            cast(
                *text[half * VECTOR + shift..].first_chunk::<VECTOR>().expect("it is in the group"),
            )
        };
        let marks = if ARE_BASES {
            // The masks keep the shifts of 16-bit lanes from carrying between their bytes.
            let pair = |outer: usize| {
                let differences = _mm256_xor_si256(shifted(outer), shifted(7 - outer));
                _mm256_and_si256(differences, _mm256_set1_epi8(0b110))
            };
            _mm256_or_si256(
                _mm256_or_si256(_mm256_srli_epi16::<1>(pair(0)), _mm256_slli_epi16::<1>(pair(1))),
                _mm256_or_si256(_mm256_slli_epi16::<3>(pair(2)), _mm256_slli_epi16::<5>(pair(3))),
            )
        } else {
            let pair = |outer: usize| _mm256_sub_epi8(shifted(outer), shifted(7 - outer));
            let doubled = |bytes| _mm256_add_epi8(bytes, bytes);
            let outer = _mm256_xor_si256(doubled(pair(0)), pair(1));
            _mm256_xor_si256(doubled(_mm256_add_epi8(doubled(outer), pair(2))), pair(3))
        };
        *out = cast(marks);
        let is_post = _mm256_cmpeq_epi8(marks, _mm256_set1_epi8(POST_MARK as i8));
        post_bits |= u64::from(_mm256_movemask_epi8(is_post) as u32) << (half * VECTOR);
    }
    post_bits
}
