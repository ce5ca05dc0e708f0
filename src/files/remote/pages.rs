//! The pages of a remote file that have been fetched, and the choice of what to fetch next.
//!
//! A request costs as much time as tens of kilobytes do. So small reads are rounded to whole pages,
//! and a reader that keeps moving forward in small steps gets twice as much with each request.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;

/// Pages start at multiples of this. Only the last of a file is shorter.
pub const PAGE_LEN: u64 = 16 << 10;
/// Reads that are at most this many pages apart lie close: what is between them is fetched too.
const MAX_GAP: u64 = 2;
/// The most pages that are fetched beyond those that a read wants.
const MAX_AHEAD: u64 = 256;

/// A bounded cache of pages, by their numbers. The oldest make room for new ones.
pub struct Pages {
    by_number: HashMap<u64, Box<[u8]>>,
    /// The keys of `by_number`, the oldest first.
    order: VecDeque<u64>,
    /// The most pages that are kept.
    capacity: u64,
    /// The page behind the latest request.
    next: u64,
    /// The least number of pages that the latest request was to take.
    stride: u64,
}

impl Pages {
    /// A cache of about `bytes`, which must be several pages.
    pub fn new(bytes: usize) -> Self {
        let capacity = bytes as u64 / PAGE_LEN;
        Self { by_number: HashMap::new(), order: VecDeque::new(), capacity, next: 0, stride: 1 }
    }

    /// Copies bytes from `offset` on, up to the end of their page, if that is kept.
    pub fn read_at(&self, buffer: &mut [u8], offset: u64) -> Option<usize> {
        let kept = &self.by_number.get(&(offset / PAGE_LEN))?[(offset % PAGE_LEN) as usize..];
        let len = kept.len().min(buffer.len());
        buffer[..len].copy_from_slice(&kept[..len]);
        Some(len)
    }

    /// The range of the file to ask for, when `wanted` starts in a page that is not kept. It may
    /// end before `wanted` does, or beyond the file.
    pub fn plan(&mut self, wanted: Range<u64>) -> Range<u64> {
        let first = wanted.start / PAGE_LEN;
        let goes_on = (self.next..=self.next + MAX_GAP).contains(&first);
        self.stride = if goes_on { MAX_AHEAD.min(2 * self.stride) } else { 1 };
        let end = wanted.end.div_ceil(PAGE_LEN).max(first + self.stride);
        // Several threads may fetch at once, and none should push out what another is to read.
        let mut end = end.min(first + self.capacity / 4);
        while end > first + 1 && self.by_number.contains_key(&(end - 1)) {
            end -= 1;
        }
        self.next = end;
        first * PAGE_LEN..end * PAGE_LEN
    }

    /// Keeps `bytes`, which start with the page at `offset`.
    pub fn insert(&mut self, offset: u64, bytes: &[u8]) {
        for (number, page) in (offset / PAGE_LEN..).zip(bytes.chunks(PAGE_LEN as usize)) {
            if self.by_number.insert(number, page.into()).is_none() {
                self.order.push_back(number);
            }
        }
        let excess = self.order.len().saturating_sub(self.capacity as usize);
        for oldest in self.order.drain(..excess) {
            self.by_number.remove(&oldest);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The numbers of the pages that each request takes, for reads of one byte in these pages.
    fn requests(pages: &mut Pages, read: impl IntoIterator<Item = u64>) -> Vec<Range<u64>> {
        let mut requests = Vec::new();
        for offset in read.into_iter().map(|number| number * PAGE_LEN) {
            if pages.read_at(&mut [0], offset).is_none() {
                let range = pages.plan(offset..offset + 1);
                pages.insert(range.start, &vec![0; (range.end - range.start) as usize]);
                requests.push(range.start / PAGE_LEN..range.end / PAGE_LEN);
            }
        }
        requests
    }

    #[test]
    fn close_reads_are_joined_and_far_ones_take_one_page() {
        let mut pages = Pages::new(4 << 20);
        assert_eq!(requests(&mut pages, [500, 100, 500, 300]), [500..501, 100..101, 300..301]);
        assert_eq!(requests(&mut pages, (10..24).step_by(2)), [10..11, 12..14, 14..18, 18..26]);
    }

    #[test]
    fn the_cache_stays_within_its_bound() {
        let mut pages = Pages::new(16 * PAGE_LEN as usize);
        assert!(requests(&mut pages, 0..100).iter().all(|range| range.end - range.start <= 4));
        assert_eq!(pages.by_number.len(), 16);
    }
}
