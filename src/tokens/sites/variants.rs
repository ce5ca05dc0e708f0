//! Where runs have ended so far, by column and by position, and what lies ahead of the next one.

use super::columns::{Columns, Leg, SourcePlace};
use super::pages::PositionPages;
use super::weights::ColumnWeights;
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};

/// The most legs and the most events of its source that a run takes in, which bounds its time.
const MAX_LEGS: usize = 16;
const MAX_SOURCE_EVENTS: usize = 8;
/// Fills end elsewhere than copies do, so they count their events this far away.
const FILL_OFFSET: u64 = 0x5555_5555;

/// Where a run starts, and where it comes from.
#[derive(Clone, Copy)]
pub struct RunPlace {
    pub position: usize,
    /// The bytes that are left of the record.
    pub room: usize,
    /// Missing for a fill, and for a source in another frame.
    pub source: Option<SourcePlace>,
    pub is_fill: bool,
}

/// What the events of a column were like.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Site {
    /// The last four, the latest in the lowest two bits: a change, or 0 for the end of a phrase.
    pub changes: u8,
    /// One more than the class of the last token that started here, or 0.
    pub opens: u8,
}

/// The events that a run passes before it has `len` bytes.
#[derive(Clone, Copy, Default)]
pub struct EventsPassed {
    pub len: usize,
    /// Those in its columns.
    pub weight: u32,
    /// Those in its source.
    pub source_events: usize,
}

pub struct VariantCounts {
    pub columns: Columns,
    pub weights: ColumnWeights,
    sites: Store<Site>,
    /// The positions of all events, rising.
    events: Vec<usize>,
    event_pages: PositionPages,
    /// The run at hand, and its legs.
    run: RunPlace,
    legs: [Leg; MAX_LEGS],
    leg_count: usize,
    /// For the first legs, what turns a sum of `weights` into the weight that the run has passed.
    bases: [u32; MAX_LEGS],
    base_count: usize,
    /// The lengths at which the run meets the events of its source, and then some that it never has.
    source_events: [usize; MAX_SOURCE_EVENTS],
}

impl VariantCounts {
    /// Empty counts for a ring of 2 to the power of `column_bits` columns.
    pub fn new(column_bits: u32, memory: &Memory) -> Result<Self> {
        Ok(Self {
            columns: Columns::new(),
            weights: ColumnWeights::new(column_bits, memory)?,
            sites: memory.zeros(1 << column_bits)?,
            events: Vec::new(),
            event_pages: PositionPages::default(),
            run: RunPlace { position: 0, room: 0, source: None, is_fill: false },
            legs: Default::default(),
            leg_count: 0,
            bases: Default::default(),
            base_count: 0,
            source_events: Default::default(),
        })
    }

    #[inline]
    pub fn site(&mut self, column: u64) -> &mut Site {
        let mask = self.sites.len() - 1;
        &mut self.sites[column as usize & mask]
    }

    /// Turns to the next run.
    #[inline]
    pub fn begin(&mut self, run: RunPlace) {
        self.run = run;
        self.legs[0] = Leg { start: run.position, diagonal: self.columns.latest() };
        self.leg_count = 1;
        self.source_events = [usize::MAX; MAX_SOURCE_EVENTS];
        if let Some(place) = run.source {
            self.leg_count = self.columns.copy_legs(place, run.position, &mut self.legs);
            if !place.is_reverse {
                let near = self.event_pages.around(place.position, self.events.len());
                let first =
                    near.start + self.events[near].partition_point(|&event| event < place.position);
                for (len, event) in self.source_events.iter_mut().zip(&self.events[first..]) {
                    *len = event - place.position;
                }
            }
        }
        self.bases[0] = self.sum_along(0, run.position).wrapping_neg();
        self.base_count = 1;
    }

    /// What the run passes in its first `len` bytes. Nothing counts beyond its record.
    #[inline(always)]
    pub fn passed(&mut self, len: usize) -> EventsPassed {
        let within = len.min(self.run.room);
        let position = self.run.position + within;
        while self.base_count < self.leg_count && self.legs[self.base_count].start < position {
            let (last, start) = (self.base_count - 1, self.legs[self.base_count].start);
            let so_far = self.bases[last].wrapping_add(self.sum_along(last, start));
            self.bases[last + 1] = so_far.wrapping_sub(self.sum_along(last + 1, start));
            self.base_count += 1;
        }
        let mut leg = self.base_count - 1;
        while self.legs[leg].start > position {
            leg -= 1;
        }
        let weight = self.bases[leg].wrapping_add(self.sum_along(leg, position));
        let source_events = self.source_events.iter().filter(|&&event| event < within).count();
        EventsPassed { len, weight, source_events }
    }

    /// A sum that grows by the weight of each column as `position` goes along a leg of the run.
    #[inline(always)]
    fn sum_along(&self, leg: usize, position: usize) -> u32 {
        let diagonal = self.legs[leg].diagonal;
        let column = diagonal.column(position).wrapping_add(self.column_offset());
        let before = self.weights.before(column.wrapping_add(diagonal.falls.into()));
        if diagonal.falls { before.wrapping_neg() } else { before }
    }

    #[inline(always)]
    fn column_offset(&self) -> u64 {
        if self.run.is_fill { FILL_OFFSET } else { 0 }
    }

    /// Ends the run at `position`, and returns the column there.
    #[inline]
    pub fn end(&mut self, position: usize) -> u64 {
        let reached = self.legs[..self.leg_count].iter().take_while(|leg| leg.start <= position);
        reached.for_each(|&leg| self.columns.push(leg));
        self.columns.latest().column(position).wrapping_add(self.column_offset())
    }

    /// Notes a `change`, or with 0 the end of a phrase, at `position` in `column`.
    #[inline]
    pub fn note_event(&mut self, position: usize, column: u64, change: u8) {
        self.weights.add(column);
        self.event_pages.note(position, self.events.len());
        self.events.push(position);
        let site = self.site(column);
        site.changes = site.changes << 2 | change;
    }
}
