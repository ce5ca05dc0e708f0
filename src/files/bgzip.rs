//! Unpacks the blocks of a bgzip file on all threads.
//!
//! bgzip writes gzip members of at most 64 KiB, and each says in its header how long it is. So the
//! caller's thread can gather them into groups without decoding, and a worker unpacks each group.
//! Whatever is not plainly such a block is left to the ordinary decoder, as is the empty last one.

use std::collections::VecDeque;
use std::io::{self, BufRead, Cursor, Read};

use flate2::bufread::MultiGzDecoder;

use super::lookahead::Lookahead;
use crate::support::workers::{Pending, Workers};

/// A group ends once it has this many bytes, packed and unpacked together.
pub const GROUP_LEN: usize = 1 << 20;
const MAX_BLOCK_CONTENT: usize = 64 << 10;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// The header of a block, whose last two bytes are the length of the block less one.
const HEADER_LEN: usize = 18;

/// Whether `header` starts a block of bgzip.
pub fn is_block(header: &[u8]) -> bool {
    matches!(header, [0x1f, 0x8b, 8, 4, _, _, _, _, _, _, _, _, b'B', b'C', ..])
}

/// The next block of `input` and the length of its content, if it is whole and not empty.
pub fn peek_block<R: Read>(input: &mut Lookahead<R>) -> io::Result<Option<(&[u8], usize)>> {
    let header = input.peek(HEADER_LEN)?.first_chunk::<HEADER_LEN>();
    let Some(&[.., low, high]) = header.filter(|header| is_block(&header[..])) else {
        return Ok(None);
    };
    let len = usize::from(u16::from_le_bytes([low, high])) + 1;
    let Some((block, next)) = input.peek(len + GZIP_MAGIC.len())?.split_at_checked(len) else {
        return Ok(None);
    };
    let content_len = block.last_chunk().map_or(0, |&last| u32::from_le_bytes(last) as usize);
    let is_plain = next.starts_with(&GZIP_MAGIC) && (1..=MAX_BLOCK_CONTENT).contains(&content_len);
    Ok(is_plain.then_some((block, content_len)))
}

/// The threads that unpack, and how many groups they may be ahead.
#[derive(Clone)]
pub struct Unpackers {
    pub workers: Workers,
    pub depth: usize,
}

/// Decodes as many blocks as come in a row. Only the caller's thread may read from it.
pub struct BlockDecoder<R> {
    pub input: Lookahead<R>,
    unpackers: Unpackers,
    pending: VecDeque<Pending<io::Result<Vec<u8>>>>,
    /// The content of the group that is being handed out.
    ready: Cursor<Vec<u8>>,
}

impl<R: Read> BlockDecoder<R> {
    pub fn new(input: Lookahead<R>, unpackers: Unpackers) -> Self {
        Self { input, unpackers, pending: VecDeque::new(), ready: Cursor::default() }
    }

    pub fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.ready.fill_buf()?.is_empty() {
            while self.pending.len() <= self.unpackers.depth && self.start_group()? {}
            if let Some(group) = self.pending.pop_front() {
                self.ready = Cursor::new(group.wait()?);
            }
        }
        self.ready.read(out)
    }

    /// Hands the next blocks to a worker, and says whether there were any.
    fn start_group(&mut self) -> io::Result<bool> {
        let mut packed = Vec::new();
        let mut content_len = 0;
        while packed.len() + content_len < GROUP_LEN
            && let Some((block, block_content_len)) = peek_block(&mut self.input)?
        {
            let block_len = block.len();
            packed.extend_from_slice(block);
            content_len += block_content_len;
            self.input.consume(block_len);
        }
        if content_len > 0 {
            let job = move || unpack(&packed, content_len);
            self.pending.push_back(self.unpackers.workers.spawn(job));
        }
        Ok(content_len > 0)
    }
}

fn unpack(packed: &[u8], content_len: usize) -> io::Result<Vec<u8>> {
    let mut content = vec![0; content_len];
    let mut decoder = MultiGzDecoder::new(packed);
    decoder.read_exact(&mut content)?;
    // Reading on has the checksum of the last block checked.
    match decoder.read(&mut [0])? {
        0 => Ok(content),
        _ => Err(io::Error::other("a block holds more than it says")),
    }
}
