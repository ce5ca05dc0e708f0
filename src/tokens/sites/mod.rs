//! The site model, which codes the tokens and substitutions of sequences by how genomes vary.
//!
//! A phrase of bases copies its source but for some substitutions. The bytes that it copies
//! unchanged up to the next *event* are a *match*, and an event is a substitution or the end of the
//! phrase. The model codes the source of a phrase, and then in turn the length of a match and the
//! event behind it.
//!
//! # An example
//!
//! ```text
//! column     0 1 2 3 4 5 6 7 8 9 10 11
//! record 1   A C G T A C G G T C A  A     literals
//! record 2   . . . . G . . . . . .  .     a phrase that copies record 1
//! record 3   . . . . A . . . . T .  .     a phrase that copies record 2
//! ```
//!
//! A dot is a byte that is copied unchanged. Record 3 is coded as: the source is one record back; a
//! match of 4; a change from G to A; a match of 4; a change from C to T; a match to the end of the
//! record; no change. Most of the bits go into the lengths, and there are two ways to predict them.
//!
//! - Close relatives differ seldom, and at the same *sites* again and again. The *variant counts*
//!   give each copied byte the *column* of its source, and count the events in each column. When
//!   record 3 begins, column 4 has had an event and the others none, so a first match of 4 is
//!   cheap. The event in column 9 is new and costs more, but makes that column cheap from then on.
//! - Distant relatives differ every few bases, mostly in the third base of a codon. There the step
//!   from one event to the next is coded *in codons*: the 5 from column 4 to column 9 is one codon
//!   and a *phase* of 2. This takes a fraction of the time.
//!
//! The encoder chooses one way for each frame. Neither needs the text or another frame, so frames
//! decode side by side. All of the arithmetic is part of the format, down to the constants.
//!
//! | module | its job |
//! |---|---|
//! | [`walk`] | goes through the tokens, and keeps the state between their fields |
//! | [`names`] | codes the gap and the source of a token |
//! | [`events`] | codes a match and its event, and has the coding in codons |
//! | [`lengths`] | codes the length of a match by the variant counts |
//! | [`variants`] | keeps the variant counts, with [`columns`], [`weights`] and [`pages`] |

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
    /// Whether all five contexts of a field are mixed. The fast style uses the first alone.
    pub is_strong: bool,
    /// Whether matches are coded by variant counts, and not in codons.
    pub counts_variants: bool,
}

pub fn encode(list: &TokenList, frame: FrameFacts, style: SiteStyle) -> Result<Vec<u8>> {
    let mut encoder = RangeEncoder::new();
    code(&mut encoder, &mut list.clone(), frame, style, usize::MAX)?;
    Ok(encoder.finish())
}

/// Any bytes decode to some tokens, and to no more substitutions than the frame states. They are
/// checked when they become phrases.
///
/// Decoding stops with the token that reaches `text_len` bytes into the frame's text, if any does.
pub fn decode(
    payload: &[u8],
    token_count: usize,
    substitution_count: usize,
    frame: FrameFacts,
    text_len: usize,
) -> Result<TokenList> {
    let tokens = vec![Token::default(); token_count];
    let mut list =
        TokenList { tokens, substitutions: vec![Substitution::new(0, 0); substitution_count] };
    code(&mut RangeDecoder::new(payload), &mut list, frame, SiteStyle::default(), text_len)?;
    Ok(list)
}

/// Encodes `list` or decodes into it, as `coder` does. A decoder ignores `style`, and reads it from
/// the stream. The list is cut behind the token with which it covers `text_len` bytes.
fn code<C: Coder>(
    coder: &mut C,
    list: &mut TokenList,
    frame: FrameFacts,
    style: SiteStyle,
    text_len: usize,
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
    let unused_substitutions = if is_strong {
        let fields = FieldCoder::new(coder, &mut counters);
        SiteWalk::<C, CONTEXTS, true>::new(fields, variants, &anchors, end, substitutions)
            .code_until(tokens, text_len)
    } else {
        let fields = FieldCoder::new(coder, &mut counters);
        SiteWalk::<C, 1, false>::new(fields, variants, &anchors, end, substitutions)
            .code_until(tokens, text_len)
    };
    substitutions.truncate(substitutions.len() - unused_substitutions);
    Ok(())
}
