//! Codes the streams of one frame.

use std::ops::Range;

use rayon::prelude::*;

use super::levels::Effort;
use super::plan::{Plan, trial_price};
use crate::backend::{Codec, Resources, write_blob};
use crate::container::{FrameSizes, Stream};
use crate::layout::fasta::Layout;
use crate::matching::parse::BIT;
use crate::support::error::Result;
use crate::tokens::{Token, model, varbytes};

/// Up to this length, trying every coder on a stream takes no time worth saving.
const SMALL_STREAM: usize = 64 << 10;
/// From this length on, a layout stream may be most of the work.
const LARGE_STREAM: usize = 4 << 20;

/// A frame before its coding.
pub struct Draft<'a> {
    pub content_len: usize,
    pub text: &'a [u8],
    pub layout: Layout<&'a [u8]>,
    /// Where records start in `text`.
    pub anchors: Vec<usize>,
    pub tokens: Vec<Token>,
}

impl Draft<'_> {
    /// The payload of the frame's record.
    pub fn pack(&self, plan: Plan, resources: Resources) -> Result<Vec<u8>> {
        let layout = || {
            let streams = Stream::LAYOUT.par_iter().zip(self.layout.0);
            let pack = |(&stream, data): (&Stream, &[u8])| {
                pack_stream(stream, data, self.layout_codecs(stream, data.len(), plan), resources)
            };
            streams.map(pack).collect::<Result<Vec<_>>>()
        };
        let (literals, (tokens, layout)) = rayon::join(
            || self.pack_literals(plan, resources),
            || rayon::join(|| self.pack_tokens(plan, resources), layout),
        );
        let sizes = FrameSizes {
            content_len: self.content_len,
            text_len: self.text.len(),
            token_count: self.tokens.len(),
            ..FrameSizes::default()
        };
        Ok([sizes.encode(), layout?.concat(), tokens?, literals?].concat())
    }

    fn layout_codecs(&self, stream: Stream, len: usize, plan: Plan) -> &'static [Codec] {
        let Some(effort) = plan.effort else { return &[] };
        let layout_len: usize = self.layout.0.iter().map(|stream| stream.len()).sum();
        let is_bulk = layout_len > LARGE_STREAM && layout_len > self.content_len / 3;
        let is_minor = len <= SMALL_STREAM
            || len <= self.content_len / 16
            || effort == Effort::Strong && len <= LARGE_STREAM;
        match (effort, stream) {
            (Effort::Fast, _) => &[Codec::Zstd],
            (Effort::Balanced, _) if is_bulk => &[Codec::Zstd],
            (Effort::Strong, Stream::Headers) if is_minor => &[Codec::Lines, Codec::BwtStrong],
            (Effort::Strong, _) if is_minor => &[Codec::Mixed, Codec::BwtStrong],
            (Effort::Strong, _) => &[Codec::BwtStrong],
            (_, Stream::Headers) if is_minor => &[Codec::Lines, Codec::Bwt],
            // Shapes come in long runs, which block sorting takes as well and much faster.
            (_, Stream::Shapes) if len > SMALL_STREAM / 16 => &[Codec::Bwt],
            _ if len <= SMALL_STREAM => &[Codec::Mixed, Codec::Bwt],
            _ => &[Codec::Bwt],
        }
    }

    fn pack_tokens(&self, plan: Plan, resources: Resources) -> Result<Vec<u8>> {
        let mut packed = Vec::new();
        if self.tokens.is_empty() {
            return Ok(packed);
        }
        if let Some(effort @ (Effort::Balanced | Effort::Strong)) = plan.effort {
            let frame = model::Frame {
                anchors: &self.anchors,
                text_len: self.text.len(),
                memory: resources.memory,
            };
            // The strong model has more to learn, so it can lose on few tokens.
            let choices: &[bool] = match effort {
                Effort::Strong if self.tokens.len() <= SMALL_STREAM / 4 => &[false, true],
                _ => &[effort == Effort::Strong],
            };
            let encode = |&strong: &bool| Ok((model::encode(&self.tokens, frame, strong)?, strong));
            let coded = choices.iter().map(encode).collect::<Result<Vec<_>>>()?;
            let (coded, strong) =
                coded.into_iter().min_by_key(|(coded, _)| coded.len()).expect("there is a choice");
            packed.push(if strong { Stream::StrongTokens } else { Stream::Tokens } as u8);
            write_blob(&mut packed, &coded, &[], resources)?;
            return Ok(packed);
        }
        let codecs: &[Codec] = if plan.effort.is_some() { &[Codec::Zstd] } else { &[] };
        for (stream, data) in Stream::VARBYTES.into_iter().zip(varbytes::encode(&self.tokens)) {
            packed.extend(pack_stream(stream, &data, codecs, resources)?);
        }
        Ok(packed)
    }

    /// The stretches of the text that no token covers.
    fn gaps(&self) -> impl Iterator<Item = Range<usize>> {
        let steps = self.tokens.iter().map(|token| (token.gap as usize, token.len as usize));
        steps.chain([(self.text.len(), 0)]).scan(0, |at, (gap, len)| {
            let start = std::mem::replace(at, *at + gap + len);
            Some(start..self.text.len().min(start + gap))
        })
    }

    fn pack_literals(&self, plan: Plan, mut resources: Resources) -> Result<Vec<u8>> {
        let mut gathered = resources.memory.store();
        let mut literals = self.text;
        if !self.tokens.is_empty() {
            self.gaps().try_for_each(|gap| gathered.extend(&self.text[gap]))?;
            literals = &gathered;
        }
        let mut codec = plan.literals;
        if codec != Codec::Stored && looks_incompressible(literals, resources)? {
            // Still a quick look at all of it, for what the sample missed.
            (codec, resources.zstd_level) = (Codec::Zstd, 1);
        }
        let codecs: &[Codec] = match codec {
            Codec::DnaStrong if literals.len() <= 4 * SMALL_STREAM => {
                &[Codec::DnaStrong, Codec::Dna]
            }
            _ => &[codec],
        };
        pack_stream(Stream::Literals, literals, codecs, resources)
    }
}

fn looks_incompressible(literals: &[u8], resources: Resources) -> Result<bool> {
    const PIECES: usize = 64;
    const PIECE_LEN: usize = 4 << 10;
    if literals.len() < PIECES * PIECE_LEN {
        return Ok(false);
    }
    let pieces =
        literals.chunks_exact(literals.len() / PIECES).map(|stretch| &stretch[..PIECE_LEN]);
    Ok(trial_price(&pieces.collect::<Vec<_>>().concat(), resources)? >= 8 * BIT - BIT / 16)
}

/// A stream's number and blob, or nothing if it is empty.
fn pack_stream(
    stream: Stream,
    data: &[u8],
    codecs: &[Codec],
    resources: Resources,
) -> Result<Vec<u8>> {
    let mut packed = Vec::new();
    if !data.is_empty() {
        packed.push(stream as u8);
        write_blob(&mut packed, data, codecs, resources)?;
    }
    Ok(packed)
}
