//! Whatever is split comes back, and each kind of content goes to its lane.

mod annotated;
mod samples;

use proptest::prelude::*;

use super::*;
use crate::support::error::Result;
use crate::support::options::Format;
use crate::support::test_texts::random_bases;
use crate::support::version::Version;
use crate::text::lane::{Lane, PerLane};

/// The split of `content` as one chunk, after a check that it joins again.
fn split_and_check(content: &[u8], format: Format) -> Split {
    let mut parts = Split::default();
    let place = ChunkPlace { offset: 0, file_starts: &[], carry: Carry::default(), format };
    split(content, place, &mut parts);
    assert!(join(&parts, content.len()).unwrap() == content);
    parts
}

/// The content that `parts` make.
fn join(parts: &Split, content_len: usize) -> Result<Vec<u8>> {
    let layout =
        FrameLayout { streams: parts.streams.as_slices(), version: Version::Two, offset: 0 };
    let text_lens = PerLane::from_fn(|lane| parts.texts[lane].len());
    let index = layout.build_index(content_len, text_lens)?;
    assert_eq!(layout.anchors(text_lens).unwrap(), index.anchors);
    let mut joined = vec![0; content_len];
    for section in &index.sections {
        let read = |lane, at: usize, out: &mut [u8]| {
            out.copy_from_slice(&parts.texts[lane][at..][..out.len()]);
            Ok(())
        };
        layout.join(section, &mut joined[section.content()], read)?;
    }
    Ok(joined)
}

fn fasta_like() -> impl Strategy<Value = Vec<u8>> {
    let fixed: Vec<&[u8]> = vec![
        b"\n",
        b"\r\n",
        b"\r",
        b" ",
        b"\t",
        b">",
        b">name 1\n",
        b";note\n",
        b"ACGTACGTAC\n",
        b"acgtacgtac\n",
        b"ACGU",
        b"acgu",
        b"T",
        b"--",
        b"*",
        b"..",
        b"NNNN",
        b"\xef\xbb\xbf",
        b"ustar",
        &[0; 512],
        &[b' '; 300],
    ];
    let fixed = prop::sample::select(fixed).prop_map(<[u8]>::to_vec);
    let piece = prop_oneof![8 => fixed, 1 => prop::collection::vec(any::<u8>(), 0..4)];
    prop::collection::vec(piece, 0..60).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(2000))]

    #[test]
    fn any_bytes_survive(content in prop_oneof![4 => fasta_like(), 1 => any::<Vec<u8>>()]) {
        split_and_check(&content, Format::Fasta);
        split_and_check(&content, Format::Auto);
    }

    #[test]
    fn an_odd_record_leaves_the_others_alone(odd in fasta_like()) {
        let bases = random_bases(6000, 1);
        let lines = bases.chunks(60).collect::<Vec<_>>().join(&b'\n');
        let record = [b">clean\n", &lines[..], b"\n"].concat();
        let content = [&record[..], &odd, b"\n", &record].concat();
        let text = &split_and_check(&content, Format::Auto).texts[Lane::Bases];
        prop_assert!(text.starts_with(&bases) && text.ends_with(&bases));
    }
}

#[test]
fn forms_of_one_sequence_give_one_text() {
    let forms: [&[u8]; 5] = [
        b">a\nACGTACGTTT\n",
        b"\xef\xbb\xbf>a\r\nacgt\r\nacgt\r\ntt",
        b">a\rACGU \rACGU\r\rUU\r",
        b";note\n>a\nAC--gtAC\nG-TTT\n\n",
        b">empty\n>a\nACGTA CGTTT\n",
    ];
    for form in forms {
        assert_eq!(split_and_check(form, Format::Auto).texts[Lane::Bases], b"ACGTACGTTT");
    }
}

#[test]
fn other_formats_stay_whole() {
    let fastq = b"@read\nACGTACGTACGTACGTACGTACGTACGTACGTACGT\n+\n\
                  >IIIIIIIIIIIIIIIIIIIIIIIIIIIIIIIIIII\n";
    let prose = b"LOCUS is a word, and\ta tab\t1\t2 makes no row of GFF.\n";
    for record in [&fastq[..], prose] {
        let content = record.repeat(100);
        assert_eq!(split_and_check(&content, Format::Auto).texts[Lane::Bytes], content);
    }
}

#[test]
fn proteins_go_to_their_own_lane() {
    let protein = b"MKVLAAGIVGLLLAQPSWEEFRTYHDNCMKVLAAGIVGLLLAQPSWEEFRTYHDNC";
    let content = [b">p\n", &protein[..], b"\nGATTACA\n"].concat().repeat(500);
    let parts = split_and_check(&content, Format::Auto);
    assert_eq!(parts.texts[Lane::Residues], [&protein[..], b"GATTACA"].concat().repeat(500));
}

#[test]
fn odd_breaks_cost_a_mark_each() {
    let bases = random_bases(6000, 1);
    let ending = |line: usize| if line.is_multiple_of(25) { &b"\n\n"[..] } else { b"\n" };
    let with_blanks = bases.chunks(60).enumerate().flat_map(|(line, bases)| [bases, ending(line)]);
    let ragged = bases.chunks(120).flat_map(|two| [&two[..53], b"\n", &two[53..], b"\n"]);
    for (lines, breaks) in [(with_blanks.collect::<Vec<_>>(), 4), (ragged.collect(), 99)] {
        let parts = split_and_check(&[b">a\n", &lines.concat()[..]].concat(), Format::Auto);
        let [_, counts, marks, ..] = parts.streams.0.map(|stream| stream.len());
        assert_eq!((counts, marks), (2, breaks + 1));
    }
}
