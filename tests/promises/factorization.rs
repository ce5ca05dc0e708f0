//! The module `lz77`, and the way back from its phrases.

use std::io;

use ssszip::lz77::{self, Mode, Options, Phrase, Summary};
use ssszip::{Error, Result};

const TEXT: &[u8] = b"abababc";

#[test]
fn every_mode_factorizes() -> Result<()> {
    for mode in [Mode::Approx, Mode::Exact, Mode::SuffixArray] {
        let options = Options::new().mode(mode).threads(2usize).tau(8usize).low_memory(true);
        let mut phrases = Vec::new();
        let summary: Summary = lz77::factorize(TEXT, &options, |phrase: Phrase| {
            phrases.push(phrase);
            Ok::<(), io::Error>(())
        })?;
        let Summary { text_len, phrases: count, .. } = summary;
        assert_eq!([text_len, count], [7u64, phrases.len() as u64]);
        assert_eq!(lz77::factorize_stream(TEXT, &options, |_| Ok(()))?, summary);
        if mode != Mode::Approx {
            let [a, b, c] = [b'a', b'b', b'c'].map(Phrase::Literal);
            assert_eq!(phrases, [a, b, Phrase::Copy { source: 0, len: 4 }, c]);
        }

        let bytes: Vec<u8> = phrases.into_iter().flat_map(Phrase::to_bytes).collect();
        let mut text = Vec::new();
        let len: u64 = ssszip::expand(&bytes[..], &mut text, &ssszip::Options::new())?;
        assert_eq!(len, 7);
        assert_eq!(text, TEXT);
    }
    assert_eq!(Mode::default(), Mode::Approx);
    Ok(())
}

#[test]
fn a_phrase_has_two_variants_and_a_binary_form() {
    for phrase in [Phrase::Literal(7), Phrase::Copy { source: 258, len: 3 }] {
        let numbers: [u64; 2] = match phrase {
            Phrase::Literal(byte) => [byte.into(), 0],
            Phrase::Copy { source, len } => [source, len],
        };
        let bytes: [u8; 16] = phrase.to_bytes();
        assert_eq!(bytes[..], numbers.map(u64::to_le_bytes).concat());
    }
}

#[test]
fn failures() {
    let refused = lz77::factorize(TEXT, &Options::default(), |_| Err(io::Error::other("full")));
    assert!(matches!(refused, Err(Error::Io(_))));
    let out_of_range = lz77::factorize(TEXT, &Options::new().tau(7), |_| Ok(()));
    assert!(matches!(out_of_range, Err(Error::Invalid(_))));
}
