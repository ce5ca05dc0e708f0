//! The indexes and the text of one lane, and the steps that a batch of chunks takes through them.

use std::iter::once;
use std::ops::Range;
use std::time::Duration;

use rayon::prelude::*;

use super::align::{Alignment, align};
use super::chunk_view::ChunkView;
use super::cover::Cover;
use super::gap_index::{GapIndex, Sizer};
use super::kmers::Alphabet;
use super::ladder::{Answers, Ladder, Rungs, Sampling};
use super::parse::{Clues, Tuning, parse};
use super::window::Window;
use crate::support::error::Result;
use crate::support::memory::Memory;
use crate::text::Text;

/// Earlier text is indexed in parts of this length, and this many at a time.
const EARLIER_PART_LEN: usize = 2 << 20;
const EARLIER_BATCH: usize = 4;

/// Diverged text has many short phrases from anywhere, which are slow to find in the store. So the
/// ring grows with the gaps, up to this many times its first length.
const RING_GROWTH: usize = 8;

/// What a matcher has taken.
pub struct Usage {
    pub store_bytes: usize,
    pub ladder_bytes: usize,
    pub gap_index_bytes: usize,
    pub storing_time: Duration,
}

/// The LPF phrases of a chunk, and the ladder's answers, which the parse asks again.
pub struct Covered {
    pub cover: Cover,
    upper: Answers,
    lower: Answers,
}

type Reparse<'a> = &'a dyn Fn(Tuning) -> Alignment;

pub struct Matcher {
    window: Window,
    sampling: Sampling,
    /// The upper rungs of all text, and the lower rungs of what those did not cover. Each has its
    /// own table, since the order in which they would meet in one depends on the batches.
    upper: Ladder,
    lower: Ladder,
    gap_index: GapIndex,
    sizer: Sizer,
    max_ring_len: usize,
}

impl Matcher {
    /// A matcher behind the `earlier` text, which holds about `ring_len` bytes as they are.
    pub fn new(earlier: Text, sampling: Sampling, ring_len: usize, memory: &Memory) -> Self {
        Self {
            window: Window::new(earlier, ring_len, memory),
            sampling,
            upper: Ladder::new(memory),
            lower: Ladder::new(memory),
            gap_index: GapIndex::new(memory),
            sizer: Sizer::new(memory),
            max_ring_len: (RING_GROWTH * ring_len).min(memory.limit() / 16),
        }
    }

    /// Appends `texts` and finds their LPF phrases. `upper` are their upper rungs.
    pub fn cover(&mut self, texts: &[&[u8]], mut upper: Vec<Rungs>) -> Result<Vec<Covered>> {
        let mut end = self.window.len();
        let mut next_range = |text: &&[u8]| {
            end += text.len();
            end - text.len()..end
        };
        let ranges: Vec<_> = texts.iter().map(&mut next_range).collect();
        let starts = || ranges.iter().map(|range| range.start);
        let (appended, climbed) = rayon::join(
            || self.window.append(texts),
            || self.upper.climb(starts().zip(&mut upper)),
        );
        appended.and(climbed)?;

        let sampling = self.sampling;
        let follow = |(range, upper): (&Range<usize>, Rungs)| {
            let upper = Answers::new(upper, range.start);
            let view = ChunkView::new(&self.window, range.clone());
            let followed = Cover::follow(view, &upper, sampling.tau);
            let gaps = followed.breaks().filter(|gap| gap.len() >= sampling.min_sampled_gap);
            let gaps = gaps.map(|gap| gap.start - view.start..gap.end - view.start);
            let lower = Rungs::lower(view.own, gaps, sampling);
            ((followed, upper), lower)
        };
        let (followed, mut lower): (Vec<_>, Vec<_>) =
            ranges.par_iter().zip(upper).with_max_len(1).map(follow).unzip();
        self.lower.climb(starts().zip(&mut lower))?;

        let complete = |((followed, upper), lower): ((Cover, Answers), Rungs)| {
            let lower = Answers::new(lower, followed.range.start);
            let view = ChunkView::new(&self.window, followed.range.clone());
            Covered { cover: followed.complete(view, &lower), upper, lower }
        };
        Ok((followed, lower).into_par_iter().with_max_len(1).map(complete).collect())
    }

    /// One of the chunks that have just been covered.
    pub fn view(&self, cover: &Cover) -> ChunkView<'_> {
        ChunkView::new(&self.window, cover.range.clone())
    }

    /// The phrases of the chunks that have just been covered. `revise` gets each chunk's number and
    /// phrases, and a way to parse it with another tuning of the same alphabet.
    pub fn parse(
        &mut self,
        covered: &[Covered],
        tunings: &[Tuning],
        revise: impl Fn(usize, ChunkView, Alignment, Reparse) -> Result<Alignment> + Sync,
    ) -> Result<Vec<Alignment>> {
        let covers: Vec<_> = covered.iter().map(|covered| &covered.cover).collect();
        let shape_for = |(cover, tuning): (&&Cover, &Tuning)| {
            let add = || self.sizer.add(cover.gaps().count(), cover.gap_len(), tuning.alphabet);
            tuning.index_gaps.then(add)
        };
        let shapes: Vec<_> = covers.iter().zip(tunings).map(shape_for).collect();
        let mut parsed = Vec::new();
        // A chunk must meet the index in its own shape, however the chunks were batched.
        for alike in shapes.chunk_by(|one, other| one == other) {
            let chunks = (parsed.len()..parsed.len() + alike.len()).into_par_iter().with_max_len(1);
            let view = |chunk: usize| ChunkView::new(&self.window, covers[chunk].range.clone());
            if let Some(shape) = alike[0] {
                self.gap_index.reshape(shape)?;
                let inserter = self.gap_index.inserter();
                chunks.clone().for_each(|chunk| {
                    let ChunkView { own, start, .. } = view(chunk);
                    inserter.insert(own, start, covers[chunk].gaps(), tunings[chunk].alphabet);
                });
            }
            let gap_index = alike[0].map(|_| &self.gap_index);
            let phrases = chunks.map(|chunk| {
                let Covered { cover, upper, lower } = &covered[chunk];
                let clues = Clues { upper, lower, cover, gap_index };
                let parse = |tuning: Tuning| {
                    let (exact, seeds) = parse(view(chunk), clues, tuning);
                    match tuning.substitutes {
                        true => align(view(chunk), &exact, &seeds),
                        false => Alignment { phrases: exact, substitutions: Vec::new() },
                    }
                };
                revise(chunk, view(chunk), parse(tunings[chunk]), &parse)
            });
            parsed.extend(phrases.collect::<Result<Vec<_>>>()?);
        }
        for (cover, alignment) in covers.iter().zip(&parsed) {
            self.window.settle(cover.range.end, alignment.exact_copies());
            self.window.widen(2 * cover.gap_len(), self.max_ring_len);
        }
        Ok(parsed)
    }

    /// Takes the LPF phrases of the chunks that have just been covered, in place of a parse.
    pub fn accept(&mut self, covered: &[Covered]) {
        for Covered { cover, .. } in covered {
            self.window.settle(cover.range.end, cover.phrases.iter().copied());
        }
    }

    /// Indexes the earlier text, in time that follows the size of its store: all that was novel,
    /// and the last `tail_len` bytes whole. Its gaps are indexed too, if they have an `alphabet`.
    pub fn index_earlier(&mut self, alphabet: Option<Alphabet>, tail_len: usize) -> Result<()> {
        let sampling = self.sampling;
        let text = self.window.stored();
        let read = |range: &Range<usize>| {
            let mut bytes = vec![0; range.len()];
            text.read(range.start, &mut bytes);
            bytes
        };
        let tail = text.len().saturating_sub(tail_len)..text.len();
        let long_novel = || text.novel_ranges().filter(|novel| novel.len() > 2 * sampling.tau);
        let before_tail = long_novel().take_while(|novel| novel.start < tail.start);
        let before_tail = before_tail.map(|novel| novel.start..novel.end.min(tail.start));
        let upper = |part: &Range<usize>| Rungs::upper(&read(part), sampling);
        enter(&mut self.upper, before_tail.chain([tail.clone()]), upper)?;
        let lower = |part: &Range<usize>| Rungs::lower(&read(part), once(0..part.len()), sampling);
        enter(&mut self.lower, long_novel(), lower)?;

        let Some(alphabet) = alphabet.filter(|_| text.len() > 0) else { return Ok(()) };
        let novel_len = text.novel_ranges().map(|novel| novel.len()).sum();
        self.gap_index.reshape(self.sizer.add(text.novel_ranges().count(), novel_len, alphabet))?;
        let inserter = self.gap_index.inserter();
        for_batches(text.novel_ranges().flat_map(in_parts), |batch| {
            batch.par_iter().for_each(|gap| {
                let margin = alphabet.window() - 1;
                let around = gap.start.saturating_sub(margin)..text.len().min(gap.end + margin);
                inserter.insert(&read(&around), around.start, once(gap.clone()), alphabet);
            });
            Ok(())
        })
    }

    pub fn usage(&self) -> Usage {
        Usage {
            store_bytes: self.window.stored().footprint(),
            ladder_bytes: self.upper.footprint() + self.lower.footprint(),
            gap_index_bytes: self.gap_index.footprint(),
            storing_time: self.window.storing_time,
        }
    }

    pub fn into_text(self) -> Result<Text> {
        self.window.into_text()
    }
}

/// Enters the `rungs_of` the `ranges` of earlier text into `ladder`.
fn enter(
    ladder: &mut Ladder,
    ranges: impl Iterator<Item = Range<usize>>,
    rungs_of: impl Fn(&Range<usize>) -> Rungs + Sync,
) -> Result<()> {
    for_batches(ranges.flat_map(in_parts), |batch| {
        let mut rungs: Vec<_> = batch.par_iter().map(&rungs_of).collect();
        ladder.climb(batch.iter().map(|part| part.start).zip(&mut rungs))
    })
}

fn in_parts(range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    range
        .clone()
        .step_by(EARLIER_PART_LEN)
        .map(move |start| start..range.end.min(start + EARLIER_PART_LEN))
}

/// Hands `work` the `parts` in batches of bounded size.
fn for_batches(
    parts: impl Iterator<Item = Range<usize>>,
    mut work: impl FnMut(&[Range<usize>]) -> Result<()>,
) -> Result<()> {
    /// What a part takes beside its bytes.
    const OVERHEAD: usize = 512;
    let mut batch = Vec::new();
    let mut batch_len = 0;
    for part in parts {
        batch_len += part.len() + OVERHEAD;
        batch.push(part);
        if batch_len >= EARLIER_BATCH * EARLIER_PART_LEN {
            work(&std::mem::take(&mut batch))?;
            batch_len = 0;
        }
    }
    work(&batch)
}
