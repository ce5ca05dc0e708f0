//! The two ways to read the text from a split: backwards for heads, forwards for tails.

use std::cmp::Ordering;
use std::ops::Range;

use rayon::prelude::*;

use crate::lz77::position::Position;
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::text::lce;

#[derive(Clone, Copy)]
pub enum Side {
    Head,
    Tail,
}

/// A binary search for a pattern. What the keys just outside both ends of `ranks` share with the
/// pattern, all within them do, and so need not be compared again.
struct Bisection {
    ranks: Range<usize>,
    shared_below: usize,
    shared_above: usize,
}

impl Side {
    /// The first `len` bytes from `split` on in this direction, or as many as there are.
    #[inline]
    pub fn read(self, text: &[u8], split: usize, len: usize) -> &[u8] {
        self.cut(if let Side::Head = self { &text[..=split] } else { &text[split..] }, len)
    }

    /// The first `len` of `bytes` in this direction, or as many as there are.
    #[inline]
    pub fn cut(self, bytes: &[u8], len: usize) -> &[u8] {
        match self {
            Side::Head => &bytes[bytes.len().saturating_sub(len)..],
            Side::Tail => &bytes[..len.min(bytes.len())],
        }
    }

    /// What follows the first `len` of `bytes` in this direction.
    #[inline]
    fn skip(self, bytes: &[u8], len: usize) -> &[u8] {
        match self {
            Side::Head => &bytes[..bytes.len() - len],
            Side::Tail => &bytes[len..],
        }
    }

    #[inline]
    pub fn shared(self, a: &[u8], b: &[u8]) -> usize {
        match self {
            Side::Head => lce::backward(a, b),
            Side::Tail => lce::forward(a, b),
        }
    }

    #[inline]
    fn byte(self, bytes: &[u8], depth: usize) -> Option<u8> {
        match self {
            Side::Head => bytes.iter().nth_back(depth).copied(),
            Side::Tail => bytes.get(depth).copied(),
        }
    }

    #[inline]
    fn compare(self, a: &[u8], b: &[u8]) -> Ordering {
        let shared = self.shared(a, b);
        self.byte(a, shared).cmp(&self.byte(b, shared))
    }

    /// Those of `ranks` whose keys, which are sorted, equal `pattern`.
    pub fn interval<'t>(
        self,
        ranks: Range<usize>,
        pattern: &[u8],
        key: impl Fn(usize) -> &'t [u8],
    ) -> Range<usize> {
        // Halves `search`, or returns the middle if its key equals the pattern. `ties` makes an
        // equal key count as less or as greater instead.
        let halve = |search: &mut Bisection, ties: Ordering| {
            let middle = search.ranks.start + search.ranks.len() / 2;
            let key = key(middle);
            let known = search.shared_below.min(search.shared_above);
            let len = known + self.shared(self.skip(key, known), self.skip(pattern, known));
            match self.byte(key, len).cmp(&self.byte(pattern, len)).then(ties) {
                Ordering::Less => {
                    search.ranks.start = middle + 1;
                    search.shared_below = len;
                }
                Ordering::Greater => {
                    search.ranks.end = middle;
                    search.shared_above = len;
                }
                Ordering::Equal => return Some(middle),
            }
            None
        };
        let edge = |mut search: Bisection, ties: Ordering| {
            while !search.ranks.is_empty() {
                halve(&mut search, ties);
            }
            search.ranks.start
        };
        let mut search = Bisection { ranks, shared_below: 0, shared_above: 0 };
        while !search.ranks.is_empty() {
            if let Some(hit) = halve(&mut search, Ordering::Equal) {
                let Range { start, end } = search.ranks;
                let below = Bisection { ranks: start..hit, shared_above: pattern.len(), ..search };
                let above =
                    Bisection { ranks: hit + 1..end, shared_below: pattern.len(), ..search };
                return edge(below, Ordering::Greater)..edge(above, Ordering::Less);
            }
        }
        search.ranks
    }

    /// The numbers below `count`, sorted by their keys as read in this direction.
    pub fn sort<'t, P: Position>(
        self,
        count: usize,
        key: impl Fn(usize) -> &'t [u8] + Sync,
        memory: &Memory,
    ) -> Result<Store<P>> {
        // Pairs of a key's first bytes and its number: most comparisons need only the former.
        let mut entries = memory.zeros::<[u64; 2]>(count)?;
        entries.par_iter_mut().enumerate().for_each(|(number, entry)| {
            let key = key(number);
            let first = std::array::from_fn(|depth| self.byte(key, depth).unwrap_or(0));
            *entry = [u64::from_be_bytes(first), number as u64];
        });
        entries.par_sort_unstable();
        entries.par_chunk_by_mut(|a, b| a[0] == b[0]).for_each(|group| {
            group.par_sort_unstable_by(|a, b| self.compare(key(a[1] as usize), key(b[1] as usize)));
        });
        let mut order = memory.zeros(count)?;
        order.iter_mut().zip(&*entries).for_each(|(out, entry)| *out = P::new(entry[1] as usize));
        Ok(order)
    }
}
