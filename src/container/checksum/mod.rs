//! The checksum of content in format 2: CRC-64/NVME.
//!
//! A CRC is a remainder of polynomials over GF(2), so that of two strings in a row follows from
//! theirs: multiply the first by x to the power of the second's bits, and add the second. Content
//! is therefore checksummed in parallel, and joined content without being decoded.

#[cfg(target_arch = "x86_64")]
mod avx2;

/// The CRC's polynomial without its x^64. As in all values here, the top bit stands for x^0.
const POLYNOMIAL: u64 = 0x9a6c_9329_ac4b_c9b5;
const X_TO_THE_8: u64 = 1 << (63 - 8);

/// Entry k moves a checksum past 2^k bytes. (crc-fast can combine too, but works these out anew
/// for each call.)
const SHIFTS: [u64; 64] = {
    let mut shifts = [X_TO_THE_8; 64];
    let mut k = 1;
    while k < shifts.len() {
        shifts[k] = multiply(shifts[k - 1], shifts[k - 1]);
        k += 1;
    }
    shifts
};

const fn times_x(value: u64) -> u64 {
    (value >> 1) ^ (POLYNOMIAL * (value & 1))
}

#[cfg(target_arch = "x86_64")]
const fn x_to_the(mut power: usize) -> u64 {
    let mut value = 1 << 63;
    while power > 0 {
        value = times_x(value);
        power -= 1;
    }
    value
}

/// The product modulo the polynomial.
const fn multiply(mut left: u64, mut right: u64) -> u64 {
    let mut product = 0;
    while left != 0 {
        product ^= right * (left >> 63);
        left <<= 1;
        right = times_x(right);
    }
    product
}

/// The checksum of some bytes. The default is that of none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Checksum(pub u64);

impl Checksum {
    pub fn of(bytes: &[u8]) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(checksum) = avx2::checksum(bytes) {
            return Self(checksum);
        }
        Self(crc_fast::crc64_nvme(bytes))
    }

    /// The checksum of these bytes, followed by `next_len` bytes whose checksum is `next`.
    #[must_use]
    pub fn then(self, next: Checksum, next_len: u64) -> Self {
        let set_bits = (0..SHIFTS.len()).filter(|bit| next_len >> bit & 1 == 1);
        Self(set_bits.fold(self.0, |moved, bit| multiply(moved, SHIFTS[bit])) ^ next.0)
    }

    /// The one bit whose flip would give `len` bytes with this checksum the `wanted` one. Bits
    /// count from the lowest of the first byte.
    pub fn wrong_bit(self, wanted: Checksum, len: usize) -> Option<usize> {
        // The last bit changes the checksum by the polynomial, and each earlier one by x times more.
        let changes = std::iter::successors(Some(POLYNOMIAL), |&change| Some(times_x(change)));
        let mut bits = (0..8 * len).rev().zip(changes);
        bits.find_map(|(bit, change)| (change == self.0 ^ wanted.0).then_some(bit))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crc_fast::{CrcAlgorithm, checksum_combine};

    #[test]
    fn the_standard_check_value_holds() {
        assert_eq!(Checksum::of(b"123456789").0, 0xae8b_1486_0a79_9888);
        assert_eq!(Checksum::of(b""), Checksum::default());
    }

    #[test]
    fn long_content_has_the_checksum_that_the_library_gives() {
        let bytes: Vec<u8> = (0..3000u32).map(|number| (number * number / 7) as u8).collect();
        for len in 0..bytes.len() {
            assert_eq!(Checksum::of(&bytes[1..=len]).0, crc_fast::crc64_nvme(&bytes[1..=len]));
        }
    }

    #[test]
    fn parts_combine_to_the_whole() {
        let bytes: Vec<u8> = (0..700u32).map(|number| (number * number / 7) as u8).collect();
        for cut in 0..=bytes.len() {
            let (front, back) = bytes.split_at(cut);
            let joined = Checksum::of(front).then(Checksum::of(back), back.len() as u64);
            assert_eq!(joined, Checksum::of(&bytes));
        }
        let far = (1 << 47) - 3;
        let expected = checksum_combine(CrcAlgorithm::Crc64Nvme, 5, 9, far);
        assert_eq!(Checksum(5).then(Checksum(9), far).0, expected);
    }
}
