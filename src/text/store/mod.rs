//! All earlier text of one [`Lane`](super::lane::Lane), in space that follows its novel bytes and
//! its phrases.
//!
//! The *pool* holds the bytes that are spelled out, which count as *novel*: literals, the seeds of
//! runs, and copies too short or too fragmented to point at. The text is a table of *pieces*, each
//! of which points at a stretch of the pool or of the text before it, on either strand. So a copy
//! usually takes one piece, however long it is and however many pieces lie under it.
//!
//! Pieces that point at pieces could nest as deeply as there are copies of copies. [`copy`] keeps
//! the depth logarithmic, so a read takes time that follows its length.

mod changes;
mod copy;
mod piece;
mod table;
#[cfg(test)]
mod tests;
mod view;

use std::ops::{ControlFlow, Range};

use super::phrase::Source;
use super::strand;
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use piece::Origin;
pub use piece::Stretch;
use table::PieceTable;
pub use view::PieceView;

/// A periodic phrase is spelled out in the pool up to about this length, and then doubled.
const SEED_LEN: usize = 4 << 10;

/// A text that can be appended to and read at any position.
pub struct Text {
    pool: Store<u8>,
    table: PieceTable,
    /// For each byte value, where the pool has a run of [`SEED_LEN`] such bytes, once one was
    /// needed.
    runs: Vec<Option<usize>>,
    /// Bytes on their way from the text into the pool.
    scratch: Vec<u8>,
    /// The piece in which the last copy started. The next one often goes on from near there.
    last_copied: usize,
}

/// An earlier state of a [`Text`].
#[derive(Clone, Copy, Debug, Default)]
pub struct TextMark {
    len: usize,
    pool_len: usize,
}

impl Text {
    pub fn new(memory: &Memory) -> Self {
        let table = PieceTable::new(memory);
        Self { pool: memory.store(), table, runs: Vec::new(), scratch: Vec::new(), last_copied: 0 }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.table.text_len()
    }

    /// The bytes that the pool and the pieces take.
    pub fn footprint(&self) -> usize {
        self.pool.len() + size_of_val(self.table.pieces())
    }

    pub fn duplicate(&self, memory: &Memory) -> Result<Self> {
        let mut copy = Self {
            table: self.table.duplicate(memory)?,
            runs: self.runs.clone(),
            ..Self::new(memory)
        };
        copy.pool.extend(&self.pool)?;
        Ok(copy)
    }

    /// The present state, to which [`Text::roll_back`] can return.
    pub fn mark(&self) -> TextMark {
        TextMark { len: self.len(), pool_len: self.pool.len() }
    }

    /// Forgets all that was appended since `mark`.
    pub fn roll_back(&mut self, mark: TextMark) {
        self.table.truncate(mark.len);
        self.pool.truncate(mark.pool_len);
        self.runs.iter_mut().for_each(|run| *run = run.filter(|&place| place < mark.pool_len));
    }

    /// Appends `bytes` as novel ones.
    pub fn push_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        if bytes.is_empty() {
            return Ok(());
        }
        let place = self.pool.len();
        self.pool.extend(bytes)?;
        self.push_pooled(Stretch::rising(place, bytes.len()))
    }

    /// Appends `len` bytes from `source`, which must read only text that exists.
    pub fn push_phrase(&mut self, source: Source, len: usize) -> Result<()> {
        let start = self.len();
        match source {
            Source::Reverse { mirror } => {
                self.copy(Stretch { start: mirror - start - len, len, falling: true })
            }
            Source::Forward { distance } if distance >= len => {
                self.copy(Stretch::rising(start - distance, len))
            }
            Source::Forward { distance } => {
                if distance < SEED_LEN {
                    self.spell_period(distance, len.min(SEED_LEN.next_multiple_of(distance)))?;
                }
                self.repeat(start - distance, start + len)
            }
            Source::Fill(byte) => {
                let place = self.run_of(byte)?;
                self.push_pooled(Stretch::rising(place, len.min(SEED_LEN)))?;
                self.repeat(start, start + len)
            }
        }
    }

    /// The piece that holds `position`, from which something is to be copied.
    #[inline]
    fn find_to_copy(&mut self, position: usize) -> usize {
        self.last_copied = self.table.find_if_near(self.last_copied, position);
        self.last_copied
    }

    fn push_pooled(&mut self, from: Stretch) -> Result<()> {
        self.table.push(from.len, Origin::new(from, 0), 0, 1)
    }

    /// Where the pool has a run of `byte`. The first call for a byte adds that run.
    fn run_of(&mut self, byte: u8) -> Result<usize> {
        self.runs.resize(1 << u8::BITS, None);
        if let Some(place) = self.runs[usize::from(byte)] {
            return Ok(place);
        }
        let place = self.pool.len();
        self.pool.grow(SEED_LEN)?.fill(byte);
        self.runs[usize::from(byte)] = Some(place);
        Ok(place)
    }

    /// Appends `len` bytes that repeat the last `period`, as novel ones.
    fn spell_period(&mut self, period: usize, len: usize) -> Result<()> {
        let mut bytes = vec![0; period];
        self.read(self.len() - period, &mut bytes);
        while bytes.len() < len {
            bytes.extend_from_within(..);
        }
        self.push_bytes(&bytes[..len])
    }

    /// Doubles the whole periods that the text has from `start` on, until it reaches `end`.
    fn repeat(&mut self, start: usize, end: usize) -> Result<()> {
        while self.len() < end {
            self.copy(Stretch::rising(start, (self.len() - start).min(end - self.len())))?;
        }
        Ok(())
    }

    /// Fills `out` with the text from `start` on.
    pub fn read(&self, start: usize, out: &mut [u8]) {
        if !out.is_empty() {
            self.read_near(Stretch::rising(start, out.len()), self.table.find(start), out);
        }
    }

    fn read_near(&self, stretch: Stretch, hint: usize, out: &mut [u8]) {
        let _ = self.walk_near(stretch, hint, &mut strand::copier(out));
    }

    /// Shows `visit(bytes, falling)` the spans of the pool that make `stretch`, in its direction,
    /// until it breaks. A span whose direction differs from the stretch's is on the other strand.
    #[inline]
    pub fn walk(
        &self,
        stretch: Stretch,
        visit: &mut impl FnMut(&[u8], bool) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if stretch.len == 0 {
            return ControlFlow::Continue(());
        }
        self.walk_near(stretch, self.table.find(stretch.first()), visit)
    }

    fn walk_near(
        &self,
        stretch: Stretch,
        hint: usize,
        visit: &mut impl FnMut(&[u8], bool) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (pieces, pool) = (self.table.pieces(), &*self.pool);
        let mut number = self.table.find_near(hint, stretch.first());
        let mut left = stretch.len;
        loop {
            let piece = &pieces[number];
            let source = piece.source_of(stretch.within(piece.start..pieces[number + 1].start));
            match piece.origin.depth() {
                0 => visit(&pool[source.range()], source.falling)?,
                _ => self.walk_near(source, piece.first_under as usize, visit)?,
            }
            left -= source.len;
            if left == 0 {
                return ControlFlow::Continue(());
            }
            number = if stretch.falling { number - 1 } else { number + 1 };
        }
    }

    /// The ranges of the text whose bytes were new to the pool, in order.
    pub fn novel_ranges(&self) -> impl Iterator<Item = Range<usize>> {
        let mut pool_seen = 0;
        self.table.pieces().windows(2).filter_map(move |pair| {
            let range = pair[0].start..pair[1].start;
            let source = pair[0].source_of(Stretch::rising(range.start, range.len()));
            if pair[0].origin.depth() > 0 || source.end() <= pool_seen {
                return None;
            }
            let known = pool_seen.saturating_sub(source.start);
            pool_seen = source.end();
            Some(range.start + known..range.end)
        })
    }
}
