//! Decodes and checks all of a frame but its literals.

use rayon::prelude::*;

use crate::container::{Frame, FrameSizes, Stream};
use crate::layout::fasta::{Layout, Section};
use crate::support::error::{Result, ensure};
use crate::support::memory::{Memory, Store};
use crate::text::phrase::Phrase;
use crate::tokens::{self, Token, model, varbytes};

/// A frame's layout and tokens.
pub struct Outline {
    pub sizes: FrameSizes,
    pub layout: Layout<Store<u8>>,
    pub sections: Vec<Section>,
    anchors: Vec<usize>,
    tokens: Vec<Token>,
    literal_len: usize,
}

fn decode_four(frame: &Frame, streams: [Stream; 4], memory: &Memory) -> Result<[Store<u8>; 4]> {
    let decoded: Vec<_> = streams
        .par_iter()
        .map(|&stream| frame.blob(stream).decode(memory))
        .collect::<Result<_>>()?;
    Ok(decoded.try_into().ok().expect("four streams give four"))
}

impl Outline {
    /// Unpacks a frame that follows `offset` bytes of its member's content.
    pub fn unpack(frame: &Frame, offset: usize, memory: &Memory) -> Result<Self> {
        let sizes = frame.sizes;
        let layout = Layout(decode_four(frame, Stream::LAYOUT, memory)?);
        let survey = layout.as_slices().survey(offset, sizes.content_len, sizes.text_len)?;
        let tokens = match [Stream::Tokens, Stream::StrongTokens]
            .into_iter()
            .find(|&stream| frame.has(stream))
        {
            Some(stream) => {
                let context =
                    model::Frame { anchors: &survey.anchors, text_len: sizes.text_len, memory };
                let payload = frame.blob(stream).decode(memory)?;
                model::decode(&payload, sizes.token_count, context, stream == Stream::StrongTokens)?
            }
            None => {
                let streams = decode_four(frame, Stream::VARBYTES, memory)?;
                varbytes::decode(streams.each_ref().map(|stream| &**stream), sizes.token_count)?
            }
        };
        let literal_len = frame.blob(Stream::Literals).len;
        Ok(Self {
            sizes,
            layout,
            sections: survey.sections,
            anchors: survey.anchors,
            tokens,
            literal_len,
        })
    }

    /// The phrases, given the text and the anchors of the earlier frames. Adds this frame's
    /// anchors. The phrases are sound, and the literals fill the rest of the frame's text exactly.
    pub fn take_phrases(
        &mut self,
        text_start: usize,
        anchors: &mut Store<usize>,
    ) -> Result<Vec<Phrase>> {
        std::mem::take(&mut self.anchors)
            .iter()
            .try_for_each(|anchor| anchors.push(text_start + anchor))?;
        let text = text_start..text_start + self.sizes.text_len;
        let phrases = tokens::to_phrases(&std::mem::take(&mut self.tokens), text, anchors)?;
        let copied: usize = phrases.iter().map(|phrase| phrase.len).sum();
        ensure(
            copied + self.literal_len == self.sizes.text_len,
            "the literals do not fill the gaps",
        )?;
        Ok(phrases)
    }
}
