//! Replays the frames of a lineage into their chain's [`Text`]. There the time of a read follows its
//! length, however long the lineage is.
//!
//! One text serves all lineages of a chain, so that what they share is held once. A frame may
//! therefore lie elsewhere in that text than in its lineage. Say that the frames B and C both
//! continue A, that each has 100 bytes, and that B was balanced first:
//!
//! ```text
//! lineage of C   A 0..100   C 100..200
//! shared text    A 0..100   B 100..200   C 200..300
//! ```
//!
//! A phrase of C that copies from A must then reach 100 bytes further back, while one that copies
//! from C keeps its distance. One whose source crosses from A into C is cut in two.

use std::ops::Range;

use super::anchors::decode_anchor;
use super::frames::{ChainCache, Frames};
use crate::decode::replay::{Target, replay};
use crate::support::error::Result;
use crate::text::Text;
use crate::text::lane::Lane;
use crate::text::phrase::Source;
use crate::text::substitution::{Substitution, take_before};

/// Adds `lane` of the frame `number` to the shared text, after those frames of its lineage that are
/// not there yet.
pub fn balance(frames: &Frames, number: usize, lane: Lane) -> Result<()> {
    let chain = frames.chain(number)?;
    frames.prepare_lineage(number)?;
    let is_missing = |&number: &usize| frames.lane(number, lane).balanced_at.get().is_none();
    let mut missing: Vec<_> = frames.catalog.lineage_of(number).take_while(is_missing).collect();
    missing.reverse();

    // Phrases and literals that are decoded here are not cached, since the text will hold them.
    let decode = |number| {
        let cache = frames.lane(number, lane);
        let has_text = frames.catalog.frames[number].sizes.lanes[lane].text_len > 0;
        let lacks = |is_kept: bool| has_text && !is_kept && is_missing(&number);
        let (lacks_phrases, lacks_literals) =
            (lacks(cache.phrases.get().is_some()), lacks(cache.literals.get().is_some()));
        if lacks_phrases && lacks_literals {
            frames.read_ahead(number, lane)?;
        }
        let decode_phrases = || {
            let phrases = lacks_phrases.then(|| frames.decode_phrases(number, lane)).transpose()?;
            let anchor = &mut |back| decode_anchor(frames, chain, number, lane, back).map(Some);
            let table = phrases.as_ref().or(cache.phrases.get().map(Box::as_ref));
            let sources = table.map(|table| table.all_sources(anchor, frames.memory())).transpose();
            Result::<_>::Ok((phrases, sources.map_err(frames.locate(number))?))
        };
        let (phrases, literals) = rayon::join(decode_phrases, || {
            lacks_literals.then(|| frames.decode_literals(number, lane)).transpose()
        });
        Ok((number, phrases?, literals?))
    };
    frames.in_parallel(missing, decode, |(number, (phrases, sources), literals)| {
        let mut text = chain.texts[lane].write().expect("no reader panicked");
        if !is_missing(&number) {
            // Another thread has added the frame in the meantime.
            return Ok(());
        }
        let cache = frames.lane(number, lane);
        let phrases = phrases.as_ref().or(cache.phrases.get().map(Box::as_ref));
        let literals = literals.as_ref().or(cache.literals.get().map(Box::as_ref));
        let mark = text.mark();
        let at = text.len();
        if let (Some(phrases), Some(sources), Some(literals)) = (phrases, sources, literals) {
            let own = frames.text_of(number, lane, chain);
            let mut target = SharedText {
                frames,
                chain,
                number,
                lane,
                own_start: own.start,
                at,
                text: &mut text,
            };
            replay(&mut target, own, phrases.iter(&sources), phrases.substitutions(), literals)
                .inspect_err(|_| text.roll_back(mark))
                .map_err(frames.locate(number))?;
        }
        cache.balanced_at.get_or_init(|| at);
        Ok(())
    })
}

/// The text that all lineages of a chain share, while one frame is added to it.
struct SharedText<'a> {
    frames: &'a Frames,
    chain: &'a ChainCache,
    /// The frame that is being added.
    number: usize,
    lane: Lane,
    /// Where the frame starts in the text of its lineage.
    own_start: usize,
    /// Where the frame starts in `text`.
    at: usize,
    text: &'a mut Text,
}

impl Target for SharedText<'_> {
    fn add_literals(&mut self, literals: &[u8]) -> Result<()> {
        self.text.push_bytes(literals)
    }

    fn add_phrase(
        &mut self,
        source: Source,
        mut place: Range<usize>,
        mut substitutions: &[Substitution],
    ) -> Result<()> {
        let footprint = self.text.footprint();
        // If the two starts agree, the text holds this lineage and nothing else.
        let is_in_place = self.at == self.own_start;
        while !place.is_empty() {
            let (source, len) = if is_in_place {
                (source, place.len())
            } else {
                self.moved(source, self.own_start + place.start..self.own_start + place.end)
            };
            let part = place.start..place.start + len;
            place.start = part.end;
            let own = take_before(&mut substitutions, part.end);
            self.text.push_changed(source, part, own)?;
        }
        self.frames.allowance.work.spend(self.text.footprint() - footprint)
    }
}

impl SharedText<'_> {
    /// Translates the `source` of the range `copy` of the lineage into a source in the shared text.
    /// Also returns for how many bytes of `copy` the translation holds.
    fn moved(&self, source: Source, copy: Range<usize>) -> (Source, usize) {
        match source {
            Source::Fill(_) => (source, copy.len()),
            Source::Forward { distance } => {
                let first = copy.start - distance;
                let (around, place) = self.place_of(first);
                let distance = self.text.len() - place;
                (Source::Forward { distance }, copy.len().min(around.end - first))
            }
            Source::Reverse { mirror } => {
                let first = mirror - 1 - copy.start;
                let (around, place) = self.place_of(first);
                let mirror = self.text.len() + place + 1;
                (Source::Reverse { mirror }, copy.len().min(first + 1 - around.start))
            }
        }
    }

    /// Finds `position` of the lineage in the shared text. Returns the range of the lineage around
    /// it that was moved as a whole, which is one frame or the base files, and its position in the
    /// shared text.
    fn place_of(&self, position: usize) -> (Range<usize>, usize) {
        let base_file_len = self.chain.base_file_lens[self.lane];
        let Some(in_frames) = position.checked_sub(base_file_len) else {
            return (0..base_file_len, position);
        };
        let holder = self.frames.catalog.frame_with_text(self.number, self.lane, in_frames);
        let around = self.frames.text_of(holder, self.lane, self.chain);
        // The only frame of the lineage that has no place yet is the one that is being added.
        let at = self.frames.lane(holder, self.lane).balanced_at.get().unwrap_or(&self.at);
        let place = at + position - around.start;
        (around, place)
    }
}
