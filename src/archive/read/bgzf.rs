//! BGZF: gzip in members that state their own length, so that samtools can seek among them.

use flate2::{Compress, Compression, Crc, FlushCompress};

/// The content of a block, which leaves room for deflate to expand it within 64 KiB.
pub const BLOCK_CONTENT: usize = 0xff00;
const MAX_BLOCK: usize = 1 << 16;
/// A gzip header with the extra field `BC`, up to the block's length less one.
const HEADER: [u8; 16] = *b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0";
const TRAILER_LEN: usize = 8;
/// The empty block by which readers know that a file is whole.
const END_MARK: [u8; 28] =
    *b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0\x1b\0\x03\0\0\0\0\0\0\0\0\0";

/// `content` as blocks, and behind them the end mark if it `ends_file`.
pub fn pack(content: &[u8], ends_file: bool) -> Vec<u8> {
    let mut packed = Vec::new();
    let mut deflate = Compress::new(Compression::default(), false);
    let mut coded = Vec::with_capacity(MAX_BLOCK);
    for block in content.chunks(BLOCK_CONTENT) {
        deflate.reset();
        coded.clear();
        deflate.compress_vec(block, &mut coded, FlushCompress::Finish).expect("any bytes deflate");
        let mut crc = Crc::new();
        crc.update(block);
        let block_len = HEADER.len() + size_of::<u16>() + coded.len() + TRAILER_LEN;
        packed.extend(HEADER);
        packed.extend(u16::try_from(block_len - 1).expect("deflate adds little").to_le_bytes());
        packed.extend_from_slice(&coded);
        packed.extend(crc.sum().to_le_bytes());
        packed.extend(crc.amount().to_le_bytes());
    }
    if ends_file {
        packed.extend(END_MARK);
    }
    packed
}
