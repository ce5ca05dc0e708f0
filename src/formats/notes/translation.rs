//! Predicts a `/translation` from the bases of its feature.

use super::genetic_code::GeneticCode;
use super::location::{Exon, read_exons};
use crate::support::error::Result;
use crate::text::strand::reverse_complement;

/// What a translation's first line holds before its letters.
pub const OPENING_LEN: usize = "/translation=\"".len();

/// The sequence that comes after a table of features, as far as it is at hand.
#[derive(Clone, Copy)]
pub struct Sequence<'a> {
    pub bases: &'a [u8],
    /// Where its numbers jump: a position as the numbers give it, and as it is in `bases`. Rising
    /// in the latter.
    pub jumps: &'a [(usize, usize)],
}

/// What a feature's qualifiers say of how its bases are read.
#[derive(Clone, Copy, Default)]
pub struct CodonReading {
    /// Its `/transl_table`, or 0.
    pub table: u64,
    /// The bases before the first codon: its `/codon_start`, less one.
    pub frame: u8,
}

/// What the translations of a passage have in common, until the notes change it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct TranslationSettings {
    pub table: u64,
    /// The letters of a full line. It is above [`OPENING_LEN`].
    pub width: usize,
    /// What is added to a coordinate to find its base, where lines of sequence are amiss.
    pub shift: i64,
}

impl TranslationSettings {
    /// The standard code, in GenBank's lines.
    pub const FIRST: Self = Self { table: 0, width: 58, shift: 0 };

    /// The lines that `protein` is broken into.
    pub fn wrap<'a>(&self, protein: &'a [u8]) -> (&'a [u8], std::slice::Chunks<'a, u8>) {
        let (first, rest) = protein.split_at(protein.len().min(self.width - OPENING_LEN));
        (first, rest.chunks(self.width))
    }
}

/// How one translation comes from its codons.
#[derive(Clone, Copy, Default)]
pub struct TranslationForm {
    /// The bases before the first codon.
    pub frame: u8,
    /// The letters to drop from its codons and one `X`. That is 2 if it ends with a stop, and 0 if
    /// it ends with a part of a codon. It is below 4.
    pub dropped: u8,
    /// Whether it starts with M, as it does after any start codon.
    pub starts_with_m: bool,
    /// Whether a list of patches follows.
    pub is_patched: bool,
}

impl TranslationForm {
    pub fn to_byte(self) -> u8 {
        let flags = u8::from(self.starts_with_m) << 4 | u8::from(self.is_patched) << 5;
        self.frame | self.dropped << 2 | flags
    }

    pub fn from_byte(byte: u8) -> Option<Self> {
        (byte < 1 << 6).then_some(Self {
            frame: byte & 3,
            dropped: byte >> 2 & 3,
            starts_with_m: byte >> 4 & 1 == 1,
            is_patched: byte >> 5 == 1,
        })
    }

    /// Turns what [`Translator::translate`] made into the protein, but for its patches.
    pub fn apply(self, protein: &mut Vec<u8>) {
        protein.truncate(protein.len().saturating_sub(self.dropped.into()));
        if let Some(first) = protein.first_mut().filter(|_| self.starts_with_m) {
            *first = b'M';
        }
    }
}

/// Translates locations. It keeps its buffers from one to the next.
#[derive(Default)]
pub struct Translator {
    code: Option<(u64, GeneticCode)>,
    exons: Vec<Exon>,
    bases: Vec<u8>,
    pub protein: Vec<u8>,
}

impl Translator {
    /// Takes `location` for the next translations. Returns the number of its bases, unless it
    /// cannot be read or has more than a protein of `max_len` letters can come from.
    pub fn locate(&mut self, location: &[u8], max_len: usize) -> Option<usize> {
        /// A frame, the dropped codons and a part of one.
        const SPARE_BASES: usize = 3 + 2 * 3 + 2;
        read_exons(location, &mut self.exons)?;
        let lens = self.exons.iter().map(|exon| (exon.bases.end - exon.bases.start) as usize);
        Some(lens.fold(0, usize::saturating_add)).filter(|&len| len <= 3 * max_len + SPARE_BASES)
    }

    /// Where the location's first stretch starts.
    pub fn start(&self) -> usize {
        self.exons.first().map_or(0, |exon| exon.bases.start as usize)
    }

    /// Makes `protein` the letters of the location's codons and one `X`. `read_bases` reads a
    /// sequence of `sequence_len` bases. Returns false if the location does not lie within it.
    pub fn translate(
        &mut self,
        settings: TranslationSettings,
        frame: u8,
        sequence_len: usize,
        mut read_bases: impl FnMut(usize, &mut [u8]) -> Result<()>,
    ) -> Result<bool> {
        self.bases.clear();
        for exon in &self.exons {
            let len = (exon.bases.end - exon.bases.start) as usize;
            let start = exon.bases.start.checked_add_signed(settings.shift).map(|at| at as usize);
            let Some(start) = start.filter(|start| start + len <= sequence_len) else {
                return Ok(false);
            };
            let filled = self.bases.len();
            self.bases.resize(filled + len, 0);
            read_bases(start, &mut self.bases[filled..])?;
            if exon.reversed {
                reverse_complement(&mut self.bases[filled..]);
            }
        }
        self.code.take_if(|(table, _)| *table != settings.table);
        let (_, code) =
            self.code.get_or_insert_with(|| (settings.table, GeneticCode::new(settings.table)));
        self.protein.clear();
        code.translate(self.bases.get(frame.into()..).unwrap_or_default(), &mut self.protein);
        self.protein.push(b'X');
        Ok(true)
    }
}
