//! Narrows the search in a list of rising positions down to one page of the text.

use std::ops::Range;

/// A page has 2 to this power bytes, in which a close relative has about one event.
const PAGE_BITS: u32 = 11;

/// For each page up to that of the last position, how many positions lie before it.
#[derive(Default)]
pub struct PositionPages(Vec<u32>);

impl PositionPages {
    /// Notes that `position` is appended to the list, which had `count` entries.
    #[inline]
    pub fn note(&mut self, position: usize, count: usize) {
        self.0.resize((position >> PAGE_BITS) + 1, count as u32);
    }

    /// The indexes of the entries that lie on the page of `position`. The list has `count` entries.
    #[inline]
    pub fn around(&self, position: usize, count: usize) -> Range<usize> {
        let before = |page: usize| self.0.get(page).map_or(count, |&before| before as usize);
        before(position >> PAGE_BITS)..before((position >> PAGE_BITS) + 1)
    }
}
