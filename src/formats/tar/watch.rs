//! Sees the members of a tar file go by, while something else reads it.

use std::io::{self, Read};

use super::header;
use crate::formats::ops::TAR_BLOCK;

/// A header and the first block of data behind it.
const WATCHED_LEN: usize = 2 * TAR_BLOCK;

/// A reader that passes a tar file on unchanged. It stops watching at the first block that is no
/// header.
pub struct MemberWatch<R, F> {
    input: R,
    /// Takes the name in a member's own header, which may be cut short, and its first block.
    visit: F,
    /// The bytes that are to pass before the next header.
    to_skip: u64,
    /// What has passed of the header at hand and of its first block.
    seen: Vec<u8>,
}

impl<R: Read, F: FnMut(&[u8], &[u8])> MemberWatch<R, F> {
    pub fn new(input: R, visit: F) -> Self {
        Self { input, visit, to_skip: 0, seen: Vec::new() }
    }

    fn watch(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            let skipped = self.to_skip.min(bytes.len() as u64);
            self.to_skip -= skipped;
            bytes = &bytes[skipped as usize..];
            let (taken, rest) = bytes.split_at(bytes.len().min(WATCHED_LEN - self.seen.len()));
            self.seen.extend_from_slice(taken);
            bytes = rest;
            if self.seen.len() == WATCHED_LEN {
                self.end_header();
            }
        }
    }

    fn end_header(&mut self) {
        let Some((header, len)) = self.seen.first_chunk().and_then(header::parse) else {
            self.to_skip = u64::MAX;
            return self.seen.clear();
        };
        let blocks = len.div_ceil(TAR_BLOCK as u64);
        if blocks == 0 {
            // The second block is the next header.
            self.seen.drain(..TAR_BLOCK);
            return;
        }
        (self.visit)(&header.path_bytes(), &self.seen[TAR_BLOCK..]);
        self.to_skip = (blocks - 1) * TAR_BLOCK as u64;
        self.seen.clear();
    }
}

impl<R: Read, F: FnMut(&[u8], &[u8])> Read for MemberWatch<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.input.read(buffer).inspect(|&len| self.watch(&buffer[..len]))
    }
}
