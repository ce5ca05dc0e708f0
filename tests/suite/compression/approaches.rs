//! Bytes that only look like bases, or whose repeats are short and many, go to the block sorter.

use ssszip::{Format, Options};

use crate::common::data::*;
use crate::common::folder::Folder;

/// Reads from random places of a small genome, with names and qualities.
fn reads(count: usize) -> Vec<u8> {
    let genome = bases(8000, 1);
    let read = |number: usize| {
        let sequence = &genome[random(number, 2) % (genome.len() - 72)..][..72];
        let name = format!("run7.{number} lane:3:{}:{}", number / 900, random(number, 3) % 2000);
        let quality = |at| b"IIIIIIIIIIIIHG>5"[random(72 * number + at, 4) % 16];
        let qualities: Vec<u8> = (0..72).map(quality).collect();
        [b"@", name.as_bytes(), b"\n", sequence, b"\n+\n", &qualities, b"\n"].concat()
    };
    (0..count).flat_map(read).collect()
}

/// The backend of the literals of other bytes, and how many they are.
fn literals(archive: &[u8]) -> Vec<(String, u64)> {
    let info = ssszip::info(archive, &Options::new()).unwrap();
    let of_bytes = info
        .streams
        .iter()
        .filter(|stream| (stream.lane, stream.name) == (Some("bytes"), "literals"));
    of_bytes.map(|stream| (stream.backend.to_string(), stream.len)).collect()
}

#[test]
fn reads_are_sorted_nearly_whole() {
    let content = reads(16_000);
    let archive = round_trip(&content, &Options::new());
    let [(backend, len)] = &literals(&archive)[..] else { panic!("{:?}", literals(&archive)) };
    assert_eq!(backend, "bwt");
    assert!(*len as usize > content.len() * 9 / 10, "{len}");
}

#[test]
fn a_long_repeat_among_reads_is_still_a_phrase() {
    let once = reads(8000);
    assert!(size(&once.repeat(3)) < size(&once) * 102 / 100);
}

#[test]
fn bases_among_other_bytes_are_still_found_on_the_other_strand() {
    let genome = bases(300_000, 1);
    let segment = |(number, part): (usize, &[u8])| {
        [format!("S\t{number}\t").as_bytes(), part, b"\tLN:i:200\tSO:i:0\tSR:i:0\n"].concat()
    };
    let graph = |bases: &[u8]| bases.chunks(200).enumerate().flat_map(segment).collect::<Vec<_>>();
    let content = [graph(&genome), graph(&reverse_complement(&genome))].concat();
    let archive = round_trip(&content, &Options::new().format(Format::Raw));
    assert!(archive.len() < genome.len() / 4 * 3 / 2, "{}", archive.len());
}

#[test]
fn the_archive_is_the_same_from_a_file_or_a_pipe_and_on_any_threads() {
    let content = [reads(8000), fasta(4, 700_000, 1), listing(30_000, 1), reads(3000)].concat();
    let folder = Folder::with(&[("mixed", &content)]);
    let archive = folder.bytes("ssszip -qc -T1 mixed");
    assert!(folder.bytes("ssszip -qc -T5 mixed") == archive);
    assert!(folder.bytes("cat mixed | ssszip -qc -T2") == archive);
    assert!(ssszip::decompress(&archive, &Options::new()).unwrap() == content);
}

#[test]
fn a_level_without_block_sorting_weighs_its_ways_by_zstd() {
    let row = |number: usize| {
        let barcode = bases(24, 10 + (random(number, 1) % 3000) as u64);
        let tag = bases(34, 10_000 + (random(number, 2) % 40) as u64);
        let gene = random(number, 3) % 8000;
        let rest = format!("\tgene_{gene}_some_description_of_product\tPASS\n");
        [&barcode, &b"\t"[..], &tag, rest.as_bytes()].concat()
    };
    let content: Vec<u8> = (0..30_000).flat_map(row).collect();
    let [two, three] = [2, 3].map(|level| round_trip(&content, &Options::new().level(level)).len());
    assert!(three < two, "{three} against {two}");
}
