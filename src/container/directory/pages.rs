//! Keeps the pages of an archive that have been read while it is opened.
//!
//! The search for directories goes backwards, and the reader then goes forwards over many of the
//! same bytes. On a web server each read is a request, so these are read only once.

use std::collections::BTreeMap;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

const PAGE_LEN: u64 = 8 << 10;

/// An input, with those of its pages that have been loaded. Reading it loads no further pages.
pub struct PageCache<R> {
    input: R,
    len: u64,
    /// The loaded pages by their numbers. Only the last page of the input is short.
    pages: BTreeMap<u64, Box<[u8]>>,
    max_pages: usize,
    /// Where the next read starts.
    offset: u64,
}

impl<R: Read + Seek> PageCache<R> {
    /// A cache of at most `capacity` bytes, for an `input` of `len` bytes.
    pub fn new(input: R, len: u64, capacity: usize) -> Self {
        let max_pages = capacity / PAGE_LEN as usize;
        Self { input, len, pages: BTreeMap::new(), max_pages, offset: 0 }
    }

    pub(super) fn len(&self) -> u64 {
        self.len
    }

    /// Loads `range`, which lies within the input, in at most one read. Returns false if there is
    /// no room for it.
    pub fn load(&mut self, range: Range<u64>) -> io::Result<bool> {
        let numbers = range.start / PAGE_LEN..range.end.div_ceil(PAGE_LEN);
        let mut missing = numbers.filter(|number| !self.pages.contains_key(number));
        let Some(first) = missing.next() else { return Ok(true) };
        let last = missing.next_back().unwrap_or(first);
        if self.pages.len() as u64 + (last - first) >= self.max_pages as u64 {
            return Ok(false);
        }
        let start = first * PAGE_LEN;
        let end = self.len.min((last + 1) * PAGE_LEN);
        let mut bytes = vec![0; (end - start) as usize];
        self.input.seek(SeekFrom::Start(start))?;
        match self.input.read_exact(&mut bytes) {
            // An append may have cut off old parity since the length was taken.
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(false),
            other => other?,
        }
        self.pages.extend((first..).zip(bytes.chunks(PAGE_LEN as usize).map(Box::from)));
        Ok(true)
    }

    /// The bytes of `range`, which lies within the input, if there is room to load them.
    pub(super) fn bytes(&mut self, range: Range<u64>) -> io::Result<Option<Vec<u8>>> {
        if !self.load(range.clone())? {
            return Ok(None);
        }
        let mut bytes = vec![0; (range.end - range.start) as usize];
        self.offset = range.start;
        self.read_exact(&mut bytes)?;
        Ok(Some(bytes))
    }
}

impl<R: Read + Seek> Read for PageCache<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let number = self.offset / PAGE_LEN;
        let within = (self.offset % PAGE_LEN) as usize;
        let len = if let Some(page) = self.pages.get(&number) {
            page.get(within..).unwrap_or_default().read(buffer)?
        } else {
            let next_loaded = self.pages.range(number..).next();
            let hole_end = next_loaded.map_or(u64::MAX, |(&next, _)| next * PAGE_LEN);
            self.input.seek(SeekFrom::Start(self.offset))?;
            self.input.by_ref().take(hole_end - self.offset).read(buffer)?
        };
        self.offset += len as u64;
        Ok(len)
    }
}

impl<R: Read + Seek> Seek for PageCache<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let offset = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(step) => self.offset.checked_add_signed(step),
            SeekFrom::End(step) => self.len.checked_add_signed(step),
        };
        self.offset = offset.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.offset)
    }
}
