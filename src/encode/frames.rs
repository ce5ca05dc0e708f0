//! Gathers parsed chunks into frames.
//!
//! Larger frames compress better. Smaller ones code in parallel, and are less to decode for one
//! region. Block sorting gains from every literal that shares its frame, while the models of bases
//! and of phrases learn fast, so the limits follow the coder.

use std::sync::{Arc, RwLock};

use super::front::Collector;
use super::lanes::{Chunk, Parsed};
use super::levels::{Effort, Level};
use super::pack::{Draft, LaneDraft, SharedAnchors};
use super::plan::Plan;
use super::variant_rule::VariantRule;
use crate::backend::{Codec, MAX_STREAM_LEN};
use crate::container::{MAX_FRAME_CONTENT, MAX_FRAME_SUBSTITUTIONS, MAX_FRAME_TOKENS};
use crate::formats::FrameLayout;
use crate::matching::{Alignment, Alphabet};
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::support::version::Version;
use crate::text::lane::{Lane, PerLane};
use crate::text::phrase::Phrase;
use crate::text::substitution::{Substitution, suit, within};
use crate::tokens::sites::MAX_COUNTED_EVENTS;

/// About what a phrase takes between the parser and the coder.
pub const PHRASE_BYTES: usize = 128;
/// About what a phrase or a substitution takes in the store.
const STORED_EVENT_BYTES: usize = 96;
/// A frame ends at this much content, so that output flows, unless it has literals to sort. Later
/// frames may have twice as much while they have few phrases, since their models have more to learn.
const USUAL_FRAME_CONTENT: usize = 256 << 20;
/// Fewer literals than this are not worth ending a frame for, nor keeping it open.
const MANY_LITERALS: usize = 256 << 10;

/// Beside this many literal bases, frames of few phrases add next to nothing to the archive, and a
/// region depends on so few of them that it is read faster.
const LARGE_GENOME: usize = 32 << 20;

/// The phrases and substitutions that variant counts decode in about a tenth of a second.
const QUICK_EVENTS: usize = 96 << 10;

/// When a lane of a frame is full.
struct LaneLimits {
    phrases: usize,
    /// Phrases and substitutions.
    events: usize,
    literals: usize,
}

pub struct FrameBuilder {
    level: Level,
    memory: Memory,
    anchors: SharedAnchors,
    /// The content of the segment before the open frame.
    offset: usize,
    /// The literals of lane Bases in the frames before the open one.
    literal_bases: usize,
    /// Their phrases and substitutions.
    events: usize,
    open: Draft,
}

impl FrameBuilder {
    /// A builder behind texts of `text_lens` bytes, which have these `anchors`.
    pub fn new(
        text_lens: PerLane<usize>,
        anchors: PerLane<Store<usize>>,
        level: Level,
        memory: &Memory,
    ) -> Self {
        let anchors = Arc::new(RwLock::new(anchors));
        let open = Draft::new(text_lens, &anchors, memory);
        Self {
            level,
            memory: memory.clone(),
            anchors,
            offset: 0,
            literal_bases: 0,
            events: 0,
            open,
        }
    }

    fn limits(&self, plan: &Plan) -> LaneLimits {
        let is_strong = self.level.effort == Effort::Strong;
        let sorts_longest = plan.is_sparse && plan.literals == Codec::BwtStrong;
        let literals = if sorts_longest { MAX_STREAM_LEN } else { self.level.sort_block_len };
        let (phrases, literals) = match plan.literals {
            Codec::Dna if self.literal_bases >= LARGE_GENOME => (1 << 14, 4 << 20),
            Codec::Dna => (3 << 16, 4 << 20),
            Codec::Stored => (1 << 16, 4 << 20),
            // The parts of a program are unlike each other, and sort better apart.
            _ if plan.tuning.alphabet == Alphabet::Binary => (1 << 15, literals),
            _ if is_strong => (MAX_FRAME_TOKENS / 2, literals),
            _ => (1 << 18, literals),
        };
        let affordable = self.memory.limit() / 8 / PHRASE_BYTES;
        let events = if is_strong { MAX_COUNTED_EVENTS } else { 3 * phrases };
        LaneLimits {
            phrases: phrases.min(affordable),
            events: events.min(4 * affordable),
            literals: literals.min(self.max_stream_len()),
        }
    }

    fn max_stream_len(&self) -> usize {
        (self.memory.limit() / 24).min(MAX_STREAM_LEN)
    }

    fn has_room(&self, chunk: &Chunk, parsed: &PerLane<Option<Parsed>>) -> bool {
        let lane_has_room = |lane: Lane| {
            let Some(Parsed { alignment, plan }) = &parsed[lane] else { return true };
            let Alignment { phrases, substitutions } = alignment;
            let open = &self.open.lanes[lane];
            let copied: usize = phrases.iter().map(|phrase| phrase.len).sum();
            let literal_len = open.literals.len() + chunk.split.texts[lane].len() - copied;
            let limits = self.limits(plan);
            (open.codec == plan.literals || open.literals.len() < MANY_LITERALS)
                && open.phrases.len() + phrases.len() <= limits.phrases
                && open.events() + phrases.len() + substitutions.len() <= limits.events
                && literal_len <= limits.literals
        };
        let sorts_many =
            |lane: &LaneDraft| lane.is_sorted() && lane.literals.len() >= MANY_LITERALS;
        let is_sorting = self.open.lanes.0.iter().any(sorts_many);
        let max_content = if is_sorting || self.level.effort == Effort::Strong {
            MAX_FRAME_CONTENT
        } else if self.open.lanes[Lane::Bases].events() > QUICK_EVENTS {
            USUAL_FRAME_CONTENT
        } else {
            self.offset.clamp(USUAL_FRAME_CONTENT, 2 * USUAL_FRAME_CONTENT)
        };
        let max_layout_len = self.level.sort_block_len.min(self.max_stream_len());
        let mut streams = self.open.streams.0.iter().zip(&chunk.split.streams.0);
        self.open.content_len + chunk.content_len <= max_content
            && streams.all(|(open, added)| open.len() + added.len() <= max_layout_len)
            && Lane::ALL.into_iter().all(lane_has_room)
    }

    fn variant_rule(&self, lane: &LaneDraft, is_last: bool) -> VariantRule {
        // No read of a lone frame waits for more than these variant counts.
        let is_quick = is_last && lane.text.start == 0 && lane.events() <= QUICK_EVENTS;
        // Once the store has a fifth of the memory, the variant counts would make it spill.
        let is_crowded = self.events * STORED_EVENT_BYTES > self.memory.limit() / 5;
        if is_crowded || self.literal_bases >= LARGE_GENOME {
            VariantRule::Never
        } else if self.level.counts_variants_freely || is_quick {
            VariantRule::AmongAny
        } else {
            VariantRule::AmongMany
        }
    }

    /// Ends the last frame, and returns it unless it is empty.
    pub fn finish(&mut self) -> Result<Option<Draft>> {
        self.end_frame(true)
    }

    fn end_frame(&mut self, is_last: bool) -> Result<Option<Draft>> {
        if self.open.content_len == 0 {
            return Ok(None);
        }
        let text_ends = PerLane::from_fn(|lane| self.open.lanes[lane].text.end);
        let next = Draft::new(text_ends, &self.anchors, &self.memory);
        let mut full = std::mem::replace(&mut self.open, next);
        let streams = full.streams.as_slices();
        let layout = FrameLayout { streams, version: Version::Two, offset: self.offset };
        let own = layout.anchors(PerLane::from_fn(|lane| full.lanes[lane].text.len()))?;
        let mut all = self.anchors.write().expect("no worker panicked");
        for ((lane, own), all) in full.lanes.0.iter_mut().zip(own.0).zip(&mut all.0) {
            own.iter().try_for_each(|anchor| all.push(lane.text.start + anchor))?;
            lane.anchors = own;
            lane.variant_rule = self.variant_rule(lane, is_last);
        }
        full.offset = self.offset;
        self.offset += full.content_len;
        self.literal_bases += full.lanes[Lane::Bases].literals.len();
        self.events += full.lanes[Lane::Bases].events();
        Ok(Some(full))
    }
}

impl Collector for FrameBuilder {
    type Yield = Draft;

    fn add(
        &mut self,
        chunk: &Chunk,
        parsed: PerLane<Option<Parsed>>,
        yields: &mut Vec<Draft>,
    ) -> Result<()> {
        if !self.has_room(chunk, &parsed) {
            yields.extend(self.end_frame(false)?);
        }
        let open = &mut self.open;
        open.content_len += chunk.content_len;
        open.checksum = open.checksum.then(chunk.checksum, chunk.content_len as u64);
        for (stream, added) in open.streams.0.iter_mut().zip(&chunk.split.streams.0) {
            stream.extend(added)?;
        }
        for (lane, parsed) in Lane::ALL.into_iter().zip(parsed.0) {
            if let Some(Parsed { mut alignment, plan }) = parsed {
                // Only the longest chunks can have more. The rest of such a one stays literal.
                alignment.truncate(MAX_FRAME_TOKENS, MAX_FRAME_SUBSTITUTIONS);
                open.lanes[lane].codec = plan.literals;
                extend_lane(&mut open.lanes[lane], &chunk.split.texts[lane], &alignment)?;
            }
        }
        Ok(())
    }
}

/// Adds the `text` of a chunk, and its phrases.
fn extend_lane(lane: &mut LaneDraft, text: &[u8], alignment: &Alignment) -> Result<()> {
    let mut phrases = &alignment.phrases[..];
    let start = lane.text.end;
    let mut covered = 0;
    for phrase in phrases {
        lane.literals.extend(&text[covered..phrase.start - start])?;
        covered = phrase.end() - start;
    }
    lane.literals.extend(&text[covered..])?;
    lane.text.end += text.len();

    let origin = lane.text.start;
    let earlier = lane.substitutions.len();
    let moved = |own: &Substitution| Substitution::new(own.position() - origin, own.change());
    lane.substitutions.extend(alignment.substitutions.iter().map(moved));

    // A match that a chunk's end has cut in two is one phrase again.
    let can_be = |joined: Phrase| {
        let range = joined.start - origin..joined.end() - origin;
        let near = &lane.substitutions[earlier.saturating_sub(1)..];
        joined.is_sound() && suit(within(near, range), &joined, origin)
    };
    if let (Some(last), [first, rest @ ..]) = (lane.phrases.last_mut(), phrases)
        && (last.end(), last.source) == (first.start, first.source)
        && can_be(Phrase { len: last.len + first.len, ..*last })
    {
        last.len += first.len;
        phrases = rest;
    }
    lane.phrases.extend_from_slice(phrases);
    Ok(())
}
