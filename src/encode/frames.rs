//! Gathers parsed chunks into frames.

use super::levels::{Effort, Level};
use super::load::{Cut, Loaded};
use super::pack::Draft;
use super::plan::Plan;
use crate::backend::{Codec, MAX_STREAM_LEN};
use crate::container::{MAX_FRAME_CONTENT, MAX_FRAME_TOKENS};
use crate::support::error::Result;
use crate::support::memory::Store;
use crate::text::phrase::Phrase;
use crate::tokens;

/// When a frame is full. Larger frames compress better; smaller ones code in parallel.
#[derive(Clone, Copy)]
pub struct FrameLimits {
    pub phrases: usize,
    /// For the literals, and for each stream of the layout.
    pub stream_len: usize,
}

impl FrameLimits {
    /// About what a phrase takes between the parser and the coder.
    const PHRASE_BYTES: usize = 128;
    /// A shorter text is sorted as one block: it takes little memory in any case.
    const SHORT_TEXT: usize = 100_000_000;
    /// A block grows by this share of the text, so that sorting it takes an eighth of the text.
    const TEXT_SHARE: usize = 48;

    pub fn new(level: Level, plan: Plan, text_len: usize, memory_limit: usize) -> Self {
        // Block sorting gains from every literal that shares its frame. The models of bases and of
        // phrases learn fast, so their frames can be small enough to decode in parallel.
        let block_len = match text_len {
            _ if !plan.sorts_blocks() => level.block_len,
            ..Self::SHORT_TEXT => Self::SHORT_TEXT,
            _ => level.block_len + text_len / Self::TEXT_SHARE,
        };
        let (phrases, stream_len) = match plan.literals {
            Codec::Dna | Codec::Stored => (1 << 16, 4 << 20),
            _ if level.effort == Effort::Strong => (MAX_FRAME_TOKENS / 2, block_len),
            _ => (1 << 18, block_len),
        };
        Self {
            phrases: phrases.min(memory_limit / 8 / Self::PHRASE_BYTES),
            stream_len: stream_len.min(memory_limit / 16).min(MAX_STREAM_LEN),
        }
    }

    /// About what a frame takes while it is coded, beside its stores.
    pub fn frame_bytes(self) -> usize {
        self.stream_len + self.phrases * Self::PHRASE_BYTES
    }
}

pub struct FrameBuilder<'a> {
    pub loaded: &'a Loaded,
    pub limits: FrameLimits,
    /// Where the records of all earlier frames start in the text.
    anchors: Store<usize>,
    start: Cut,
    end: Cut,
    phrases: Vec<Phrase>,
    literal_len: usize,
}

impl<'a> FrameBuilder<'a> {
    pub fn new(loaded: &'a Loaded, anchors: Store<usize>, limits: FrameLimits) -> Self {
        let start = loaded.cuts[0];
        Self { loaded, limits, anchors, start, end: start, phrases: Vec::new(), literal_len: 0 }
    }

    /// Adds the next chunk, which ends at `end`. Returns the frame before it, if it had no room.
    pub fn add(&mut self, end: Cut, mut phrases: &[Phrase]) -> Result<Option<Draft<'a>>> {
        let literal_len =
            end.text - self.end.text - phrases.iter().map(|phrase| phrase.len).sum::<usize>();
        let layout = self.loaded.layout_between(self.start, end).0.map(<[u8]>::len);
        let fits = end.content - self.start.content <= MAX_FRAME_CONTENT
            && self.phrases.len() + phrases.len() <= self.limits.phrases
            && layout
                .into_iter()
                .chain([self.literal_len + literal_len])
                .all(|len| len <= self.limits.stream_len);
        let full = if fits { None } else { self.finish()? };

        if let (Some(last), [first, rest @ ..]) = (self.phrases.last_mut(), phrases)
            && (last.end(), last.source) == (first.start, first.source)
        {
            last.len += first.len;
            phrases = rest;
        }
        self.phrases.extend_from_slice(phrases);
        self.literal_len += literal_len;
        self.end = end;
        Ok(full)
    }

    /// Ends the frame, and returns it unless it is empty.
    pub fn finish(&mut self) -> Result<Option<Draft<'a>>> {
        let (start, end) = (std::mem::replace(&mut self.start, self.end), self.end);
        if start.content == end.content {
            return Ok(None);
        }
        let (content_len, text) =
            (end.content - start.content, &self.loaded.text[start.text..end.text]);
        let layout = self.loaded.layout_between(start, end);
        let anchors = layout.survey(start.content, content_len, text.len())?.anchors;
        anchors.iter().try_for_each(|anchor| self.anchors.push(start.text + anchor))?;
        let tokens = tokens::to_tokens(&self.phrases, start.text, &self.anchors);
        self.phrases.clear();
        self.literal_len = 0;
        Ok(Some(Draft { content_len, text, layout, anchors, tokens }))
    }
}
