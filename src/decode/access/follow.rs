//! Reads text by following its phrases back to literals, which opens only the frames on the way.
//!
//! It goes in waves: all that can be followed is, and then the parts of frames that held up the
//! rest are decoded in parallel. The steps grow with the lineage, so they are rationed.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::frames::{ChainCache, Frames};
use super::phrases::{PackedPhrase, PhraseTable};
use crate::support::error::Result;
use crate::text::Text;
use crate::text::lane::Lane;
use crate::text::phrase::Source;
use crate::text::strand::{complement, reverse_complement};
use crate::text::substitution::changed;

/// Idle workers guess at up to this many frames, which is of use where descent is a plain lineage.
const MAX_GUESSES: usize = 8;
/// So much of a frame's text seldom has no literals, so those are decoded beside its phrases.
const LIKELY_WITH_LITERALS: usize = 4 << 10;

/// Text that is still to be put at `out`: as it is, or as its reverse complement.
#[derive(Clone)]
struct PendingRead {
    text: Range<usize>,
    out: usize,
    is_reversed: bool,
}

impl PendingRead {
    /// Splits off the text before `end`, which may be none or all.
    fn take_until(&mut self, end: usize) -> Self {
        let text = self.text.start..end.clamp(self.text.start, self.text.end);
        self.text.start = text.end;
        if self.is_reversed {
            return Self { text, out: self.out + self.text.len(), is_reversed: true };
        }
        self.out += text.len();
        Self { out: self.out - text.len(), text, is_reversed: false }
    }

    fn place(&self) -> Range<usize> {
        self.out..self.out + self.text.len()
    }

    /// Where the byte of the text at `position` goes.
    fn place_of(&self, position: usize) -> usize {
        self.out
            + if self.is_reversed {
                self.text.end - 1 - position
            } else {
                position - self.text.start
            }
    }

    /// Has `read` give the text, and turns it as it is wanted.
    fn fulfil(&self, out: &mut [u8], read: impl FnOnce(&mut [u8])) {
        let part = &mut out[self.place()];
        read(part);
        if self.is_reversed {
            reverse_complement(part);
        }
    }
}

/// A part of the frame of this number. Literals sort first, as they take the longest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    Literals(usize),
    Phrases(usize),
    /// PhraseTable that may never be used, so that their damage is no error.
    Guess(usize),
}

/// What is left to do in the output, once the errands that came of it are done.
enum Fixup {
    /// A stretch repeats its first bytes.
    Repeat {
        place: Range<usize>,
        period: usize,
    },
    Substitute {
        place: usize,
        change: u8,
    },
}

struct Follower<'a> {
    frames: &'a Frames,
    chain: &'a ChainCache,
    /// The frame whose lineage is followed.
    number: usize,
    lane: Lane,
    out: &'a mut [u8],
    ready: Vec<PendingRead>,
    waiting: Vec<PendingRead>,
    needs: BTreeSet<Need>,
    fixups: Vec<Fixup>,
    steps: usize,
}

/// Fills `out` with the text of the frame `number`, from `start` within it on. Returns false
/// instead once the chain's steps have cost as much as balancing the frame's lineage would.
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
    let max_steps = lineage_cost.saturating_sub(chain.steps[lane].load(Relaxed));
    let mut follower = Follower {
        frames,
        chain,
        number,
        lane,
        ready: vec![PendingRead { text: start..start + out.len(), out: 0, is_reversed: false }],
        out,
        waiting: Vec::new(),
        needs: BTreeSet::new(),
        fixups: Vec::new(),
        steps: 0,
    };
    let is_done = follower.follow_all(max_steps);
    chain.steps[lane].fetch_add(follower.steps, Relaxed);
    is_done
}

impl Follower<'_> {
    fn follow_all(&mut self, max_steps: usize) -> Result<bool> {
        loop {
            let balanced = self.chain.texts[self.lane].read().expect("no reader panicked");
            while let Some(pending) = self.ready.pop() {
                if self.steps >= max_steps {
                    return Ok(false);
                }
                self.advance(pending, &balanced);
            }
            drop(balanced);
            if self.waiting.is_empty() {
                break;
            }
            self.decode_needs()?;
            std::mem::swap(&mut self.ready, &mut self.waiting);
        }
        // A later fixup lies in what an earlier one works on, or apart from it.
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

    /// Takes one step back with the part of `pending` that lies in one frame.
    fn advance(&mut self, mut pending: PendingRead, balanced: &Text) {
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
            return part.fulfil(self.out, |out| balanced.read(part.text.start, out));
        };
        let cache = self.frames.lane(holder, self.lane);
        if let Some(at) = cache.balanced_at.get() {
            part.fulfil(self.out, |out| balanced.read(at + part.text.start - text.start, out));
        } else if let Some(phrases) = cache.phrases.get() {
            self.pass_phrases(part, holder, phrases);
        } else {
            if part.text.len() >= LIKELY_WITH_LITERALS && cache.literals.get().is_none() {
                self.needs.insert(Need::Literals(holder));
            }
            self.wait_for(part, Need::Phrases(holder));
        }
    }

    fn wait_for(&mut self, pending: PendingRead, need: Need) {
        self.waiting.push(pending);
        self.needs.insert(need);
    }

    fn pass_phrases(&mut self, mut pending: PendingRead, holder: usize, phrases: &PhraseTable) {
        let literals = self.frames.lane(holder, self.lane).literals.get();
        for phrase in phrases.ending_after(pending.text.start) {
            let gap = pending.take_until(phrase.start);
            match literals {
                _ if gap.text.is_empty() => {}
                Some(literals) => gap.fulfil(self.out, |out| {
                    out.copy_from_slice(
                        &literals[phrase.literal_at(gap.text.start)..][..out.len()],
                    );
                }),
                None => self.wait_for(gap, Need::Literals(holder)),
            }
            let copy = pending.take_until(phrase.end());
            if copy.text.is_empty() {
                break;
            }
            for substitution in phrases.substitutions_in(copy.text.clone()) {
                let place = copy.place_of(phrases.text_start + substitution.position());
                self.fixups.push(Fixup::Substitute { place, change: substitution.change() });
                self.steps += 1;
            }
            self.pass_copy(copy, phrase);
        }
    }

    /// Replaces `copy`, which lies in `phrase`, with its source.
    fn pass_copy(&mut self, copy: PendingRead, phrase: &PackedPhrase) {
        match phrase.source() {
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
                // A copy that overlaps itself is periodic: fetch the period that `out` has first.
                let len = copy.text.len().min(distance);
                let first = if copy.is_reversed { copy.text.end - len } else { copy.text.start };
                let source = phrase.start - distance + (first - phrase.start) % distance;
                if len < copy.text.len() {
                    self.fixups.push(Fixup::Repeat { place: copy.place(), period: distance });
                }
                self.ready.push(PendingRead { text: source..source + len, ..copy });
            }
        }
    }

    fn decode_needs(&mut self) -> Result<()> {
        let (frames, lane) = (self.frames, self.lane);
        let needs = std::mem::take(&mut self.needs);
        let mut guesses = Vec::new();
        if let Some(&Need::Phrases(latest)) = needs.last() {
            frames.prepare_lineage(latest)?;
            let idle = needs.len().next_multiple_of(frames.width()) - needs.len();
            let is_closed = |&number: &usize| {
                let cache = frames.lane(number, lane);
                let is_open = cache.phrases.get().is_some() || cache.balanced_at.get().is_some();
                !is_open && !needs.contains(&Need::Phrases(number))
            };
            let closed = frames.catalog.lineage_of(latest).filter(is_closed);
            guesses.extend(closed.take(idle.min(MAX_GUESSES)).map(Need::Guess));
        }
        let decode = |need| match need {
            Need::Literals(number) => frames.keep_literals(number, lane),
            Need::Phrases(number) => frames.keep_phrases(number, lane),
            Need::Guess(number) => frames.keep_phrases(number, lane).or(Ok(())),
        };
        frames.in_parallel(needs.into_iter().chain(guesses), decode, Ok)
    }
}
