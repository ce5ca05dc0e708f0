//! A reversible split of any bytes into *text* and *layout*.
//!
//! The text is what the parser sees: for FASTA, the bases alone, in upper case and on one line.
//! The layout is a list of operations that turn it back into the content. Each operation stands
//! on its own, so an odd line costs only itself, and blocks are split and joined in parallel.

mod detect;
mod join;
mod layout;
mod normalize;
mod split;
mod survey;

pub use join::join;
pub use layout::{Layout, LayoutPosition, Op, TAR_BLOCK};
pub use split::{Split, split};
pub use survey::Section;

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::options::Format;
    use crate::support::test_texts::random_bases;

    fn split_and_check(content: &[u8], format: Format) -> (Vec<u8>, Layout<Vec<u8>>) {
        let mut parts = Split::default();
        split(content, 0, format, &mut parts);
        let text = parts.text(content).to_vec();
        let layout = parts.layout.as_slices();
        let survey = layout.survey(0, content.len(), text.len()).unwrap();
        let mut joined = vec![0; content.len()];
        for section in &survey.sections {
            let read = |at: usize, out: &mut [u8]| {
                out.copy_from_slice(&text[at..][..out.len()]);
                Ok(())
            };
            join(layout.ops(section.start), &mut joined[section.content()], read).unwrap();
        }
        assert_eq!(joined, content);
        (text, parts.layout)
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
            let (text, _) = split_and_check(&content, Format::Auto);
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
            assert_eq!(split_and_check(form, Format::Auto).0, b"ACGTACGTTT");
        }
    }

    #[test]
    fn other_formats_stay_whole() {
        let fastq = b"@read\nACGTACGTACGTACGTACGTACGTACGTACGTACGT\n+\n\
                      >IIIIIIIIIIIIIIIIIIIIIIIIIIIIIIIIIII\n";
        let protein = b">p\nMKVLAAGIVGLLLAQPSWEEFRTYHDNCMKVLAAGIVGLLLAQPSWEEFRTYHDNC\n";
        let genbank =
            b"        1 gatcctccat atacaacggt atctccacct caggtttaga tctcaacaac ggaaccattg\n";
        for record in [&fastq[..], protein, genbank] {
            let content = record.repeat(100);
            assert_eq!(split_and_check(&content, Format::Auto).0, content);
        }
    }
}
