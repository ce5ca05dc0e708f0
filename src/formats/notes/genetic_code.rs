//! The genetic codes that `/transl_table` numbers.

/// The standard code, with the bases of each place in the order T, C, A, G.
const STANDARD: &[u8; 64] = b"FFLLSSSSYY**CC*WLLLLPPPPHHQQRRRRIIIMTTTTNNKKSSRRVVVVAAAADDEEGGGG";

/// The codons that a table reads otherwise, each with its amino acid.
fn exceptions(table: u64) -> &'static str {
    match table {
        2 => "AGA* AGG* ATAM TGAW",
        3 => "ATAM CTTT CTCT CTAT CTGT TGAW",
        4 => "TGAW",
        5 => "AGAS AGGS ATAM TGAW",
        6 => "TAAQ TAGQ",
        9 => "AAAN AGAS AGGS TGAW",
        10 => "TGAC",
        12 => "CTGS",
        13 => "AGAG AGGG ATAM TGAW",
        14 => "AAAN AGAS AGGS TAAY TGAW",
        15 => "TAGQ",
        16 => "TAGL",
        21 => "AAAN AGAS AGGS ATAM TGAW",
        22 => "TCA* TAGL",
        23 => "TTA*",
        24 => "AGAS AGGK TGAW",
        25 => "TGAG",
        26 => "CTGA",
        27 | 28 => "TAAQ TAGQ TGAW",
        29 => "TAAY TAGY",
        30 => "TAAE TAGE",
        31 => "TAAE TAGE TGAW",
        32 => "TAGW",
        33 => "AGAS AGGK TAAY TGAW",
        _ => "",
    }
}

/// The digit of every byte that is not one of the four bases.
const UNKNOWN: u8 = 4;
/// A codon's index has three bits for each base.
const DIGIT_BITS: usize = 3;

static DIGITS: [u8; 256] = {
    let mut digits = [UNKNOWN; 256];
    digits[b'T' as usize] = 0;
    digits[b'C' as usize] = 1;
    digits[b'A' as usize] = 2;
    digits[b'G' as usize] = 3;
    digits
};

#[inline(always)]
fn index(codon: [u8; 3]) -> usize {
    let add =
        |index: usize, &base: &u8| index << DIGIT_BITS | usize::from(DIGITS[usize::from(base)]);
    codon.iter().fold(0, add) % GeneticCode::CODONS
}

/// The amino acid of each codon.
pub struct GeneticCode([u8; GeneticCode::CODONS]);

impl GeneticCode {
    const CODONS: usize = 1 << (3 * DIGIT_BITS);

    /// The code with this number. A number that is not known stands for the standard code.
    pub fn new(table: u64) -> Self {
        let mut acids = [b'X'; Self::CODONS];
        for (number, &acid) in STANDARD.iter().enumerate() {
            acids[index([number / 16, number / 4 % 4, number % 4].map(|digit| b"TCAG"[digit]))] =
                acid;
        }
        for exception in exceptions(table).as_bytes().chunks("AGA* ".len()) {
            acids[index([exception[0], exception[1], exception[2]])] = exception[3];
        }
        // An unknown third base does not matter where all four give the same.
        for family in acids.chunks_mut(1 << DIGIT_BITS) {
            if family[..4] == [family[0]; 4] {
                family[usize::from(UNKNOWN)] = family[0];
            }
        }
        Self(acids)
    }

    /// Appends the amino acid of each whole codon of `bases`.
    pub fn translate(&self, bases: &[u8], protein: &mut Vec<u8>) {
        protein.extend(bases.as_chunks().0.iter().map(|&codon| self.0[index(codon)]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_and_unknown_bases_change_the_protein() {
        for (table, expected) in [(11, b"MI*RAXX"), (2, b"MMW*AXX")] {
            let mut protein = Vec::new();
            GeneticCode::new(table).translate(b"ATGATATGAAGAGCNAANNTGAT", &mut protein);
            assert_eq!(protein, expected);
        }
    }
}
