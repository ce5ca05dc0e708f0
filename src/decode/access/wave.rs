//! Decodes in parallel what the waiting reads of one [`follow`](super::follow) need.
//!
//! A short read mostly needs one frame at a time, which would leave all workers but one idle. They
//! decode on a *guess* what is likely to be needed next. A wrong guess costs a read, and holds up
//! the wave, so there are only three kinds of them:
//!
//! - the phrases of a frame that has most of the earlier text;
//! - those of the frames just before, once the waves go from each frame to the one before it;
//! - the literal bases of the first frame, at which all copies end that come so far.

use std::collections::{BTreeMap, BTreeSet};

use super::frames::Frames;
use crate::support::error::Result;
use crate::text::lane::Lane;

/// The phrases of up to this many frames are guessed in one wave.
const MAX_GUESSES: usize = 8;
/// The literals of a frame that is longer than this take too long to be decoded on a guess.
const MAX_GUESSED_FRAME_LEN: u64 = 2 << 20;

/// The parts of frames that must be decoded before the next wave. Frames go by their numbers.
#[derive(Default)]
pub struct Needs {
    pub literals: BTreeSet<usize>,
    /// With each frame, whether its phrases are likely to be needed next.
    pub anchors: BTreeMap<usize, bool>,
    /// With each frame, the length of the beginning of its text that the phrases must cover.
    pub phrases: BTreeMap<usize, usize>,
}

enum Job {
    Literals(usize),
    Anchors { number: usize, reads_tokens: bool },
    Phrases { number: usize, text_len: usize },
    GuessedPhrases(usize),
    GuessedLiterals(usize),
}

/// The waves of one read in one lane.
pub struct Waves<'a> {
    frames: &'a Frames,
    lane: Lane,
    /// Whether the phrases of a frame are decoded only as far as they are needed.
    stops_early: bool,
    /// The latest frame whose phrases an earlier wave has needed.
    last_needed: Option<usize>,
}

impl<'a> Waves<'a> {
    pub fn new(frames: &'a Frames, lane: Lane, stops_early: bool) -> Self {
        Self { frames, lane, stops_early, last_needed: None }
    }

    /// Makes sure that all `needs` are kept.
    pub fn decode(&mut self, needs: Needs) -> Result<()> {
        let Self { frames, lane, stops_early, .. } = *self;
        // Literals come first, because they take the longest.
        let mut jobs: Vec<_> = needs.literals.iter().copied().map(Job::Literals).collect();
        jobs.extend(
            needs.phrases.iter().map(|(&number, &text_len)| Job::Phrases { number, text_len }),
        );
        let anchors =
            needs.anchors.iter().filter(|(number, _)| !needs.phrases.contains_key(number));
        jobs.extend(anchors.map(|(&number, &reads_tokens)| Job::Anchors { number, reads_tokens }));
        if let Some((&latest, _)) = needs.phrases.last_key_value() {
            frames.prepare_lineage(latest)?;
            let idle = jobs.len().next_multiple_of(frames.width()) - jobs.len();
            jobs.extend(self.guesses(&needs, latest, idle));
        }
        // What is guessed may never be used, so damage in it is no error.
        let run = |job| match job {
            Job::Literals(number) => frames.keep_literals(number, lane),
            Job::Anchors { number, reads_tokens } => {
                if reads_tokens {
                    frames.read_tokens_ahead(number, lane)?;
                }
                frames.keep_anchors(number)
            }
            Job::Phrases { number, text_len } if stops_early => {
                frames.keep_first_phrases(number, lane, text_len)
            }
            Job::Phrases { number, .. } => frames.keep_phrases(number, lane),
            Job::GuessedPhrases(number) => frames.keep_phrases(number, lane).or(Ok(())),
            Job::GuessedLiterals(number) => frames.keep_literals(number, lane).or(Ok(())),
        };
        frames.in_parallel(jobs, run, Ok)
    }

    /// Jobs for `idle` workers, in a wave in which `latest` is the latest frame to need phrases.
    fn guesses(&mut self, needs: &Needs, latest: usize, idle: usize) -> Vec<Job> {
        let Self { frames, lane, .. } = *self;
        let entries = &frames.catalog.frames;
        let last_needed = self.last_needed.replace(latest);
        let is_stepping = last_needed.is_some_and(|last| last.abs_diff(latest) <= frames.width());
        let has_most_text = |number: usize| {
            2 * entries[number].sizes.lanes[lane].text_len > entries[latest].text_before[lane]
        };
        let is_open = |number: &usize| {
            !frames.has_phrases(*number, lane) && !needs.phrases.contains_key(number)
        };
        let nearest = frames.catalog.lineage_of(latest).filter(is_open).take(idle.min(MAX_GUESSES));
        let phrases: Vec<_> =
            nearest.filter(|&number| is_stepping || has_most_text(number)).collect();

        let has_likely_literals = |&number: &usize| {
            let payload = entries[number].location.payload();
            entries[number].previous.is_none()
                && payload.end - payload.start <= MAX_GUESSED_FRAME_LEN
                && !needs.literals.contains(&number)
        };
        let decoded = needs.phrases.keys().chain(&phrases).copied();
        let literals =
            decoded.filter(|_| lane == Lane::Bases && idle > 0).find(has_likely_literals);
        phrases
            .into_iter()
            .map(Job::GuessedPhrases)
            .chain(literals.map(Job::GuessedLiterals))
            .collect()
    }
}
