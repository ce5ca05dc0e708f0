//! Gathers parsed chunks into frames.

use super::load::{Cut, Loaded};
use super::pack::Draft;
use crate::container::MAX_FRAME_CONTENT;
use crate::error::Result;
use crate::memory::Store;
use crate::phrase::Phrase;
use crate::streams;

/// When a frame is full. Larger frames compress better; smaller ones code in parallel.
#[derive(Clone, Copy)]
pub struct FrameLimits {
    pub phrases: usize,
    /// For the literals, and for each stream of the layout.
    pub stream_len: usize,
}

pub struct FrameBuilder<'a> {
    loaded: &'a Loaded,
    limits: FrameLimits,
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
        let tokens = streams::to_tokens(&self.phrases, start.text, &self.anchors);
        self.phrases.clear();
        self.literal_len = 0;
        Ok(Some(Draft { content_len, text, layout, anchors, tokens }))
    }
}
