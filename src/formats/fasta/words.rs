//! Quick looks at the few bytes of a word or a line end.

/// Equality for slices of a byte or two, without a call to `memcmp`.
#[inline]
pub fn same(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a == b)
}

/// The number of bytes before the first blank or control character.
#[inline]
pub fn word_len(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 255;
    let inside =
        |group: &&[u8; 32]| group.iter().fold(u8::MAX, |least, &byte| least.min(byte)) > b' ';
    let mut len = 32 * bytes.as_chunks().0.iter().take_while(inside).count();
    for word in bytes[len..].as_chunks().0 {
        let word = u64::from_le_bytes(*word);
        // The lowest byte that borrows in the subtraction is the first one below 0x21.
        match word.wrapping_sub(0x21 * ONES) & !word & (0x80 * ONES) {
            0 => len += 8,
            low => return len + low.trailing_zeros() as usize / 8,
        }
    }
    len + bytes[len..].iter().take_while(|&&byte| byte > b' ').count()
}
