//! Chooses between few phrases and many, by a trial on each chunk.
//!
//! The backend finds short repeats too. Where a string has come often, as in a log, it pays next to
//! nothing for it, and a phrase only tears the context. Where a string has come once, and its
//! phrases follow a pattern, those are far cheaper. No count of bytes tells these cases apart. So a
//! chunk that keeps many literals is parsed again at a high price, and an excerpt of both parses is
//! really coded.

use std::ops::Range;

use crate::backend::{Codec, Resources, write_blob};
use crate::matching::{Alignment, ChunkView, Tuning};
use crate::support::error::Result;
use crate::text::phrase::{Phrase, Source};
use crate::tokens::{self, model};

/// A chunk is tried if at least one byte in so many is a literal, and there are at least so many.
const MAX_LITERAL_SPACING: usize = 8;
const MIN_LITERALS: usize = 32 << 10;
/// Many phrases cannot gain much if they leave more than this share of the literals, in percent.
const MAX_LEFT_PERCENT: usize = 80;
/// The excerpt is so many windows, which together take one byte in so many of the chunk.
const WINDOWS: usize = 16;
const EXCERPT_SPACING: usize = 32;
const MIN_WINDOW_LEN: usize = 2 << 10;
/// So much around each source goes with it, and no more than this of the source itself.
const SOURCE_MARGIN: usize = 8;
const MAX_SOURCE_LEN: usize = 256;

/// The parse that challenges the planned one.
#[derive(Clone, Copy, Debug)]
pub struct Challenge {
    pub tuning: Tuning,
    /// What stands in for the coder of the literals.
    pub codec: Codec,
    /// That coder is taken to see the text from here on.
    pub seen_from: usize,
}

impl Challenge {
    /// The `planned` phrases of the chunk in `view`, or those of this parse if they are cheaper.
    pub fn settle(
        self,
        view: ChunkView,
        planned: Alignment,
        parse: &dyn Fn(Tuning) -> Alignment,
        resources: Resources,
    ) -> Result<Alignment> {
        let literal_len = |phrases: &[Phrase]| {
            view.own.len() - phrases.iter().map(|phrase| phrase.len).sum::<usize>()
        };
        if literal_len(&planned.phrases) < MIN_LITERALS.max(view.own.len() / MAX_LITERAL_SPACING) {
            return Ok(planned);
        }
        let many = parse(self.tuning);
        if 100 * literal_len(&many.phrases) > MAX_LEFT_PERCENT * literal_len(&planned.phrases) {
            return Ok(planned);
        }
        let sources = self.sources(view, &many.phrases);
        let cost = |phrases| self.excerpt_cost(view, phrases, &sources, resources);
        let is_cheaper = cost(&many.phrases)? < cost(&planned.phrases)?;
        Ok(if is_cheaper { many } else { planned })
    }

    /// What the `phrases` of the excerpt copy. The backend would have seen that, and gain from it.
    fn sources(self, view: ChunkView, phrases: &[Phrase]) -> Vec<u8> {
        let mut sources = Vec::new();
        let mut buffer = [0; MAX_SOURCE_LEN + 2 * SOURCE_MARGIN];
        for phrase in windows(view).flat_map(|window| touching(phrases, &window)) {
            if let Source::Forward { distance } = phrase.source
                && phrase.start - distance >= self.seen_from
            {
                let start = phrase.start.saturating_sub(SOURCE_MARGIN);
                let wanted = phrase.len.min(MAX_SOURCE_LEN) + 2 * SOURCE_MARGIN;
                let len = view.predict(phrase.source, start, &mut buffer[..wanted]);
                sources.extend_from_slice(&buffer[..len]);
            }
        }
        sources
    }

    /// The bytes that the excerpt takes with these `phrases`, behind the `sources`.
    fn excerpt_cost(
        self,
        view: ChunkView,
        phrases: &[Phrase],
        sources: &[u8],
        resources: Resources,
    ) -> Result<usize> {
        let mut literals = sources.to_vec();
        let mut phrase_count = 0;
        for window in windows(view) {
            let mut at = window.start;
            for phrase in touching(phrases, &window) {
                literals.extend_from_slice(&view.from(at)[..phrase.start.saturating_sub(at)]);
                at = phrase.end().min(window.end);
                phrase_count += usize::from(phrase.start >= window.start);
            }
            literals.extend_from_slice(&view.from(at)[..window.end - at]);
        }
        let mut blob = Vec::new();
        write_blob(&mut blob, &literals, &[self.codec], resources)?;
        let tokens_len = tokens_len(view, phrases, resources)?;
        Ok(blob.len() + tokens_len * phrase_count / phrases.len().max(1))
    }
}

/// What all `phrases` of a chunk take. Their model would learn too little from an excerpt.
fn tokens_len(view: ChunkView, phrases: &[Phrase], resources: Resources) -> Result<usize> {
    let tokens = tokens::to_tokens(phrases, view.start, &[]);
    let facts =
        model::FrameFacts { anchors: &[], text_len: view.own.len(), memory: resources.memory };
    Ok(model::encode(&tokens, facts, false)?.len())
}

fn windows(view: ChunkView) -> impl Iterator<Item = Range<usize>> {
    let stride = view.own.len() / WINDOWS;
    let len = MIN_WINDOW_LEN.max(stride / EXCERPT_SPACING).min(stride);
    let first_end = view.start + stride;
    (0..WINDOWS).map(move |window| first_end + window * stride).map(move |end| end - len..end)
}

fn touching<'a>(phrases: &'a [Phrase], window: &Range<usize>) -> &'a [Phrase] {
    let rest = &phrases[phrases.partition_point(|phrase| phrase.end() <= window.start)..];
    &rest[..rest.partition_point(|phrase| phrase.start < window.end)]
}
