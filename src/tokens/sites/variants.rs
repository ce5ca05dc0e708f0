//! The variant counts: where matches have ended so far, and what lies ahead of the next one.
//!
//! Each event is noted twice. It adds one to the *weight* of its column, which all related records
//! share. It is also listed by its position, because a match is most likely to end where its own
//! source had an event: there the source differs from its other relatives.
//!
//! For each match, the model calls [`VariantCounts::begin`], then [`VariantCounts::passed`] for the
//! lengths that it considers, and then [`VariantCounts::end`] and [`VariantCounts::note_event`].
//!
//! Say a match starts in column 0, and only column 4 has had events, three of them. Then the match
//! has passed the weight 0 after 4 bytes, and the weight 3 after 5 bytes. The difference is the
//! evidence that the match is 4 bytes long.

use super::columns::{Columns, SourcePlace, Span};
use super::pages::PositionPages;
use super::weights::ColumnWeights;
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};

/// A match looks ahead over at most this many spans and events of its source, which bounds its
/// time.
const MAX_SPANS: usize = 16;
const MAX_SOURCE_EVENTS: usize = 8;
/// Fills end at other sites than copies do. So their events are counted this many columns further
/// on, where they seldom meet those of copies.
const FILL_OFFSET: u64 = 0x5555_5555;

/// Where a match starts, and where it comes from.
#[derive(Clone, Copy)]
pub struct MatchStart {
    pub position: usize,
    /// The bytes that are left of the record.
    pub room: usize,
    /// The first byte that the match copies. A fill has none, and neither has a source in another
    /// frame.
    pub source: Option<SourcePlace>,
    pub is_fill: bool,
}

/// What the events of a column were like.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Site {
    /// The last four events, in two bits each and the latest lowest. An event is a change, or 0 for
    /// the end of a phrase.
    pub changes: u8,
    /// One more than the class of the last token that started here, or 0.
    pub opens: u8,
}

/// The earlier events that a match passes in its first `len` bytes.
#[derive(Clone, Copy, Default)]
pub struct EventsPassed {
    pub len: usize,
    /// How many events the columns of those bytes have had.
    pub weight: u32,
    /// How many events lie in the very bytes that it copies.
    pub source_events: usize,
}

/// The events of a frame so far, and the view ahead from the start of the current match.
pub struct VariantCounts {
    pub columns: Columns,
    pub weights: ColumnWeights,
    /// One site for each column of the ring.
    sites: Store<Site>,
    /// The positions of all events so far, in rising order.
    events: Vec<usize>,
    /// Speeds up the search in `events`.
    event_pages: PositionPages,
    /// The current match. `begin` sets this field and all below it.
    start: MatchStart,
    /// The first `span_count` are the spans that the match goes through, if it lasts that long.
    spans: [Span; MAX_SPANS],
    span_count: usize,
    /// Within a span, the weight that the match has passed is `sum_along` plus that span's offset.
    /// Most matches end early, so `passed` works out an offset only once it is needed. The first
    /// `offset_count` are known.
    sum_offsets: [u32; MAX_SPANS],
    offset_count: usize,
    /// The lengths at which the match meets the events of its source, in rising order. Unused
    /// entries are `usize::MAX`, which no match reaches.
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

    /// The site of `column`, which it shares with the columns that lie whole laps of the ring away.
    #[inline]
    pub fn site(&mut self, column: u64) -> &mut Site {
        let mask = self.sites.len() - 1;
        &mut self.sites[column as usize & mask]
    }

    /// Looks ahead from `start`: finds the columns of the bytes to come, and the events of their
    /// source.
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

    /// Ends the match at `position`, and returns the column there. The bytes of the match keep the
    /// columns of their source from now on.
    #[inline]
    pub fn end(&mut self, position: usize) -> u64 {
        let reached =
            self.spans[..self.span_count].iter().take_while(|span| span.start <= position);
        reached.for_each(|&span| self.columns.push(span));
        self.columns.latest().column(position).wrapping_add(self.column_offset())
    }

    /// Counts an event at `position`, which lies in `column`. A `change` of 0 is the end of a
    /// phrase.
    #[inline]
    pub fn note_event(&mut self, position: usize, column: u64, change: u8) {
        self.weights.add(column);
        self.event_pages.note(position, self.events.len());
        self.events.push(position);
        let site = self.site(column);
        site.changes = site.changes << 2 | change;
    }
}
