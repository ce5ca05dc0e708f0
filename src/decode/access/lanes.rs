//! Decodes the phrases and the literals of one lane of a frame, each from only the streams that it
//! needs.

use super::fetch::Fetcher;
use super::frames::{Frames, get_or_make, gives_anchors};
use super::phrases::PhraseTable;
use crate::container::LaneStream;
use crate::decode::{format1, frame};
use crate::support::error::Result;
use crate::support::memory::Store;
use crate::text::lane::Lane;
use crate::tokens::TokenList;

/// A frame that is decoded in part goes on for one part in this many of its text, so that a nearby
/// source does not have it decoded again.
const MARGIN_SHARE: usize = 32;

/// Whether the stream of this number holds tokens of `lane`.
fn is_for_tokens(lane: Lane, stream: u8) -> bool {
    LaneStream::of(lane, stream).is_some_and(|own| own != LaneStream::Literals)
}

/// Whether the literals of `lane` may need the stream of this number. Those of machine code lie in
/// the lane of bytes, and need its tokens.
fn is_for_literals(lane: Lane, stream: u8) -> bool {
    LaneStream::of(lane, stream)
        .is_some_and(|own| own == LaneStream::Literals || lane == Lane::Bytes)
}

impl Frames {
    /// Decodes the phrases of the frame `number` in `lane`, without keeping them.
    pub fn decode_phrases(&self, number: usize, lane: Lane) -> Result<PhraseTable> {
        self.decode_phrases_until(number, lane, usize::MAX)
    }

    /// Decodes at least the phrases of the first `text_len` bytes of the frame's text.
    fn decode_phrases_until(
        &self,
        number: usize,
        lane: Lane,
        text_len: usize,
    ) -> Result<PhraseTable> {
        let text = self.text_of(number, lane, self.chain(number)?);
        let entry = &self.catalog.frames[number];
        if entry.sizes.lanes[lane].token_count == 0 {
            return PhraseTable::new(&TokenList::default(), &[], text, self.memory());
        }
        let has_anchors =
            format1::stated_anchor_count(entry.version, &entry.sizes, lane) != Some(0);
        let lacks_anchors = has_anchors && self.kept_anchors(number, lane).is_none();
        let wanted = |stream| is_for_tokens(lane, stream) || lacks_anchors && gives_anchors(stream);
        self.with_streams(number, wanted, |frame| {
            let anchors: &[usize] =
                if has_anchors { &self.anchors(number, frame)?[lane] } else { &[] };
            let list = frame::decode_tokens_until(frame, lane, anchors, text_len, self.memory())?;
            if list.tokens.len() < frame.sizes.lanes[lane].token_count {
                return PhraseTable::of_first(&list, anchors, text, self.memory());
            }
            PhraseTable::new(&list, anchors, text, self.memory())
        })
    }

    /// Reads all that `lane` of the frame `number` needs, for a caller that is about to decode both
    /// its phrases and its literals. That makes one read of the two.
    pub fn read_ahead(&self, number: usize, lane: Lane) -> Result<()> {
        self.read_with_anchors(number, |stream| LaneStream::of(lane, stream).is_some())
    }

    /// The same for a caller that decodes the frame's anchors now, and likely its phrases next.
    pub fn read_tokens_ahead(&self, number: usize, lane: Lane) -> Result<()> {
        self.read_with_anchors(number, |stream| is_for_tokens(lane, stream))
    }

    fn read_with_anchors(&self, number: usize, wanted: impl Fn(u8) -> bool) -> Result<()> {
        let wanted = |stream| wanted(stream) || gives_anchors(stream);
        let parts = self.catalog.frames[number].location.parts_with(&wanted);
        let len: u64 = parts.iter().map(|(_, place)| place.end - place.start).sum();
        // What is too long to be kept would be read again.
        if len as usize <= Fetcher::capacity(self.memory()) / self.width() {
            self.fetch(number, &parts).map_err(self.locate(number))?;
        }
        Ok(())
    }

    /// Decodes the literals of the frame `number` in `lane`, without keeping them.
    pub fn decode_literals(&self, number: usize, lane: Lane) -> Result<Store<u8>> {
        self.with_streams(
            number,
            |stream| is_for_literals(lane, stream),
            |frame| frame::decode_literals(frame, lane, self.memory()),
        )
    }

    /// Makes sure that all of the frame's phrases in `lane` are kept.
    pub fn keep_phrases(&self, number: usize, lane: Lane) -> Result<()> {
        get_or_make(&self.lane(number, lane).phrases, || self.decode_phrases(number, lane))
            .map(drop)
    }

    /// Makes sure that the phrases of at least the first `text_len` bytes of the frame's text are
    /// kept. A frame is decoded in part only once, and whole the next time.
    pub fn keep_first_phrases(&self, number: usize, lane: Lane, text_len: usize) -> Result<()> {
        let cache = self.lane(number, lane);
        if cache.first_phrases.get().is_some() {
            return self.keep_phrases(number, lane);
        }
        let margin = self.catalog.frames[number].sizes.lanes[lane].text_len / MARGIN_SHARE;
        let table = self.decode_phrases_until(number, lane, text_len + margin)?;
        let place = if table.is_whole { &cache.phrases } else { &cache.first_phrases };
        place.get_or_init(|| Box::new(table));
        Ok(())
    }

    /// Whether the phrases of the frame `number` need no decoding any more.
    pub fn has_phrases(&self, number: usize, lane: Lane) -> bool {
        let cache = self.lane(number, lane);
        cache.phrases.get().is_some() || cache.balanced_at.get().is_some()
    }

    /// Makes sure that the frame's literals in `lane` are kept.
    pub fn keep_literals(&self, number: usize, lane: Lane) -> Result<()> {
        let literals = &self.lane(number, lane).literals;
        get_or_make(literals, || self.decode_literals(number, lane)).map(drop)
    }
}
