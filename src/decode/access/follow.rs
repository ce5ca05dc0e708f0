//! Reads text by following its phrases back to literals, which decodes only the frames on the way.
//!
//! A [`PendingRead`] is a range of text and the place in the output where it belongs. One step cuts
//! it at the borders of phrases. The parts that lie in gaps are filled from the literals, and each
//! part that lies in a phrase becomes a pending read of that phrase's source.
//!
//! A read that comes to a frame which is not decoded yet has to wait. When only such reads are
//! left, all that they wait for is decoded in parallel, and the next wave begins.
//!
//! The number of steps can grow with the length of the lineage, so there is a limit on it.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::anchors::{AnchorPlace, find_anchor};
use super::frames::{ChainCache, Frames};
use super::phrases::PhraseTable;
use super::wave::{Needs, Waves};
use crate::decode::replay::WRONG_LITERAL_COUNT;
use crate::support::error::{Result, ensure};
use crate::text::Text;
use crate::text::lane::Lane;
use crate::text::phrase::Source;
use crate::text::strand::{complement, reverse_complement};
use crate::text::substitution::changed;

/// A read of this many bytes of a frame seldom misses all of its literals. So they are decoded in
/// the same wave as its phrases, and not one wave later.
const LIKELY_WITH_LITERALS: usize = 4 << 10;

/// A range of text that has yet to be put into the output.
#[derive(Clone)]
struct PendingRead {
    /// The range, in the text of the lineage.
    text: Range<usize>,
    /// Where in the output its bytes start.
    out: usize,
    /// Whether the output takes the reverse complement, so that the last byte of `text` comes
    /// first.
    is_reversed: bool,
}

impl PendingRead {
    /// Splits off the part of the text that lies before `end`, and returns it. Either part may be
    /// empty.
    fn take_until(&mut self, end: usize) -> Self {
        let text = self.text.start..end.clamp(self.text.start, self.text.end);
        self.text.start = text.end;
        if self.is_reversed {
            return Self { text, out: self.out + self.text.len(), is_reversed: true };
        }
        self.out += text.len();
        Self { out: self.out - text.len(), text, is_reversed: false }
    }

    /// The range of the output that this read fills.
    fn place(&self) -> Range<usize> {
        self.out..self.out + self.text.len()
    }

    /// Where in the output the byte at `position` of the text goes.
    fn place_of(&self, position: usize) -> usize {
        let offset = if self.is_reversed {
            self.text.end - 1 - position
        } else {
            position - self.text.start
        };
        self.out + offset
    }

    /// Lets `read` put the text into its place in `out`, and turns it to the other strand if the
    /// read is reversed.
    fn fulfil(&self, out: &mut [u8], read: impl FnOnce(&mut [u8])) {
        let part = &mut out[self.place()];
        read(part);
        if self.is_reversed {
            reverse_complement(part);
        }
    }
}

/// A change to the output that must wait until the bytes that it works on have arrived.
enum Fixup {
    /// The first `period` bytes of `place` are repeated until it is full. This finishes a copy that
    /// overlaps itself.
    Repeat { place: Range<usize>, period: usize },
    /// The base at `place` undergoes a substitution.
    Substitute { place: usize, change: u8 },
}

/// The state of one call of [`follow`].
struct Follower<'a> {
    frames: &'a Frames,
    chain: &'a ChainCache,
    /// The frame whose lineage is followed.
    number: usize,
    lane: Lane,
    out: &'a mut [u8],
    /// The reads that can take a step now.
    ready: Vec<PendingRead>,
    /// The reads that are held up until the next wave.
    waiting: Vec<PendingRead>,
    /// What must be decoded for the waiting reads to go on.
    needs: Needs,
    waves: Waves<'a>,
    /// The fixups in the order in which they were found. They are applied at the very end.
    fixups: Vec<Fixup>,
    /// The work so far: one step for each visit to a frame, each substitution and each run.
    steps: usize,
}

/// Fills `out` with text of the frame `number`. `start` counts from the start of that frame's text.
///
/// Gives up and returns false once all following in this lane of the chain has cost as much as
/// balancing the frame's lineage would. `out` is then only partly filled.
pub fn follow(
    frames: &Frames,
    number: usize,
    lane: Lane,
    start: usize,
    out: &mut [u8],
) -> Result<bool> {
    let chain = frames.chain(number)?;
    let start = frames.text_of(number, lane, chain).start + start;
    let lineage_cost = frames.catalog.frames[number].lineage_cost[lane];
    let earlier_steps = chain.steps[lane].load(Relaxed);
    let max_steps = lineage_cost.saturating_sub(earlier_steps);
    // A first short read is often the only one. Where more follow, they need whole frames.
    let stops_early = earlier_steps == 0 && out.len() < LIKELY_WITH_LITERALS;
    let mut follower = Follower {
        frames,
        chain,
        number,
        lane,
        ready: vec![PendingRead { text: start..start + out.len(), out: 0, is_reversed: false }],
        out,
        waiting: Vec::new(),
        needs: Needs::default(),
        waves: Waves::new(frames, lane, stops_early),
        fixups: Vec::new(),
        steps: 0,
    };
    let is_done = follower.follow_all(max_steps);
    chain.steps[lane].fetch_add(follower.steps, Relaxed);
    is_done
}

impl Follower<'_> {
    /// Works in waves until the output is complete. Returns false if that takes over `max_steps`.
    fn follow_all(&mut self, max_steps: usize) -> Result<bool> {
        loop {
            let balanced = self.chain.texts[self.lane].read().expect("no reader panicked");
            while let Some(pending) = self.ready.pop() {
                if self.steps >= max_steps {
                    return Ok(false);
                }
                self.advance(pending, &balanced)?;
            }
            drop(balanced);
            if self.waiting.is_empty() {
                break;
            }
            self.waves.decode(std::mem::take(&mut self.needs))?;
            std::mem::swap(&mut self.ready, &mut self.waiting);
        }
        // A fixup that was found later belongs to a source, so it must be applied before the
        // fixups of the phrases that copy from that source.
        for fixup in self.fixups.drain(..).rev() {
            match fixup {
                Fixup::Repeat { place, period } => (place.start + period..place.end)
                    .for_each(|at| self.out[at] = self.out[at - period]),
                Fixup::Substitute { place, change } => {
                    self.out[place] = changed(self.out[place], change)
                }
            }
        }
        Ok(true)
    }

    /// Takes one step with the first part of `pending`, as far as it lies in one frame or in the
    /// base files. The rest goes back among the ready reads.
    fn advance(&mut self, mut pending: PendingRead, balanced: &Text) -> Result<()> {
        self.steps += 1;
        let base_file_len = self.chain.base_file_lens[self.lane];
        let holder =
            pending.text.start.checked_sub(base_file_len).map(|position| {
                self.frames.catalog.frame_with_text(self.number, self.lane, position)
            });
        let text =
            holder.map_or(0..base_file_len, |at| self.frames.text_of(at, self.lane, self.chain));
        let part = pending.take_until(text.end);
        if !pending.text.is_empty() {
            self.ready.push(pending);
        }
        let Some(holder) = holder else {
            // The text of the base files is balanced from the start.
            part.fulfil(self.out, |out| balanced.read(part.text.start, out));
            return Ok(());
        };
        let cache = self.frames.lane(holder, self.lane);
        if let Some(at) = cache.balanced_at.get() {
            part.fulfil(self.out, |out| balanced.read(at + part.text.start - text.start, out));
        } else if let Some(phrases) = cache.phrases_up_to(part.text.end) {
            self.pass_phrases(part, holder, phrases).map_err(self.frames.locate(holder))?;
        } else {
            if part.text.len() >= LIKELY_WITH_LITERALS && cache.literals.get().is_none() {
                self.needs.literals.insert(holder);
            }
            let text_len = self.needs.phrases.entry(holder).or_default();
            *text_len = (*text_len).max(part.text.end - text.start);
            self.waiting.push(part);
        }
        Ok(())
    }

    /// Cuts `pending`, which lies in the frame `holder`, at the borders of that frame's `phrases`,
    /// and deals with each gap and each copy.
    fn pass_phrases(
        &mut self,
        mut pending: PendingRead,
        holder: usize,
        phrases: &PhraseTable,
    ) -> Result<()> {
        let literals = self.frames.lane(holder, self.lane).literals.get();
        let fill_gaps = literals.is_none_or(|literals| phrases.fits_literals(literals.len()));
        ensure(fill_gaps, WRONG_LITERAL_COUNT)?;
        for phrase in phrases.ending_after(pending.text.start) {
            let gap = pending.take_until(phrase.start);
            match literals {
                _ if gap.text.is_empty() => {}
                Some(literals) => gap.fulfil(self.out, |out| {
                    let first = phrase.literal_at(gap.text.start);
                    out.copy_from_slice(&literals[first..first + out.len()]);
                }),
                None => {
                    self.needs.literals.insert(holder);
                    self.waiting.push(gap);
                }
            }
            let copy = pending.take_until(phrase.end());
            if copy.text.is_empty() {
                break;
            }
            let Some(source) = phrases.source(phrase, &mut |back| self.anchor(holder, back))?
            else {
                self.waiting.push(copy);
                continue;
            };
            for substitution in phrases.substitutions_in(copy.text.clone()) {
                let place = copy.place_of(phrases.text_start + substitution.position());
                self.fixups.push(Fixup::Substitute { place, change: substitution.change() });
                self.steps += 1;
            }
            self.pass_copy(copy, phrase.start, source);
        }
        Ok(())
    }

    /// The position of the anchor that lies `back` anchors before the last one before the frame
    /// `number`. If it is not at hand, it becomes a need.
    fn anchor(&mut self, number: usize, back: u64) -> Result<Option<usize>> {
        match find_anchor(self.frames, self.chain, number, self.lane, back)? {
            AnchorPlace::At(position) => Ok(Some(position)),
            AnchorPlace::Undecoded { holder, is_last } => {
                // Unless the record may go on in later frames, the source lies in that frame.
                *self.needs.anchors.entry(holder).or_default() |= !is_last;
                Ok(None)
            }
        }
    }

    /// Replaces the read `copy`, which lies within a phrase that starts at `start`, with a read of
    /// that phrase's `source`.
    fn pass_copy(&mut self, copy: PendingRead, start: usize, source: Source) {
        match source {
            Source::Fill(byte) => {
                self.steps += 1;
                self.out[copy.place()].fill(if copy.is_reversed { complement(byte) } else { byte });
            }
            Source::Reverse { mirror } => {
                let text = mirror - copy.text.end..mirror - copy.text.start;
                self.ready.push(PendingRead {
                    text,
                    out: copy.out,
                    is_reversed: !copy.is_reversed,
                });
            }
            Source::Forward { distance } => {
                // A copy that overlaps itself is periodic. Only the period that comes first in the
                // output is fetched, and a fixup repeats it.
                let len = copy.text.len().min(distance);
                let first = if copy.is_reversed { copy.text.end - len } else { copy.text.start };
                let source = start - distance + (first - start) % distance;
                if len < copy.text.len() {
                    self.fixups.push(Fixup::Repeat { place: copy.place(), period: distance });
                }
                self.ready.push(PendingRead { text: source..source + len, ..copy });
            }
        }
    }
}
