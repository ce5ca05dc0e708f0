//! Weighted range queries: the samples as points, at the rank of their head and of their tail.
//!
//! A *sample* here is an index: of a synchronizing sample for `long`, or of a border for `short`.
//! It is its point's weight, so a bound on it means "earlier in the text". A narrow rectangle is
//! scanned. For wide ones, a grid keeps the earliest point of each *cell*: the cells that lie
//! wholly inside are looked up, and only the *strips* around them are scanned.

use std::ops::Range;

use super::side::Side;
use crate::lz77::position::Position;
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};

/// The least side of a cell (the paper's D). Tests make it small, to reach the grid at all.
const MIN_CELL: usize = if cfg!(test) { 2 } else { 512 };

/// A rectangle up to this many cells wide is scanned: the four strips around its inner cells would
/// take about as long (the paper's γ).
const MAX_SCANNED_CELLS: usize = 3;

pub struct Plane<P> {
    /// For each side and rank: the sample, and its rank on the other side (the paper's Π and Ψ).
    points: [Store<[P; 2]>; 2],
    /// Head and tail share their first byte, so all points lie in one square for each byte value.
    squares: Vec<Square>,
    /// The earliest sample in each cell of each square.
    earliest: Store<P>,
}

/// The grid over the points of one byte value.
struct Square {
    /// The least rank in the square, on either side.
    origin: usize,
    cell_side: usize,
    cells_across: usize,
    first_cell: usize,
}

impl Square {
    fn cell(&self, column: usize, row: usize) -> usize {
        self.first_cell + column * self.cells_across + row
    }

    /// The columns or rows that lie wholly within `ranks`, and the ranks left on either side.
    fn divide(&self, ranks: &Range<usize>) -> (Range<usize>, [Range<usize>; 2]) {
        let first = (ranks.start - self.origin).div_ceil(self.cell_side);
        let end = (ranks.end - self.origin) / self.cell_side;
        let rank = |line: usize| self.origin + line * self.cell_side;
        (first..end, [ranks.start..rank(first), rank(end)..ranks.end])
    }
}

impl<P: Position> Plane<P> {
    /// From the samples in the order of their heads and of their tails, and the byte at each.
    pub fn new(orders: [Store<P>; 2], byte: impl Fn(usize) -> u8, memory: &Memory) -> Result<Self> {
        let count = orders[0].len();
        let mut points = [memory.zeros::<[P; 2]>(count)?, memory.zeros(count)?];
        let mut ranks = memory.zeros::<P>(count)?;
        for (side, points) in points.iter_mut().enumerate() {
            let ranks = &mut *ranks;
            for (rank, sample) in orders[1 - side].iter().enumerate() {
                ranks[sample.get()] = P::new(rank);
            }
            for (point, &sample) in points.iter_mut().zip(&*orders[side]) {
                *point = [sample, ranks[sample.get()]];
            }
        }

        let mut squares = Vec::new();
        let mut earliest = memory.store::<P>();
        let mut origin = 0;
        while origin < count {
            let rest = &points[0][origin..];
            let len = rest.partition_point(|point| byte(point[0].get()) == byte(rest[0][0].get()));
            // This side balances the worst number of inner cells against the strips' length.
            let cell_side = MIN_CELL.max((len as f64).powf(2.0 / 3.0) as usize / 4);
            let cells_across = len.div_ceil(cell_side);
            let square = Square { origin, cell_side, cells_across, first_cell: earliest.len() };
            earliest.grow(cells_across * cells_across)?.fill(P::MAX);
            let earliest = &mut *earliest;
            for (offset, &[sample, tail]) in rest[..len].iter().enumerate() {
                let cell = square.cell(offset / cell_side, (tail.get() - origin) / cell_side);
                earliest[cell] = earliest[cell].min(sample);
            }
            squares.push(square);
            origin += len;
        }
        Ok(Self { points, squares, earliest })
    }

    /// The sample of this rank.
    #[inline]
    pub fn sample(&self, side: Side, rank: usize) -> usize {
        self.points[side as usize][rank][0].get()
    }

    /// The rank on the other side of the sample of this rank.
    pub fn opposite(&self, side: Side, rank: usize) -> usize {
        self.points[side as usize][rank][1].get()
    }

    /// The samples below `bound` in a rectangle, by a scan of its narrower side.
    #[inline]
    pub fn scan(
        &self,
        heads: &Range<usize>,
        tails: &Range<usize>,
        bound: usize,
    ) -> impl Iterator<Item = usize> + use<'_, P> {
        let (side, along, across) =
            if heads.len() <= tails.len() { (0, heads, tails) } else { (1, tails, heads) };
        let least = across.start;
        let width = across.len();
        let inside = move |[sample, rank]: &&[P; 2]| {
            (rank.get().wrapping_sub(least) < width) & (sample.get() < bound)
        };
        self.points[side][along.clone()].iter().filter(inside).map(|point| point[0].get())
    }

    /// Some sample below `bound` in a rectangle, whose heads and tails start with the same byte.
    pub fn find(&self, heads: &Range<usize>, tails: &Range<usize>, bound: usize) -> Option<usize> {
        let scan = |heads: &_, tails: &_| self.scan(heads, tails, bound).next();
        let squares_before = self.squares.partition_point(|square| square.origin <= heads.start);
        let square = &self.squares[squares_before.checked_sub(1)?];
        if heads.len().min(tails.len()) <= MAX_SCANNED_CELLS * square.cell_side {
            return scan(heads, tails);
        }
        let (columns, head_strips) = square.divide(heads);
        let (rows, tail_strips) = square.divide(tails);
        let inner = |column| &self.earliest[square.cell(column, rows.start)..][..rows.len()];
        (columns.flat_map(inner).map(|sample| sample.get()).find(|&sample| sample < bound))
            .or_else(|| head_strips.iter().find_map(|strip| scan(strip, tails)))
            .or_else(|| tail_strips.iter().find_map(|strip| scan(heads, strip)))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::test_texts::random_bytes;

    proptest! {
        #[test]
        fn the_grid_agrees_with_the_scan(seed: u64, bound in 0..500usize, ends: [u16; 4]) {
            let (text, memory) = (random_bytes(500, 2, seed), Memory::unlimited());
            let orders = [Side::Head, Side::Tail].map(|side| {
                side.sort::<u32>(500, |split| side.read(&text, split, 20), &memory).unwrap()
            });
            let plane = Plane::new(orders, |sample| text[sample], &memory).unwrap();
            let zeros = text.iter().filter(|&&byte| byte == 0).count();
            let square = if seed.is_multiple_of(2) { 0..zeros } else { zeros..500 };
            let [a, b, c, d] = ends.map(|end| square.start + usize::from(end) % (square.len() + 1));
            let (heads, tails) = (a.min(b)..a.max(b), c.min(d)..c.max(d));
            for bound in [bound, bound / 20] {
                let all: Vec<usize> = plane.scan(&heads, &tails, bound).collect();
                let found = plane.find(&heads, &tails, bound);
                prop_assert!(found.map_or(all.is_empty(), |sample| all.contains(&sample)));
            }
        }
    }
}
