//! Chooses how the tokens of a lane are coded, and codes them.

use rayon::prelude::*;

use super::levels::Effort;
use crate::backend::{Codec, Resources, write_blob};
use crate::container::LaneStream;
use crate::support::error::Result;
use crate::text::lane::Lane;
use crate::tokens::model::{self, FrameFacts};
use crate::tokens::sites::{self, MAX_COUNTED_EVENTS, SiteStyle};
use crate::tokens::{TokenList, varbytes};

/// A strong model has more to learn, so it can lose on fewer events than this. Both are tried then.
const FEW_EVENTS: usize = 16 << 10;
/// Counting variants takes about as long for each event as all else does for a kilobyte of text. So
/// it is done only where events lie this far apart, on average. The strong levels try it sooner.
const MIN_COUNTED_SPACING: usize = 400;
const MIN_TRIED_SPACING: usize = 32;
/// Under a lower memory bound, the tables of variant counts would crowd out the indexes.
const MIN_COUNTING_MEMORY: usize = 128 << 20;

/// What the phrases of a lane are of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    /// Sequences of which a frame has enough relatives for variant counts to be worth their time.
    Population,
    /// Sequences with fewer relatives in the frame, from which variant counts would learn little.
    LongSequences,
    Other,
}

#[derive(Clone, Copy)]
enum TokenCoding {
    Plain { is_strong: bool },
    Sites(SiteStyle),
}

/// The numbers and blobs of the streams for `list`.
pub fn pack_phrases(
    lane: Lane,
    list: &TokenList,
    facts: FrameFacts,
    subject: Subject,
    effort: Option<Effort>,
    resources: Resources,
) -> Result<Vec<u8>> {
    let is_modelled = matches!(effort, Some(Effort::Balanced | Effort::Strong));
    if !is_modelled && list.substitutions.is_empty() {
        return pack_varbytes(lane, list, effort.map(|_| Codec::Zstd), resources);
    }
    let pack = |coding: TokenCoding| {
        let (stream, coded) = match coding {
            TokenCoding::Sites(style) => {
                (LaneStream::SiteTokens, sites::encode(list, facts, style)?)
            }
            TokenCoding::Plain { is_strong } => {
                let stream = if is_strong { LaneStream::StrongTokens } else { LaneStream::Tokens };
                (stream, model::encode(&list.tokens, facts, is_strong)?)
            }
        };
        // It is there even if empty, since it names the model.
        let mut packed = vec![stream.number(lane)];
        write_blob(&mut packed, &coded, &[], resources).map(|()| packed)
    };
    let codings = codings_to_try(list, facts, subject, effort == Some(Effort::Strong));
    let packed = codings.into_par_iter().map(pack).collect::<Result<Vec<_>>>()?;
    Ok(packed.into_iter().min_by_key(Vec::len).expect("there is a coding"))
}

fn codings_to_try(
    list: &TokenList,
    facts: FrameFacts,
    subject: Subject,
    is_strong: bool,
) -> Vec<TokenCoding> {
    let events = list.tokens.len() + list.substitutions.len();
    let spacing = facts.text_len / events;
    let is_sequence = subject != Subject::Other;
    let may_count = events <= MAX_COUNTED_EVENTS && facts.memory.limit() >= MIN_COUNTING_MEMORY;
    let counts_variants =
        may_count && subject == Subject::Population && spacing >= MIN_COUNTED_SPACING;
    let usual = |is_strong| match is_sequence {
        true => TokenCoding::Sites(SiteStyle { is_strong, counts_variants }),
        false => TokenCoding::Plain { is_strong },
    };
    let mut codings = vec![usual(is_strong)];
    if is_strong && events <= FEW_EVENTS {
        codings.push(usual(false));
    }
    if is_strong && may_count && spacing >= MIN_TRIED_SPACING && !counts_variants {
        codings.push(TokenCoding::Sites(SiteStyle { is_strong, counts_variants: true }));
    }
    codings
}

fn pack_varbytes(
    lane: Lane,
    list: &TokenList,
    codec: Option<Codec>,
    resources: Resources,
) -> Result<Vec<u8>> {
    let mut packed = Vec::new();
    for (stream, data) in LaneStream::VARBYTES.into_iter().zip(varbytes::encode(&list.tokens)) {
        packed.push(stream.number(lane));
        write_blob(&mut packed, &data, codec.as_slice(), resources)?;
    }
    Ok(packed)
}
