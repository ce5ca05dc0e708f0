//! Builds archives by hand, with sound checks around any payload. The fuzz targets use it too.

use xxhash_rust::xxh3::xxh3_64;

pub const FRAME: u8 = 2;
pub const INDEX: u8 = 3;

pub fn varbytes(numbers: &[u64]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for mut number in numbers.iter().copied() {
        while number >= 0x80 {
            bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        bytes.push(number as u8);
    }
    bytes
}

pub fn blob(backend: u8, len: usize, coded: &[u8]) -> Vec<u8> {
    [&[backend], &varbytes(&[len as u64, coded.len() as u64])[..], coded].concat()
}

pub fn stored(bytes: &[u8]) -> Vec<u8> {
    blob(0, bytes.len(), bytes)
}

/// A frame whose `len` bytes of content are all in the blob `literals`.
pub fn literal_frame(len: usize, literals: &[u8]) -> Vec<u8> {
    let sizes = varbytes(&[len as u64, len as u64, 0]);
    let (shapes, counts) = (stored(&[0]), stored(&varbytes(&[len as u64])));
    [&sizes[..], &[0], &shapes, &[1], &counts, &[10], literals].concat()
}

/// A segment with `blocks` between its start and its end.
pub fn segment(blocks: &[(u8, &[u8])], content_len: u64, checksum: u64) -> Vec<u8> {
    let end = [varbytes(&[content_len]), checksum.to_le_bytes().to_vec()].concat();
    let (mut bytes, mut check) = (b"\x89SSZ".to_vec(), [0; 8]);
    for (kind, payload) in [&[(1, &[1, 0, 6, 8][..])], blocks, &[(4, &end[..])]].concat() {
        let block = [&[kind], &varbytes(&[payload.len() as u64])[..], payload].concat();
        check = xxh3_64(&[&check[..], &block].concat()).to_le_bytes();
        bytes.extend(block.into_iter().chain(check));
    }
    bytes
}

/// The content length that the payload of a frame declares.
pub fn declared_len(frame: &[u8]) -> u64 {
    let last = frame.iter().take(5).position(|&byte| byte < 0x80).unwrap_or(0);
    frame.iter().take(last + 1).rfold(0, |number, &byte| number << 7 | u64::from(byte & 0x7f))
}

/// The inner layer of the paper's tool, with `phrases` for a text of `len` bytes.
pub fn paper(len: u64, phrases: &[u8]) -> Vec<u8> {
    [&[0][..], &len.to_le_bytes(), phrases].concat()
}
