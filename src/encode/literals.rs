//! Codes the literals of one lane of a frame.

use super::plan::trial_price;
use crate::backend::{Codec, Resources, write_blob};
use crate::container::LaneStream;
use crate::matching::BIT;
use crate::support::error::Result;
use crate::text::lane::Lane;

/// The strong model has more to learn, so it can lose on fewer bases than this. Both are tried then.
const FEW_BASES: usize = 256 << 10;

/// The stream's number and blob, or nothing if there are no `literals`.
pub fn pack_literals(
    lane: Lane,
    literals: &[u8],
    mut codec: Codec,
    mut resources: Resources,
) -> Result<Vec<u8>> {
    if literals.is_empty() {
        return Ok(Vec::new());
    }
    if codec != Codec::Stored && looks_incompressible(literals, resources)? {
        // Still a quick look at all of it, for what the sample missed.
        codec = Codec::Zstd;
        resources.zstd_level = 1;
    }
    let codecs: &[Codec] = match codec {
        Codec::DnaStrong if literals.len() <= FEW_BASES => &[Codec::DnaStrong, Codec::Dna],
        _ => &[codec],
    };
    let mut packed = vec![LaneStream::Literals.number(lane)];
    write_blob(&mut packed, literals, codecs, resources)?;
    Ok(packed)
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
