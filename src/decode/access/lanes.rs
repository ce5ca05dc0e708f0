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
            let list = frame::decode_tokens(frame, lane, anchors, self.memory())?;
            PhraseTable::new(&list, anchors, text, self.memory())
        })
    }

    /// Reads all that `lane` of the frame `number` needs, for a caller that is about to decode both
    /// its phrases and its literals. That makes one read of the two.
    pub fn read_ahead(&self, number: usize, lane: Lane) -> Result<()> {
        let wanted = |stream| LaneStream::of(lane, stream).is_some() || gives_anchors(stream);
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

    /// Makes sure that [`LaneCache::phrases`] is filled.
    pub fn keep_phrases(&self, number: usize, lane: Lane) -> Result<()> {
        get_or_make(&self.lane(number, lane).phrases, || self.decode_phrases(number, lane))
            .map(drop)
    }

    /// Makes sure that [`LaneCache::literals`] is filled.
    pub fn keep_literals(&self, number: usize, lane: Lane) -> Result<()> {
        let literals = &self.lane(number, lane).literals;
        get_or_make(literals, || self.decode_literals(number, lane)).map(drop)
    }
}
