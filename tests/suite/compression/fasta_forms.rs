//! FASTA as people really write it costs little more than the clean file.

use ssszip::{Format, Options};

use crate::common::data::*;

type Form = fn(usize, &[u8]) -> Vec<u8>;

fn plain(number: usize, bases: &[u8], width: usize, ending: &[u8]) -> Vec<u8> {
    [format!(">g{number} isolate").as_bytes(), ending, &lines(bases, width, ending)].concat()
}

fn with_insert(number: usize, bases: &[u8], insert: &[u8]) -> Vec<u8> {
    let (front, back) = bases.split_at(random(number, 1) % bases.len());
    record(number, &[front, insert, back].concat())
}

/// Each form, with the bytes of information that it adds to a record.
const FORMS: [(&str, usize, Form); 18] = [
    ("CRLF", 0, |number, bases| plain(number, bases, 70, b"\r\n")),
    ("CR", 0, |number, bases| plain(number, bases, 70, b"\r")),
    ("blank lines inside", 0, |number, bases| plain(number, bases, 70, b"\n\n")),
    ("blank line between", 0, |number, bases| [record(number, bases), b"\n".into()].concat()),
    ("trailing spaces", 0, |number, bases| plain(number, bases, 70, b"  \n")),
    ("one line", 0, |number, bases| plain(number, bases, usize::MAX, b"\n")),
    ("narrow", 0, |number, bases| plain(number, bases, 3, b"\n")),
    ("several widths", 1, |number, bases| {
        plain(number, bases, 20 + random(number, 2) % 100, b"\n")
    }),
    ("lower case", 0, |number, bases| record(number, &bases.to_ascii_lowercase())),
    ("masked", 3, |number, bases| {
        let mut bases = bases.to_vec();
        bases[random(number, 3) % 9000..][..300].make_ascii_lowercase();
        record(number, &bases)
    }),
    ("U", 0, |number, bases| {
        record(number, &bases.iter().map(|&base| base + u8::from(base == b'T')).collect::<Vec<_>>())
    }),
    ("comments", 0, |number, bases| [b";a comment\n".into(), record(number, bases)].concat()),
    ("empty records", 0, |number, bases| [b">empty\n".into(), record(number, bases)].concat()),
    ("duplicate headers", 0, |_, bases| record(0, bases)),
    ("long headers", 0, |number, bases| {
        [&b">\xff\xfe"[..], &b"long text ".repeat(200), &record(number, bases)].concat()
    }),
    ("gaps", 2, |number, bases| with_insert(number, bases, b"-----")),
    ("dots", 2, |number, bases| with_insert(number, bases, b"...")),
    ("stops", 2, |number, bases| with_insert(number, bases, b"*")),
];

fn collection() -> (Vec<Vec<u8>>, usize) {
    let genomes = genomes(100, 30_000, 1);
    let clean = size(&records(&genomes).concat());
    (genomes, clean)
}

#[test]
fn each_form_costs_three_percent_and_its_information() {
    let (genomes, clean) = collection();
    let check = |name: &str, information: usize, form: &dyn Fn(usize, &[u8]) -> Vec<u8>| {
        let content: Vec<_> =
            genomes.iter().enumerate().flat_map(|(number, bases)| form(number, bases)).collect();
        let size = size(&content);
        assert!(
            size <= clean * 103 / 100 + information * genomes.len(),
            "{name}: {size} for {clean}"
        );
    };
    FORMS.iter().for_each(|(name, information, form)| check(name, *information, form));
    check("mixed", 2, &|number, bases| FORMS[random(number, 4) % FORMS.len()].2(number, bases));
}

#[test]
fn odd_starts_and_ends_cost_only_themselves() {
    let (genomes, clean) = collection();
    let content = records(&genomes).concat();
    for start in [&b"\xef\xbb\xbf"[..], b"My collection, of 2020\n\n", b""] {
        assert!(size(&[start, content.trim_ascii_end()].concat()) < clean + 100);
    }
}

#[test]
fn ragged_lines_cost_their_lengths() {
    let (genome, mut content, mut count) = (bases(600_000, 2), b">ragged\n".to_vec(), 0);
    let mut rest = &genome[..];
    while let Some(line) =
        rest.split_off(..rest.len().min(56 + random(count, 5) % 8)).filter(|line| !line.is_empty())
    {
        content.extend([line, b"\n"].concat());
        count += 1;
    }
    assert!(size(&content) < (genome.len() / 4 + count * 3 / 8) * 1005 / 1000);
}

#[test]
fn a_tar_of_files_gets_the_same_gain() {
    let (genomes, clean) = collection();
    let mut tar = Vec::new();
    for (number, file) in records(&genomes).iter().enumerate() {
        let mut header = [0; 512];
        let fields = [
            (0, format!("genomes/g{number}.fa")),
            (124, format!("{:011o}", file.len())),
            (257, "ustar".into()),
        ];
        fields
            .iter()
            .for_each(|(at, field)| header[*at..][..field.len()].copy_from_slice(field.as_bytes()));
        tar.extend(header.iter().chain(file));
        tar.resize(tar.len().next_multiple_of(512), 0);
    }
    assert!(size(&tar) <= clean * 110 / 100);
}

#[test]
fn other_formats_are_no_larger_than_as_raw_bytes() {
    let genomes = genomes(40, 6000, 3);
    let each = |form: Form| {
        genomes
            .iter()
            .enumerate()
            .flat_map(|(number, bases)| form(number, bases))
            .collect::<Vec<_>>()
    };
    let protein = each(|number, bases| {
        let residue = |codon: &[u8]| {
            b"ACDEFGHIKLMNPQRSTVWY"
                [codon.iter().fold(0, |sum, &base| 5 * sum + usize::from(base)) % 20]
        };
        record(number, &bases.chunks(3).map(residue).collect::<Vec<_>>())
    });
    let fastq = each(|number, bases| {
        let qualities = |len| {
            random_bytes(len, 30, number as u64).iter().map(|score| score + 40).collect::<Vec<_>>()
        };
        bases
            .chunks(100)
            .flat_map(|read| [b"@read\n", read, b"\n+\n", &qualities(read.len()), b"\n"].concat())
            .collect()
    });
    let genbank = each(|number, bases| {
        let line = |(at, line): (usize, &[u8])| {
            [format!("\n{:9} ", 60 * at + 1).into_bytes(), lines(line, 10, b" ")].concat()
        };
        let body: Vec<_> =
            bases.to_ascii_lowercase().chunks(60).enumerate().flat_map(line).collect();
        [format!("LOCUS       G{number}\nORIGIN").as_bytes(), &body, b"\n//\n"].concat()
    });
    let utf16 = each(record).iter().flat_map(|&byte| [byte, 0]).collect();
    for content in [protein, fastq, genbank, utf16] {
        assert!(
            size(&content)
                <= round_trip(&content, &Options::new().format(Format::Raw)).len() * 101 / 100
        );
    }
}
