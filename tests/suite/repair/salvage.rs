//! Salvage hands out only true bytes, and accounts for all others.

use std::path::Path;

use ssszip::{Options, Salvaged};

use crate::common::data::{bases, genomes, random, random_bytes, record, reverse_complement};
use crate::common::folder::Folder;

fn options() -> Options {
    Options::new().threads(1)
}

/// An archive that was made by one `create` and several appends.
struct Collection {
    folder: Folder,
    files: Vec<(String, Vec<u8>)>,
    archive: Vec<u8>,
    /// Where each segment ends.
    ends: Vec<usize>,
}

impl Collection {
    fn of(contents: &[Vec<u8>]) -> Self {
        let folder = Folder::with(&[]);
        let mut files = Vec::new();
        let mut ends = Vec::new();
        for (number, content) in contents.iter().enumerate() {
            let name = format!("f{number}");
            folder.write(&name, content);
            let command = if number == 0 { "create" } else { "append" };
            folder.text(&format!("ssszip {command} all {name}"));
            ends.push(folder.read("all").len());
            files.push((name, content.clone()));
        }
        Self { archive: folder.read("all"), folder, files, ends }
    }

    /// Two families of genomes. Each file has new ones of both, but the second has a third alone.
    fn of_two_families() -> Self {
        let family = genomes(6, 20_000, 1);
        let late = genomes(3, 20_000, 2);
        Self::of(&[
            [record(0, &family[0]), record(1, &family[1])].concat(),
            record(2, &late[0]),
            [record(3, &family[2]), record(4, &late[1]), record(5, &bases(9000, 3))].concat(),
            [record(6, &reverse_complement(&late[1])), record(7, &family[3])].concat(),
            random_bytes(3000, 256, 4),
        ])
    }

    /// Salvages `damaged`, and checks that the output is the content without the listed losses.
    fn salvage(&self, damaged: &[u8]) -> (Salvaged, Vec<u8>) {
        self.folder.write("bad", damaged);
        let mut output = Vec::new();
        let salvaged =
            ssszip::salvage_to_stream(self.folder.path("bad"), None, &mut output, &options());
        let salvaged = salvaged.unwrap();
        if salvaged.nameless.is_empty() && !salvaged.has_unknown_losses {
            let mut expected = Vec::new();
            for (name, content) in &self.files {
                let mut left = content.clone();
                for loss in salvaged.losses.iter().rev().filter(|loss| loss.file == Path::new(name))
                {
                    left.drain(loss.offset as usize..(loss.offset + loss.len.unwrap()) as usize);
                }
                expected.extend(left);
            }
            assert!(output == expected, "{salvaged:?}");
        }
        assert_eq!(salvaged.content_len, output.len() as u64);
        (salvaged, output)
    }

    /// With zeros in the middle of a segment.
    fn holed(&self, segment: usize) -> Vec<u8> {
        let mut damaged = self.archive.clone();
        damaged[self.ends[segment] - 1000..][..100].fill(0);
        damaged
    }
}

#[test]
fn only_records_that_descend_from_lost_bytes_are_lost() {
    let collection = Collection::of_two_families();
    let (salvaged, output) = collection.salvage(&collection.holed(1));
    let lost: Vec<_> = salvaged.losses.iter().map(|loss| loss.file.to_str().unwrap()).collect();
    assert_eq!(lost, ["f1", "f2", "f3"]);
    assert!(salvaged.losses[1..].iter().all(|loss| loss.record.is_some()));
    assert_eq!(
        output.split(|&byte| byte == b'\n').filter(|line| line.starts_with(b">")).count(),
        5
    );
    assert_eq!(salvaged.whole_files, 2);
}

#[test]
fn any_damage_leaves_true_records_and_all_segments_before_it() {
    let collection = Collection::of_two_families();
    let contents: Vec<_> = collection.files.iter().map(|(_, content)| &content[..]).collect();
    let (fasta, noise) = (contents[..4].concat(), contents[4]);
    let records: Vec<_> = fasta.split(|&byte| byte == b'>').collect();
    let len = collection.archive.len();
    let seams =
        collection.ends[..4].iter().flat_map(|&end| [end - 50, end - 20, end, end + 10, end + 32]);
    for (case, start) in
        seams.chain([0, 10, 30]).chain((0..20).map(|case| random(case, 7) % len)).enumerate()
    {
        let range = start..len.min(start + [9, 60, 700, 4096][case % 4]);
        let mut zeroed = collection.archive.clone();
        zeroed[range.clone()].fill(0);
        let mut garbled = collection.archive.clone();
        garbled[range.clone()].copy_from_slice(&random_bytes(range.len(), 256, case as u64));
        for damaged in [&zeroed[..], &garbled, &collection.archive[..start.max(9)]] {
            let (salvaged, output) = collection.salvage(damaged);
            assert_eq!(salvaged.is_damaged, damaged != collection.archive);
            let sound_segments = collection.ends.iter().filter(|&&end| end <= start).count();
            assert!(output.starts_with(&contents[..sound_segments].concat()), "{range:?}");
            let is_listed = !salvaged.losses.is_empty() || salvaged.has_unknown_losses;
            assert!(is_listed || output == contents.concat(), "{range:?}");
            let mut noise_starts = (0..=noise.len()).rev().map(|len| &noise[..len]);
            let sequences = noise_starts.find_map(|start| output.strip_suffix(start)).unwrap();
            assert!(
                sequences.split(|&byte| byte == b'>').all(|found| records.contains(&found)),
                "{range:?}"
            );
        }
    }
}

#[test]
fn an_archive_that_is_stored_in_a_damaged_one_is_not_taken_for_a_segment() {
    let inner = ssszip::compress(&random_bytes(5000, 256, 1), &options()).unwrap();
    let outer = [&random_bytes(50_000, 256, 2)[..], &inner, &random_bytes(50_000, 256, 3)].concat();
    let collection = Collection::of(std::slice::from_ref(&outer));
    assert!(collection.archive.windows(inner.len()).any(|window| window == inner));
    let mut beheaded = collection.archive.clone();
    beheaded[50..150].fill(0);
    assert_eq!(collection.salvage(&beheaded).1, b"");
    for damaged in [&collection.holed(0), &collection.archive[..90_000]] {
        assert!(outer.starts_with(&collection.salvage(damaged).1));
    }
}

#[test]
fn format_1_gives_back_what_precedes_the_damage_and_later_archives() {
    let old = include_bytes!("../../fixtures/good-appended.sssz");
    let content = ssszip::decompress(old, &options()).unwrap();
    let second = old.windows(5).rposition(|window| window == b"\x89SSZ\x01").unwrap();
    let first_content = ssszip::decompress(&old[..second], &options()).unwrap();
    let mut damaged = old.repeat(2);
    damaged[second + 45..][..8].fill(0xff);
    let folder = Folder::with(&[("bad", &damaged)]);
    let mut output = Vec::new();
    let salvaged =
        ssszip::salvage_to_stream(folder.path("bad"), None, &mut output, &options()).unwrap();
    assert!(output == [first_content, content].concat());
    assert!(!salvaged.losses.is_empty() && salvaged.nameless.is_empty());
}

#[test]
fn the_program_restores_whole_files_marks_the_others_and_fails() {
    let collection = Collection::of_two_families();
    let folder = &collection.folder;
    folder.says("ssszip extract --salvage all -C sound && cmp f3 sound/f3", 0, "not damaged");
    folder.write("bad", &collection.holed(1));
    let said = folder.says("ssszip extract --salvage bad -C out", 1, "lost: f1: ");
    assert!(said.contains("starting with record "), "{said}");
    assert_eq!(
        folder.text("ls out && cmp f0 out/f0 && cmp f4 out/f4"),
        "f0\nf2.partial\nf3.partial\nf4\n"
    );
    folder.says("ssszip decompress --salvage bad -o joined", 1, "lost: f2: ");
    folder.text("cat out/* | cmp - joined");
    folder.says("ssszip extract --salvage bad -C out", 1, "already exists");
}

/// `number` as a varbyte of three bytes.
fn three_bytes(number: usize) -> [u8; 3] {
    [number as u8 | 0x80, (number >> 7) as u8 | 0x80, (number >> 14) as u8]
}

#[test]
fn the_search_ends_among_overlapping_indexes() {
    const LEN: usize = 4_000_000;
    // Each is a stored blob, and holds the head of an index that spans half of the others.
    let blob = [&[0, 4, 4, 3][..], &three_bytes(LEN / 2)].concat();
    let sound = ssszip::compress(b"sound", &options()).unwrap();
    let folder =
        Folder::with(&[("bad", &[sound, vec![0xff], blob.repeat(LEN / blob.len())].concat())]);
    let mut output = Vec::new();
    let salvaged = ssszip::salvage_to_stream(folder.path("bad"), None, &mut output, &options());
    assert!(salvaged.unwrap().is_damaged && output == b"sound");
}

#[test]
fn records_behind_a_preamble_are_lost_whole() {
    let lost = bases(20_000, 1);
    let spliced = record(1, &[&bases(3000, 2)[..], &lost, &bases(3000, 3)].concat());
    let sound = record(2, &bases(3000, 4));
    for preamble in
        ["\n", "\u{feff}", "; a comment\n", "GBBCT1.SEQ  Genetic Sequence Data Bank\n\n"]
    {
        let file = [preamble.as_bytes(), &spliced, &sound].concat();
        let collection = Collection::of(&[record(0, &lost), file]);
        let mut damaged = collection.archive.clone();
        damaged[200..4000].fill(0);
        let (_, output) = collection.salvage(&damaged);
        let before = output.strip_suffix(&sound[..]).unwrap();
        assert!(preamble.as_bytes().starts_with(before), "{preamble:?}");
    }
}

#[test]
fn forged_frames_cannot_each_ask_for_millions_of_lost_records() {
    const COMMIT_AREA_LEN: usize = 35;
    let sound = ssszip::compress(b"sound", &options()).unwrap();
    let start_end = 6 + usize::from(sound[5]) + 8;
    let mut previous = sound[start_end - 8..start_end].to_vec();
    let sizes = [&[100][..], &[0; 9]].concat();
    let sizes_check = xxhash_rust::xxh3::xxh3_64(&sizes) as u32;
    let position = [&[255, 0, 6, 6, 0, 0, 0][..], &three_bytes(2_000_000)].concat();
    let payload = [&sizes[..], &sizes_check.to_le_bytes(), &position].concat();
    let frame = [&[2, payload.len() as u8][..], &payload].concat();
    let mut forged = sound[..start_end + COMMIT_AREA_LEN].to_vec();
    for _ in 0..50_000 {
        let checked = [&previous[..], &frame].concat();
        let check = crc_fast::checksum(crc_fast::CrcAlgorithm::Crc64Nvme, &checked);
        previous = check.to_le_bytes().to_vec();
        forged.extend([&frame[..], &previous].concat());
    }
    let folder = Folder::with(&[("bad", &[forged, sound].concat())]);
    let mut output = Vec::new();
    let options = options().memory(256 << 20);
    let salvaged = ssszip::salvage_to_stream(folder.path("bad"), None, &mut output, &options);
    assert!(!salvaged.unwrap().losses.is_empty() && output == b"sound");
}

#[test]
fn salvaged_files_have_the_readers_that_extracted_ones_have() {
    let folder = Collection::of(&[b"private".to_vec()]).folder;
    // Only where the user has a second group can the archive's differ from that of new files.
    folder.text("chmod 640 all; chgrp 1 all || chgrp $(id -G | awk '{ print $NF }') all");
    folder.text("ssszip extract all -C plain; ssszip extract --salvage all -C saved");
    let mode = |name| folder.path(name).metadata().unwrap().permissions();
    assert_eq!(mode("saved/f0"), mode("plain/f0"));
}
