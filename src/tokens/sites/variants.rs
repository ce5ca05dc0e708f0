//! Where matches have ended so far, by column and by position, and what lies ahead of the next one.

use super::columns::{Columns, SourcePlace, Span};
use super::pages::PositionPages;
use super::weights::ColumnWeights;
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};

/// The most spans and the most events of its source that a match takes in, which bounds its time.
const MAX_SPANS: usize = 16;
const MAX_SOURCE_EVENTS: usize = 8;
/// Fills end elsewhere than copies do, so they count their events this far away.
const FILL_OFFSET: u64 = 0x5555_5555;

/// Where a match starts, and where it comes from.
#[derive(Clone, Copy)]
pub struct MatchStart {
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

/// The events that a match passes before it has `len` bytes.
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
    /// The match at hand, and its spans.
    start: MatchStart,
    spans: [Span; MAX_SPANS],
    span_count: usize,
    /// For the first spans, what turns a sum of `weights` into the weight that the match has passed.
    sum_offsets: [u32; MAX_SPANS],
    offset_count: usize,
    /// The lengths at which the match meets the events of its source, and then some that it never has.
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
            start: MatchStart { position: 0, room: 0, source: None, is_fill: false },
            spans: Default::default(),
            span_count: 0,
            sum_offsets: Default::default(),
            offset_count: 0,
            source_events: Default::default(),
        })
    }

    #[inline]
    pub fn site(&mut self, column: u64) -> &mut Site {
        let mask = self.sites.len() - 1;
        &mut self.sites[column as usize & mask]
    }

    /// Turns to the next match.
    #[inline]
    pub fn begin(&mut self, start: MatchStart) {
        self.start = start;
        self.spans[0] = Span { start: start.position, diagonal: self.columns.latest() };
        self.span_count = 1;
        self.source_events = [usize::MAX; MAX_SOURCE_EVENTS];
        if let Some(place) = start.source {
            self.span_count = self.columns.copy_spans(place, start.position, &mut self.spans);
            if !place.is_reverse {
                let near = self.event_pages.around(place.position, self.events.len());
                let first =
                    near.start + self.events[near].partition_point(|&event| event < place.position);
                for (len, event) in self.source_events.iter_mut().zip(&self.events[first..]) {
                    *len = event - place.position;
                }
            }
        }
        self.sum_offsets[0] = self.sum_along(0, start.position).wrapping_neg();
        self.offset_count = 1;
    }

    /// What the match passes in its first `len` bytes. Nothing counts beyond its record.
    #[inline(always)]
    pub fn passed(&mut self, len: usize) -> EventsPassed {
        let within = len.min(self.start.room);
        let position = self.start.position + within;
        while self.offset_count < self.span_count && self.spans[self.offset_count].start < position
        {
            let (last, start) = (self.offset_count - 1, self.spans[self.offset_count].start);
            let so_far = self.sum_offsets[last].wrapping_add(self.sum_along(last, start));
            self.sum_offsets[last + 1] = so_far.wrapping_sub(self.sum_along(last + 1, start));
            self.offset_count += 1;
        }
        let mut span = self.offset_count - 1;
        while self.spans[span].start > position {
            span -= 1;
        }
        let weight = self.sum_offsets[span].wrapping_add(self.sum_along(span, position));
        let source_events = self.source_events.iter().filter(|&&event| event < within).count();
        EventsPassed { len, weight, source_events }
    }

    /// A sum that grows by the weight of each column as `position` goes along a span of the match.
    #[inline(always)]
    fn sum_along(&self, span: usize, position: usize) -> u32 {
        let diagonal = self.spans[span].diagonal;
        let column = diagonal.column(position).wrapping_add(self.column_offset());
        let before = self.weights.before(column.wrapping_add(diagonal.falls.into()));
        if diagonal.falls { before.wrapping_neg() } else { before }
    }

    #[inline(always)]
    fn column_offset(&self) -> u64 {
        if self.start.is_fill { FILL_OFFSET } else { 0 }
    }

    /// Ends the match at `position`, and returns the column there.
    #[inline]
    pub fn end(&mut self, position: usize) -> u64 {
        let reached =
            self.spans[..self.span_count].iter().take_while(|span| span.start <= position);
        reached.for_each(|&span| self.columns.push(span));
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
