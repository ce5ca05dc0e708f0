//! Codes the literals of one lane of a frame.

use super::planner::trial_price;
use crate::backend::{Blob, Codec, Machine, Resources, Stride, write_blob};
use crate::container::LaneStream;
use crate::matching::BIT;
use crate::support::error::Result;
use crate::support::varbyte::Cursor;
use crate::text::lane::Lane;
use crate::text::phrase::Phrase;

/// The strong model has more to learn, so it can lose on fewer bases than this. Both are tried then.
const FEW_BASES: usize = 256 << 10;
/// The same for context mixing, against block sorting, and for the two sorts of a program.
const FEW_BYTES: usize = 256 << 10;

/// What the phrases of a lane leave of a frame's text.
#[derive(Clone, Copy)]
pub struct Gaps<'a> {
    pub text_start: usize,
    pub phrases: &'a [Phrase],
    pub literals: &'a [u8],
}

impl Gaps<'_> {
    fn strides(self) -> Vec<Stride> {
        let mut end = self.text_start;
        let stride = |phrase: &Phrase| {
            let gap = phrase.start - std::mem::replace(&mut end, phrase.end());
            Stride { gap: gap as u64, phrase: phrase.len as u64 }
        };
        self.phrases.iter().map(stride).collect()
    }
}

/// The stream's number and blob, or nothing if there are no literals.
pub fn pack_literals(
    lane: Lane,
    gaps: Gaps,
    mut codec: Codec,
    mut resources: Resources,
) -> Result<Vec<u8>> {
    let literals = gaps.literals;
    if literals.is_empty() {
        return Ok(Vec::new());
    }
    if codec != Codec::Stored && looks_incompressible(literals, resources)? {
        // Still a quick look at all of it, for what the excerpt missed.
        codec = Codec::Zstd;
        resources.zstd_level = 1;
    }
    let is_binary = lane == Lane::Bytes && codec != Codec::Stored && looks_binary(literals);
    let has_parts = is_binary && literals.len() > FEW_BYTES;
    let codecs: &[Codec] = match codec {
        // On a program, parts gain more than the strong model does.
        Codec::Bwt | Codec::BwtStrong if has_parts => &[Codec::Parts],
        Codec::DnaStrong if literals.len() <= FEW_BASES => &[Codec::DnaStrong, Codec::Dna],
        Codec::Cm if literals.len() <= FEW_BYTES => &[Codec::Cm, Codec::BwtStrong],
        Codec::Bwt | Codec::BwtStrong if is_binary => &[codec, Codec::Pairs],
        _ => &[codec],
    };
    let mut packed = vec![LaneStream::Literals.number(lane)];
    let strides = if is_binary { gaps.strides() } else { Vec::new() };
    let Some(machine) = is_binary.then(|| Machine::of(literals, &strides)).flatten() else {
        return write_blob(&mut packed, literals, codecs, resources).map(|()| packed);
    };
    let mut converted = resources.memory.store();
    converted.extend(literals)?;
    machine.convert(&mut converted, &strides);
    let mut inner = Vec::new();
    write_blob(&mut inner, &converted, codecs, resources)?;
    let payload = &machine.wrap(Blob::read(&mut Cursor(&inner))?);
    Blob { codec: Codec::Branches, len: literals.len(), payload }.write(&mut packed);
    Ok(packed)
}

/// Text has no zeros, and a tar of texts few bytes beyond ASCII. A program has many of both.
/// This asks less than the plan does of a chunk, since a frame may be a program only in part.
fn looks_binary(literals: &[u8]) -> bool {
    const MAX_SPACING: usize = 50;
    let is_common = |count: usize| count > literals.len() / MAX_SPACING;
    is_common(memchr::memchr_iter(0, literals).count())
        && is_common(literals.iter().filter(|byte| !byte.is_ascii()).count() / 4)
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
