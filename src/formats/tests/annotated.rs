//! Annotated genomes come back whatever is done to them, and their parts are predicted.

use proptest::prelude::*;
use proptest::sample::Index;

use super::samples::SampleGenome;
use super::{join, split_and_check};
use crate::formats::cut::MAX_CHUNK_LEN;
use crate::formats::ops::Syntax;
use crate::formats::*;
use crate::support::options::Format;
use crate::text::lane::Lane;

const SYNTAXES: [Syntax; 4] = [Syntax::GenBank, Syntax::Embl, Syntax::Gff3, Syntax::Gtf];

fn replace(content: &[u8], old: &str, new: &str, count: usize) -> Vec<u8> {
    let text = str::from_utf8(content).unwrap();
    assert!(text.contains(old), "{old}");
    text.replacen(old, new, count).into_bytes()
}

/// The bytes that are neither bases nor notes.
fn unexplained(parts: &Split) -> usize {
    let streams: usize = parts.streams.0.iter().map(Vec::len).sum();
    streams + parts.texts[Lane::Bytes].len() + parts.texts[Lane::Residues].len()
}

#[test]
fn each_form_gives_the_bases_and_stores_no_protein() {
    let genome = SampleGenome::new(40, 100);
    for syntax in SYNTAXES {
        let plain = genome.file(syntax, "AB");
        let notes_len = split_and_check(&plain, Format::Auto).texts[Lane::Notes].len();
        assert!(notes_len < (plain.len() - genome.bases.len()) * 2 / 3, "{syntax:?}");
        let forms = [
            replace(&plain, "\n", "\r\n", usize::MAX),
            plain.to_ascii_uppercase(),
            [b"GBBCT1.SEQ    Some Data Bank\n\n   1 loci, from 1 reported sequences\n", &plain[..]]
                .concat(),
            plain[..plain.len() - 1].to_vec(),
            plain,
        ];
        for (number, form) in forms.iter().enumerate() {
            let parts = split_and_check(form, Format::Auto);
            assert!(parts.texts[Lane::Bases] == genome.bases.as_bytes(), "{syntax:?} {number}");
            assert!(parts.texts[Lane::Notes].len() <= notes_len + 8, "{syntax:?} {number}");
            assert!(unexplained(&parts) < 250, "{syntax:?} {number}");
        }
    }
}

#[test]
fn genes_have_the_same_notes_at_other_places_and_under_other_tags() {
    for syntax in SYNTAXES {
        let [first, second] = [(100, "AB"), (1777, "OTHER9")].map(|(lead, stem)| {
            let content = SampleGenome::new(40, lead).file(syntax, stem);
            std::mem::take(&mut split_and_check(&content, Format::Auto).texts[Lane::Notes])
        });
        let shared =
            first.iter().rev().zip(second.iter().rev()).take_while(|(a, b)| a == b).count();
        assert!(shared > first.len() * 9 / 10, "{syntax:?}: {shared} of {}", first.len());
    }
}

#[test]
fn an_odd_line_costs_about_itself() {
    let plain = SampleGenome::new(40, 300).file(Syntax::GenBank, "AB");
    let cost = |content: &[u8]| {
        let parts = split_and_check(content, Format::Auto);
        unexplained(&parts) + parts.texts[Lane::Notes].len()
    };
    let second_line =
        plain.split(|&byte| byte == b'\n').find(|line| line.starts_with(b"       61 "));
    let second_line = str::from_utf8(second_line.unwrap()).unwrap();
    let edits = [
        ("\n       61 ", "\n       66 "),
        ("\n       61 ", "\n61 "),
        ("\n       61 ", "\n\n? \0\n       61 "),
        (second_line, ""),
        (second_line, &second_line[..50]),
        ("=\"M", "=\"W"),
        ("\n     CDS", "\n\0odd\n     CDS"),
        ("/product=\"", "/product=\"\r"),
        ("ORIGIN      \n", ""),
        ("//\n", ""),
    ];
    for (old, new) in edits {
        assert!(cost(&replace(&plain, old, new, 1)) < cost(&plain) + 60, "{new:?}");
    }
}

#[test]
fn proteins_without_bases_go_to_their_lane() {
    let plain = SampleGenome::new(3, 0).file(Syntax::GenBank, "AB");
    let origin = memchr::memmem::find(&plain, b"ORIGIN").unwrap();
    let contig = [&plain[..origin], b"CONTIG      join(Y1.1:1..99)\n//\n"].concat();
    let genpept = b"LOCUS       P1 14 aa\nORIGIN\n        1 mkvlaeqifp wwhs\n//\n";
    let parts = split_and_check(&[&contig[..], genpept].concat(), Format::Auto);
    assert_eq!(parts.texts[Lane::Residues].len(), 31 + 38 + 45 + 14);
    assert!(parts.texts[Lane::Residues].ends_with(b"MKVLAEQIFPWWHS"));
}

#[test]
fn a_format_turns_the_other_splits_off() {
    let genome = SampleGenome::new(5, 0);
    let has_notes = |syntax, format| {
        !split_and_check(&genome.file(syntax, "AB"), format).texts[Lane::Notes].is_empty()
    };
    for format in [Format::Raw, Format::Fasta, Format::Protein, Format::GenBank, Format::Gff] {
        assert_eq!(has_notes(Syntax::Embl, format), format == Format::GenBank);
        assert_eq!(has_notes(Syntax::Gtf, format), format == Format::Gff);
    }
}

/// The split of each chunk of `content`, as the cutter cuts it.
fn split_in_chunks(mut content: &[u8]) -> Vec<Split> {
    let mut cutter = Cutter::new(Format::Auto, MAX_CHUNK_LEN);
    let mut chunks = Vec::new();
    while !content.is_empty() {
        let cut =
            |ahead: usize| cutter.cut(&content[..ahead.min(content.len())], ahead >= content.len());
        let (len, carry) = (CHUNK_LEN..=MAX_CHUNK_LEN).step_by(CHUNK_LEN).find_map(cut).unwrap();
        let chunk = content.split_off(..len).unwrap();
        let mut parts = Split::default();
        split(
            chunk,
            ChunkPlace { offset: 0, file_starts: &[], carry, format: Format::Auto },
            &mut parts,
        );
        assert!(join(&parts, len).unwrap() == chunk);
        chunks.push(parts);
    }
    chunks
}

#[test]
fn the_cutter_keeps_records_whole() {
    let [large, small] =
        [6000, 20].map(|genes| SampleGenome::new(genes, 0).file(Syntax::GenBank, "AB"));
    assert!(large.len() > 2 * CHUNK_LEN);
    let chunks = split_in_chunks(&[small.repeat(200), large, small.repeat(400)].concat());
    assert!(chunks.len() > 3);
    for parts in chunks {
        assert!(parts.texts[Lane::Residues].is_empty() && parts.texts[Lane::Bytes].is_empty());
    }
}

#[test]
fn a_record_beyond_the_longest_chunk_still_gives_its_bases() {
    let genome = SampleGenome::new(20, MAX_CHUNK_LEN);
    let chunks = split_in_chunks(&genome.file(Syntax::Embl, "AB"));
    assert!(chunks.len() > 3);
    let bases: Vec<&[u8]> = chunks.iter().map(|parts| &parts.texts[Lane::Bases][..]).collect();
    assert!(bases.concat() == genome.bases.as_bytes());
}

#[test]
fn lines_of_any_length_come_back() {
    for syntax in SYNTAXES {
        let plain = SampleGenome::new(3, 0).file(syntax, "AB");
        for place in [3, plain.len() / 4, plain.len() / 2, plain.len() - 20] {
            split_and_check(
                &[&plain[..place], &vec![b'a'; 2 * CHUNK_LEN], &plain[place..]].concat(),
                Format::Auto,
            );
        }
    }
}

#[test]
fn a_long_line_may_be_cut_within_a_number() {
    let start = b"LOCUS       X1\n                     /ID=";
    let filling = vec![b'='; (1 << 20) - 25 - 10];
    let rest = b"1234567890123456789012\nORIGIN\n";
    split_and_check(&[&start[..], &filling, rest].concat(), Format::Auto);
}

/// A few genes in some syntax, with stretches of it dropped, doubled or replaced.
fn mutated() -> impl Strategy<Value = Vec<u8>> {
    let words: Vec<&[u8]> = vec![
        b"",
        b"\n",
        b"\r\n",
        b" ",
        b"\t",
        b"\"",
        b"=",
        b";",
        b"/",
        b"(",
        b")",
        b"..",
        b"0",
        b"7",
        b"999999999999999999",
        b"complement(",
        b"//\n",
        b">",
        b"\0",
        b"\xff",
        b"n",
        b"U",
        b"-",
        b"\n                     ",
        b"\n                     /codon_start=2",
        b"\nLOCUS       Y\n",
    ];
    let edit = (
        any::<Index>(),
        prop_oneof![0..3usize, 0..200usize],
        prop::option::of(prop::sample::select(words)),
    );
    (0..SYNTAXES.len(), 0..8u8, prop::collection::vec(edit, 0..12)).prop_map(
        |(syntax, form, edits)| {
            let mut content = SampleGenome::new(5, 110).file(SYNTAXES[syntax], "AB");
            match form {
                0 => content = replace(&content, "\n", "\r\n", usize::MAX),
                1 => content.make_ascii_uppercase(),
                _ => {}
            }
            for (place, len, word) in edits {
                let start = place.index(content.len() + 1);
                let stretch = start..content.len().min(start + len);
                let new = word.map_or_else(|| content[stretch.clone()].repeat(2), <[u8]>::to_vec);
                content.splice(stretch, new);
            }
            content
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(3000))]

    #[test]
    fn mutated_files_come_back(content in mutated()) {
        split_and_check(&content, Format::Auto);
    }

    #[test]
    fn damaged_streams_never_panic(
        syntax in prop::sample::select(&SYNTAXES[..]),
        edits in prop::collection::vec((0..8usize, any::<Index>(), prop_oneof![0..32u8, any::<u8>()]), 1..4),
    ) {
        let content = SampleGenome::new(4, 0).file(syntax, "AB");
        let mut parts = split_and_check(&content, Format::Auto);
        for (part, place, byte) in edits {
            let bytes = parts.streams.0.get_mut(part).unwrap_or(&mut parts.texts[Lane::Notes]);
            if !bytes.is_empty() {
                *place.get_mut(bytes) = byte;
            }
        }
        // A split has no checksum of its own, so wrong content is as good an outcome as an error.
        drop(join(&parts, content.len()));
    }
}
