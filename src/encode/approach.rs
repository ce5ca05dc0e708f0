//! Chooses how other bytes are compressed, by really compressing a window of them in each way.
//!
//! No count of letters tells the ways apart. Reads are half bases, yet their names and qualities
//! need the block sorter. A log repeats itself all the time, yet the block sorter codes a line that
//! it has seen a thousand times for less than a phrase would take. Versions of a text are the other
//! way round, since the sorter pays much for what it has seen only once.
//!
//! So the window is compressed by itself, behind the earlier text that its LPF phrases copy.

use rayon::prelude::*;

use super::levels::Effort;
use super::phrases::{Subject, pack_phrases};
use super::plan::Plan;
use crate::backend::{Codec, Resources, write_blob};
use crate::matching::{ChunkView, Cover, Matcher, Rungs, Sampling};
use crate::support::error::Result;
use crate::text::Text;
use crate::text::lane::Lane;
use crate::text::phrase::Source;
use crate::tokens::model::FrameFacts;
use crate::tokens::{self, TokenList};

/// The window is the middle of a chunk. A shorter chunk than the least is not tried.
const WINDOW_LEN: usize = 256 << 10;
pub const MIN_WINDOW_LEN: usize = 16 << 10;
/// Under a tighter memory bound, there is room for the coders of one candidate at a time.
const MIN_PARALLEL_BOUND: usize = 128 << 20;

/// The ways to compress other bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Approach {
    /// Phrases on both strands with substitutions, and the model of bases for the literals.
    Bases,
    /// Phrases wherever they seem to pay, and block sorting for the literals.
    Phrases,
    /// Block sorting for nearly all. Only repeats of many hundred bytes are phrases.
    Sorting,
}

/// The plans between which a trial chooses.
#[derive(Clone, Copy)]
pub struct Plans {
    /// Missing if too few of the bytes are letters of bases.
    pub bases: Option<Plan>,
    pub phrases: Plan,
    pub sorting: Plan,
}

impl Plans {
    pub fn of(self, approach: Approach) -> Option<Plan> {
        match approach {
            Approach::Bases => self.bases,
            Approach::Phrases => Some(self.phrases),
            Approach::Sorting => Some(self.sorting),
        }
    }
}

/// The best approach to the chunk in `view`. The `present` one is favoured, because a choice that
/// wavers is worse than either way: it ends sort blocks, and leaves sources out of the gap index.
pub fn choose(
    view: ChunkView,
    cover: &Cover,
    plans: Plans,
    present: Option<Approach>,
    sampling: Sampling,
    resources: Resources,
) -> Result<Approach> {
    // Each size in the window counts for a weight, in percent. A whole sort block teaches the sorter
    // far more than a window does, so the more phrases a plan makes, the more a window flatters it.
    let (phrases_weight, many_weight) = match present {
        _ if is_all_text(view) => (100, 100),
        Some(Approach::Phrases) => (98, 107),
        _ => (106, 115),
    };
    // Relatives on the other strand are found only as bases, and the window does not show them.
    let bases_weight = if matches!(present, Some(Approach::Bases) | None) { 95 } else { 103 };
    let mut candidates = vec![
        (Approach::Sorting, plans.sorting, 100),
        (Approach::Phrases, plans.phrases, phrases_weight),
    ];
    let many = plans.phrases.challenge.map(|many| Plan { tuning: many.tuning, ..plans.phrases });
    candidates.extend(many.map(|plan| (Approach::Phrases, plan, many_weight)));
    candidates.extend(plans.bases.map(|plan| (Approach::Bases, plan, bases_weight)));

    let excerpt = window_with_sources(view, cover);
    let score = |&(approach, plan, weight): &(Approach, Plan, usize)| {
        Ok((weight * compressed_len(&excerpt, plan, sampling, resources)?, approach))
    };
    let in_a_row = if resources.memory.limit() < MIN_PARALLEL_BOUND { candidates.len() } else { 1 };
    let scores = candidates.par_iter().with_min_len(in_a_row).map(score);
    let scores: Vec<_> = scores.collect::<Result<_>>()?;
    Ok(scores.into_iter().min_by_key(|&(score, _)| score).expect("there are candidates").1)
}

/// Whether the chunk ends so early in its lane that it is likely all of the text. It is tried whole.
fn is_all_text(view: ChunkView) -> bool {
    view.end() <= 4 * WINDOW_LEN
}

/// The middle of the chunk, behind what it copies from before it.
fn window_with_sources(view: ChunkView, cover: &Cover) -> Vec<u8> {
    /// A copy that breaks may go on, so this much around each source goes with it.
    const MARGIN: usize = 64;
    let len = if is_all_text(view) { view.own.len() } else { WINDOW_LEN.min(view.own.len()) };
    let start = view.start + (view.own.len() - len) / 2;
    let window = start..start + len;
    let mut excerpt = Vec::new();
    let mut done = window.start;
    for phrase in cover.phrases.iter().filter(|phrase| phrase.start < window.end) {
        let is_far = matches!(phrase.source, Source::Forward { distance } if phrase.start - distance < start);
        let from = phrase.start.saturating_sub(MARGIN).max(done);
        let to = window.end.min(phrase.end() + MARGIN);
        if is_far && from < to {
            let filled = excerpt.len();
            excerpt.resize(filled + to - from, 0);
            let read = view.predict(phrase.source, from, &mut excerpt[filled..]);
            excerpt.truncate(filled + read);
            done = to;
        }
    }
    excerpt.extend_from_slice(&view.from(start)[..len]);
    excerpt
}

/// The bytes that `window` takes under `plan`, with the fast forms of its coders.
fn compressed_len(
    window: &[u8],
    plan: Plan,
    sampling: Sampling,
    resources: Resources,
) -> Result<usize> {
    let memory = resources.memory;
    let mut matcher = Matcher::new(Text::new(memory), sampling, window.len(), memory);
    let covered = matcher.cover(&[window], vec![Rungs::upper(window, sampling)])?;
    let alignment = matcher.parse(&covered, &[plan.tuning], |_, _, found, _| Ok(found))?.remove(0);

    let mut literals = Vec::new();
    let mut end = 0;
    for phrase in &alignment.phrases {
        literals.extend_from_slice(&window[end..phrase.start]);
        end = phrase.end();
    }
    literals.extend_from_slice(&window[end..]);
    let codec = match plan.literals {
        Codec::Dna | Codec::DnaStrong => Codec::Dna,
        Codec::Zstd => Codec::Zstd,
        _ => Codec::Bwt,
    };
    let mut coded = Vec::new();
    write_blob(&mut coded, &literals, &[codec], resources)?;
    if alignment.phrases.is_empty() {
        return Ok(coded.len());
    }

    let tokens = tokens::to_tokens(&alignment.phrases, 0, &[]);
    let list = TokenList { tokens, substitutions: alignment.substitutions };
    let facts = FrameFacts { anchors: &[], text_len: window.len(), memory };
    let subject = if plan.tuning.substitutes { Subject::LongSequences } else { Subject::Other };
    let effort = Some(Effort::Balanced);
    Ok(coded.len() + pack_phrases(Lane::Bytes, &list, facts, subject, effort, resources)?.len())
}
