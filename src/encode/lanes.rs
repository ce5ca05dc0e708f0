//! Takes chunks through the matcher of each lane.

use rayon::prelude::*;

use super::intake::RawChunk;
use super::levels::Level;
use super::plain_prices::for_plain_copies;
use super::plan::Plan;
use super::planner::{Planner, Trial};
use crate::backend::Resources;
use crate::container::Checksum;
use crate::formats::{self, Split};
use crate::matching::{Alignment, Cover, Matcher, Rungs};
use crate::support::error::Result;
use crate::support::memory::Memory;
use crate::support::options::Backend;
use crate::text::Text;
use crate::text::lane::{Lane, PerLane};

/// The text of a lane that is held as plain bytes at first. While copies are long, a longer ring
/// saves less in comparing than its pages and cache misses cost.
const FIRST_RING_LEN: usize = 32 << 20;
/// The share of the memory bound that such a ring may take.
const RING_SHARE: usize = 32;

/// A chunk that has been split and has its posts, which needs no other chunk.
pub struct Chunk {
    pub content_len: usize,
    pub checksum: Checksum,
    pub split: Split,
    rungs: PerLane<Rungs>,
}

impl Chunk {
    /// Splits `raw` into the buffers of `split`.
    pub fn new(raw: &RawChunk, mut split: Split, level: Level) -> Self {
        let checksum = Checksum::of(raw.content());
        formats::split(raw.content(), raw.place(), &mut split);
        let rungs = PerLane::from_fn(|lane| Rungs::upper(&split.texts[lane], level.sampling(lane)));
        Self { content_len: raw.content().len(), checksum, split, rungs }
    }
}

/// The phrases of a chunk's text in one lane, and the plan by which they were chosen.
pub struct Parsed {
    pub alignment: Alignment,
    pub plan: Plan,
}

/// How to match.
#[derive(Clone, Copy)]
pub struct MatchSettings {
    pub level: Level,
    pub backend: Backend,
    /// Whether the phrases are for a format that has only plain copies.
    pub plain_copies: bool,
}

pub struct LaneMatcher {
    lane: Lane,
    settings: MatchSettings,
    matcher: Matcher,
    planner: Planner,
    memory: Memory,
}

impl LaneMatcher {
    /// A matcher behind the `earlier` text, of which the last `tail_len` bytes are indexed whole.
    pub fn new(
        lane: Lane,
        earlier: Text,
        tail_len: usize,
        settings: MatchSettings,
        memory: &Memory,
    ) -> Result<Self> {
        let planner = Planner::new(lane, settings.level, settings.backend, earlier.len());
        let trial = Trial::of(&glance(&earlier), Resources { memory, zstd_level: 1 })?;
        let gap_alphabet = planner.indexes_gaps().then(|| trial.alphabet(lane));
        let ring_len = FIRST_RING_LEN.min(memory.limit() / RING_SHARE);
        let mut matcher = Matcher::new(earlier, settings.level.sampling(lane), ring_len, memory);
        matcher.index_earlier(gap_alphabet, tail_len)?;
        Ok(Self { lane, settings, matcher, planner, memory: memory.clone() })
    }

    pub fn matcher(&self) -> &Matcher {
        &self.matcher
    }

    fn parse(&mut self, texts: &[&[u8]], rungs: Vec<Rungs>) -> Result<Vec<Parsed>> {
        let covered = self.matcher.cover(texts, rungs)?;
        let covers: Vec<_> = covered.iter().map(|covered| &covered.cover).collect();
        let resources = Resources { memory: &self.memory, zstd_level: 1 };
        let trial = |(text, cover): (&&[u8], &&Cover)| Trial::new(text, cover, resources);
        let trials: Vec<_> = texts.par_iter().zip(&covers).map(trial).collect::<Result<_>>()?;
        let plan = |(cover, trial)| {
            let planned = self.planner.plan(cover, trial);
            match self.settings.plain_copies {
                true => Ok(for_plain_copies(planned, self.settings.level.tau)),
                false => {
                    self.planner.review(planned, self.matcher.view(cover), cover, trial, resources)
                }
            }
        };
        let plans: Vec<_> = covers.into_iter().zip(trials).map(plan).collect::<Result<_>>()?;
        let tunings: Vec<_> = plans.iter().map(|plan| plan.tuning).collect();
        let found = self.matcher.parse(&covered, &tunings, |chunk, view, planned, parse| {
            match plans[chunk].challenge {
                Some(challenge) => challenge.settle(view, planned, parse, resources),
                None => Ok(planned),
            }
        })?;
        Ok(found
            .into_iter()
            .zip(plans)
            .map(|(alignment, plan)| Parsed { alignment, plan })
            .collect())
    }
}

/// Evenly spread pieces of `text`, enough to tell what it is made of.
fn glance(text: &Text) -> Vec<u8> {
    const PIECES: usize = 64;
    const PIECE_LEN: usize = 1 << 10;
    let stride = text.len() / PIECES;
    let mut excerpt = vec![0; PIECES * PIECE_LEN.min(stride)];
    for (number, piece) in excerpt.chunks_mut(PIECE_LEN.min(stride).max(1)).enumerate() {
        text.read(number * stride, piece);
    }
    excerpt
}

/// For each of `chunks`, the phrases of each lane in which it has text.
pub fn parse_batch(
    lanes: &mut [LaneMatcher],
    chunks: &mut [Chunk],
) -> Result<Vec<PerLane<Option<Parsed>>>> {
    let has_text = |chunk: &Chunk, lane: Lane| !chunk.split.texts[lane].is_empty();
    let mut take_rungs = |lane: Lane| {
        let with_text = chunks.iter_mut().filter(|chunk| has_text(chunk, lane));
        with_text.map(|chunk| std::mem::take(&mut chunk.rungs[lane])).collect()
    };
    let rungs: Vec<Vec<_>> = lanes.iter().map(|matcher| take_rungs(matcher.lane)).collect();
    let parse = |(matcher, rungs): (&mut LaneMatcher, _)| {
        let texts = chunks.iter().map(|chunk| &chunk.split.texts[matcher.lane][..]);
        let texts: Vec<_> = texts.filter(|text| !text.is_empty()).collect();
        Ok(if texts.is_empty() { Vec::new() } else { matcher.parse(&texts, rungs)? }.into_iter())
    };
    let mut parsed: Vec<_> = lanes.par_iter_mut().zip(rungs).map(parse).collect::<Result<_>>()?;
    let by_lane = |chunk| {
        PerLane::from_fn(|lane| has_text(chunk, lane).then(|| parsed[lane as usize].next())?)
    };
    Ok(chunks.iter().map(by_lane).collect())
}
