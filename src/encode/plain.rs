//! Parses content for a format that has only plain copies, and that a block sorter will finish.

use std::io::Read;

use super::front::{Collector, Front};
use super::lanes::{Chunk, MatchSettings, Parsed};
use super::levels::Level;
use super::segment::Earlier;
use crate::support::error::Result;
use crate::support::options::{Backend, Format};
use crate::support::runtime::Runtime;
use crate::text::lane::{Lane, PerLane};
use crate::text::phrase::Phrase;

/// A chunk of the content and its phrases, whose positions are those of the whole content.
pub struct PlainChunk {
    pub content: Vec<u8>,
    pub phrases: Vec<Phrase>,
}

struct PassOn;

impl Collector for PassOn {
    type Yield = PlainChunk;

    fn add(
        &mut self,
        chunk: &Chunk,
        mut parsed: PerLane<Option<Parsed>>,
        yields: &mut Vec<PlainChunk>,
    ) -> Result<()> {
        let phrases =
            parsed[Lane::Bytes].take().map_or_else(Vec::new, |parsed| parsed.alignment.phrases);
        yields.push(PlainChunk { content: chunk.split.texts[Lane::Bytes].clone(), phrases });
        Ok(())
    }
}

/// Hands `sink` the chunks of `input`, in order. None of their phrases is a reverse copy.
pub fn parse_plain(
    input: &mut dyn Read,
    runtime: &Runtime,
    mut sink: impl FnMut(PlainChunk) -> Result<()>,
) -> Result<()> {
    let runtime =
        Runtime { options: runtime.options.clone().format(Format::Raw), ..runtime.clone() };
    let level = Level::of(&runtime.options)?.with_one_tau().within(&runtime.memory);
    let settings = MatchSettings { level, backend: Backend::Bwt, plain_copies: true };
    let texts = Earlier::nothing(&runtime.memory).texts;
    let mut front = Front::new(texts, PerLane::default(), settings, PassOn, &runtime);
    while front.read_from(input)? > 0 {
        front.yields.drain(..).try_for_each(&mut sink)?;
    }
    front.drain()?;
    front.yields.into_iter().try_for_each(sink)
}
