//! The checksum by carry-less multiplication of 32 bytes at a time.
//!
//! crc-fast multiplies 64 bytes at a time with AVX-512, and else 16. Many processors lie between.
//!
//! Bytes that are multiplied by a power of x, and added to those that lie as many bits later, leave
//! the remainder as it was. So the content is *folded* into its last stride, and crc-fast gets that.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::cast;

use super::x_to_the;

const VECTORS: usize = 8;
const STRIDE: usize = 32 * VECTORS;
/// For the first and the second word of 16 bytes. The multiplication itself adds one power.
const FACTORS: [u64; 2] = [x_to_the(8 * STRIDE + 63), x_to_the(8 * STRIDE - 1)];

/// The checksum of `bytes`, if this is the fastest way to it.
pub fn checksum(bytes: &[u8]) -> Option<u64> {
    let is_best = bytes.len() >= 4 * STRIDE
        && is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("vpclmulqdq")
        && !is_x86_feature_detected!("avx512vl");
    // SAFETY: the processor has both features.
    is_best.then(|| unsafe { fold(bytes) })
}

#[target_feature(enable = "avx2,vpclmulqdq")]
fn fold(bytes: &[u8]) -> u64 {
    let (strides, tail) = bytes.as_chunks::<STRIDE>();
    let factors: __m256i = cast([FACTORS; 2]);
    // The CRC starts by flipping the first word. crc-fast will do so again, which is undone below.
    let first_word: __m256i = cast([u64::MAX, 0, 0, 0]);
    let mut sums: [__m256i; VECTORS] = cast(strides[0]);
    sums[0] = _mm256_xor_si256(sums[0], first_word);
    for stride in &strides[1..] {
        for (sum, &next) in sums.iter_mut().zip(stride.as_chunks::<32>().0) {
            let first = _mm256_clmulepi64_epi128::<0x00>(*sum, factors);
            let second = _mm256_clmulepi64_epi128::<0x11>(*sum, factors);
            *sum = _mm256_xor_si256(_mm256_xor_si256(first, second), cast(next));
        }
    }
    sums[0] = _mm256_xor_si256(sums[0], first_word);
    let mut rest = [0; 2 * STRIDE];
    rest[..STRIDE].copy_from_slice(&cast::<_, [u8; STRIDE]>(sums));
    rest[STRIDE..][..tail.len()].copy_from_slice(tail);
    crc_fast::crc64_nvme(&rest[..STRIDE + tail.len()])
}
