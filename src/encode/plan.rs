//! Chooses from the data how to parse it and how to code its literals.

use super::levels::{Effort, Level};
use crate::backend::{Codec, Resources, base_percent, write_blob};
use crate::matching::parse::{Alphabet, BIT, Cover, Tuning};
use crate::support::error::Result;
use crate::support::options::Backend;

/// Gaps with at least this share of bases, in percent, are parsed as bases.
const MIN_BASE_PERCENT: usize = 30;
/// Divergent sequences are a mosaic of many earlier ones, so more recent sources are worth trying.
const DIVERGENT_SOURCES: usize = 8;
/// The trial takes this many bytes of the gaps, in this many pieces.
const SAMPLE_LEN: usize = 64 << 10;
const SAMPLE_PIECES: usize = 32;

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub tuning: Tuning,
    /// The coder for literals that can be compressed at all.
    pub literals: Codec,
    /// The family of coders for the other streams, or `None` to store them.
    pub effort: Option<Effort>,
}

/// Evenly spread pieces of the gaps.
fn sample_gaps(text: &[u8], cover: &Cover) -> Vec<u8> {
    let (stride, piece_len) = (cover.gap_len() / SAMPLE_PIECES + 1, SAMPLE_LEN / SAMPLE_PIECES);
    let margin = stride.saturating_sub(piece_len) / 2;
    let (mut sample, mut passed) = (Vec::new(), 0);
    for gap in cover.gaps(0..text.len()) {
        let end = passed + gap.len();
        for piece in passed / stride..=end / stride {
            let first = piece * stride + margin;
            let wanted = first.clamp(passed, end) - passed
                ..(first + piece_len.min(stride)).clamp(passed, end) - passed;
            sample.extend_from_slice(&text[gap.clone()][wanted]);
        }
        passed = end;
    }
    sample
}

/// What a byte of `sample` costs under the fastest coder, in units of [`BIT`].
pub fn trial_price(sample: &[u8], resources: Resources) -> Result<u64> {
    let mut blob = Vec::new();
    write_blob(&mut blob, sample, &[Codec::Zstd], Resources { zstd_level: 1, ..resources })?;
    Ok(8 * BIT * blob.len() as u64 / sample.len().max(1) as u64)
}

impl Plan {
    pub fn sorts_blocks(self) -> bool {
        matches!(self.literals, Codec::Bwt | Codec::BwtStrong)
    }

    /// The tuning for a format that has no reverse copies, and no cheap way to resume a source.
    pub fn for_plain_copies(self) -> Tuning {
        let literal_price = match self.tuning.alphabet {
            Alphabet::Bases => 3 * BIT / 8,
            Alphabet::Bytes => self.tuning.literal_price,
        };
        Tuning { literal_price, alphabet: Alphabet::Bytes, ..self.tuning }
    }

    pub fn choose(
        text: &[u8],
        cover: &Cover,
        level: Level,
        backend: Backend,
        resources: Resources,
    ) -> Result<Self> {
        let sample = sample_gaps(text, cover);
        let alphabet = if base_percent(&sample) >= MIN_BASE_PERCENT {
            Alphabet::Bases
        } else {
            Alphabet::Bytes
        };
        let strong = level.effort == Effort::Strong;
        let modelled = Some(if strong { Effort::Strong } else { Effort::Balanced });
        let (literals, effort) = match (backend, alphabet) {
            (Backend::None, _) => (Codec::Stored, None),
            (Backend::Auto, _) if level.effort == Effort::Fast => (Codec::Zstd, Some(Effort::Fast)),
            (Backend::Zstd, _) => (Codec::Zstd, Some(Effort::Fast)),
            (Backend::Bsc, _) => (Codec::Bsc, modelled),
            (Backend::Auto, Alphabet::Bases) => {
                (if strong { Codec::DnaStrong } else { Codec::Dna }, modelled)
            }
            (Backend::Auto | Backend::Bwt, _) => {
                (if strong { Codec::BwtStrong } else { Codec::Bwt }, modelled)
            }
        };

        // A backend finds short repeats too, and pays a fraction of a novel byte's price for them.
        let novel = trial_price(&sample, resources)?;
        let covered_percent = 100 - (100 * cover.gap_len() / text.len().max(1)) as u64;
        let literal_price = match (alphabet, literals) {
            (Alphabet::Bases, _) => 2 * BIT,
            (_, Codec::Stored | Codec::Zstd) => novel / 4,
            // Where long repeats cover much, short ones are mostly their remnants and cheap to
            // resume.
            _ => novel / 8 + novel * covered_percent.pow(3) / 4_000_000,
        };
        let is_divergent = literals == Codec::Dna && covered_percent < 75;
        let is_noise = novel >= 8 * BIT && sample.len() > SAMPLE_LEN / 2;
        let tuning = Tuning {
            literal_price: literal_price.clamp(BIT / 16, 2 * BIT),
            alphabet,
            index_gaps: level.index_gaps && !is_noise && backend != Backend::None,
            recent_sources: level.recent_sources.max(if is_divergent {
                DIVERGENT_SOURCES
            } else {
                0
            }),
        };
        Ok(Self { tuning, literals, effort })
    }
}
