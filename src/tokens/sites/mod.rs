//! Tokens and substitutions, coded by a model of how genomes vary.
//!
//! A phrase is a row of *matches*. Each ends with an *event*: a substitution, or the end of the phrase.
//! The model has two ways to tell where.
//!
//! - Close relatives differ seldom, and in the same *sites* again and again. The *variant
//!   counts* align the frame's records by their phrases, and count the events in each column.
//! - Distant relatives differ every few bases, mostly in the third of a codon. Their matches are coded
//!   in codons, which takes a fraction of the time.
//!
//! Neither needs the text, nor another frame. All of it is part of the format, down to the constants.

mod columns;
mod events;
mod lengths;
mod names;
mod pages;
mod variants;
mod walk;
mod weights;

use super::fields::{CONTEXTS, FieldCoder};
use super::model::FrameFacts;
use super::{ORIGIN, Token, TokenList};
use crate::entropy::{Coder, RangeDecoder, RangeEncoder, digits};
use crate::support::error::{Result, ensure};
use crate::text::substitution::Substitution;
use variants::VariantCounts;
use walk::SiteWalk;

/// The tables have this many counters and columns for each event, as a power of two.
const LOG2_ROOM_PER_EVENT: u32 = 8;
/// The fast style's counters stay in the second cache, at 512 KiB. The strong one's take 8 MiB.
const MAX_FAST_TABLE_BITS: u32 = 17;
const MAX_STRONG_TABLE_BITS: u32 = 21;
/// A column takes a little over six bytes, once it is touched.
const MAX_COLUMN_BITS: u32 = 22;

/// Variant counts are allowed for this many tokens and substitutions, which bounds their memory.
pub const MAX_COUNTED_EVENTS: usize = 1 << 20;

/// The encoder's choices, which open the stream.
#[derive(Clone, Copy, Debug, Default)]
pub struct SiteStyle {
    /// Whether several contexts are mixed.
    pub is_strong: bool,
    /// Whether matches are coded by variant counts, and not in codons.
    pub counts_variants: bool,
}

pub fn encode(list: &TokenList, frame: FrameFacts, style: SiteStyle) -> Result<Vec<u8>> {
    let mut encoder = RangeEncoder::new();
    code(&mut encoder, &mut list.clone(), frame, style)?;
    Ok(encoder.finish())
}

/// Any bytes decode to some tokens, and to no more substitutions than the frame states. They are
/// checked when they become phrases.
pub fn decode(
    payload: &[u8],
    token_count: usize,
    substitution_count: usize,
    frame: FrameFacts,
) -> Result<TokenList> {
    let tokens = vec![Token::default(); token_count];
    let mut list =
        TokenList { tokens, substitutions: vec![Substitution::new(0, 0); substitution_count] };
    code(&mut RangeDecoder::new(payload), &mut list, frame, SiteStyle::default())?;
    Ok(list)
}

fn code<C: Coder>(
    coder: &mut C,
    list: &mut TokenList,
    frame: FrameFacts,
    style: SiteStyle,
) -> Result<()> {
    let TokenList { tokens, substitutions } = list;
    let is_strong = coder.plain_bits(1, style.is_strong.into()) == 1;
    let counts_variants = coder.plain_bits(1, style.counts_variants.into()) == 1;
    let events = tokens.len() + substitutions.len();
    ensure(
        !counts_variants || events <= MAX_COUNTED_EVENTS,
        "a frame has too many variants to count",
    )?;
    let room_bits = digits(events as u64) + LOG2_ROOM_PER_EVENT;
    let max_table_bits = if is_strong { MAX_STRONG_TABLE_BITS } else { MAX_FAST_TABLE_BITS };
    let mut counters = frame.memory.zeros(1 << room_bits.min(max_table_bits))?;
    let new_counts = || VariantCounts::new(room_bits.min(MAX_COLUMN_BITS), frame.memory);
    let variants = counts_variants.then(new_counts).transpose()?;
    let anchors: Vec<usize> = frame.anchors.iter().map(|anchor| ORIGIN + anchor).collect();
    let end = frame.text_len;
    let unused = if is_strong {
        let fields = FieldCoder::new(coder, &mut counters);
        SiteWalk::<C, CONTEXTS, true>::new(fields, variants, &anchors, end, substitutions)
            .code_all(tokens)
    } else {
        let fields = FieldCoder::new(coder, &mut counters);
        SiteWalk::<C, 1, false>::new(fields, variants, &anchors, end, substitutions)
            .code_all(tokens)
    };
    substitutions.truncate(substitutions.len() - unused);
    Ok(())
}
