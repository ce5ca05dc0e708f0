//! Damage within a frame leaves the content that the bytes before it determine.

use std::fmt::Write;

use ssszip::{Options, Salvaged};

use crate::common::data::{
    bases, fasta, genomes, lines, random, random_bytes, record, records, versions,
};
use crate::common::folder::Folder;

const BURST_LEN: usize = 40;

fn options() -> Options {
    Options::new().threads(1)
}

/// An archive, and the files in it.
struct Sample {
    archive: Vec<u8>,
    /// A segment without names counts as one file.
    files: Vec<Vec<u8>>,
    /// The first file of the last segment, which stands for all of them if their names are lost.
    last_group: usize,
}

impl Sample {
    fn of(content: Vec<u8>) -> Self {
        Self::at_level(content, 6)
    }

    fn at_level(content: Vec<u8>, level: u32) -> Self {
        let archive = ssszip::compress(&content, &options().level(level)).unwrap();
        Self { archive, files: vec![content], last_group: 0 }
    }

    /// Made by one `create` and then appends, each of a group of files that are named by number.
    fn of_groups(groups: &[&[Vec<u8>]]) -> Self {
        let folder = Folder::with(&[]);
        let mut files = Vec::new();
        for group in groups {
            let command = if files.is_empty() { "create" } else { "append" };
            let mut line = format!("ssszip {command} all");
            for content in *group {
                folder.write(&files.len().to_string(), content);
                write!(line, " {}", files.len()).unwrap();
                files.push(content.clone());
            }
            folder.text(&line);
        }
        let last_group = files.len() - groups[groups.len() - 1].len();
        Self { archive: folder.read("all"), files, last_group }
    }

    fn content(&self) -> Vec<u8> {
        self.files.concat()
    }

    /// The archive with zeros, with two flipped bits, and cut off, at `start`.
    fn damaged_at(&self, start: usize) -> [Vec<u8>; 3] {
        let mut zeroed = self.archive.clone();
        zeroed[start..].iter_mut().take(BURST_LEN).for_each(|byte| *byte = 0);
        let mut flipped = self.archive.clone();
        flipped[start] ^= 0x21;
        [zeroed, flipped, self.archive[..start].to_vec()]
    }

    /// Salvages `damaged`, and checks that the output is the content without the listed losses.
    fn salvage(&self, damaged: &[u8]) -> (Salvaged, Vec<u8>) {
        let folder = Folder::with(&[("bad", damaged)]);
        let mut output = Vec::new();
        let salvaged =
            ssszip::salvage_to_stream(folder.path("bad"), None, &mut output, &options()).unwrap();
        let mut left = self.content();
        for loss in salvaged.losses.iter().rev() {
            let name = loss.file.to_str().unwrap();
            let first_file = name.parse().unwrap_or(self.last_group);
            let files_before = self.files[..first_file].iter().map(Vec::len);
            let start = files_before.sum::<usize>() + loss.offset as usize;
            left.drain(start..loss.len.map_or(left.len(), |len| start + len as usize));
        }
        let is_exact = output == left || salvaged.has_unknown_losses && left.starts_with(&output);
        assert!(is_exact, "{salvaged:?}");
        (salvaged, output)
    }

    /// Checks that any damage at `percent` of the archive leaves `least` percent of the content.
    fn assert_leaves(&self, percent: usize, least: usize) {
        let content = self.content();
        for damaged in self.damaged_at(self.archive.len() * percent / 100) {
            let (salvaged, output) = self.salvage(&damaged);
            let prefix =
                output.iter().zip(&content).take_while(|(ours, true_byte)| ours == true_byte);
            let share = 100 * prefix.count() / content.len();
            assert!(salvaged.is_damaged);
            assert!(share >= least, "damage at {percent}% leaves {share}%");
        }
    }

    fn assert_leaves_most(&self) {
        for (percent, least) in [(90, 35), (95, 50), (99, 65)] {
            self.assert_leaves(percent, least);
        }
    }

    /// Damage anywhere gives no wrong byte, and no loss that is not listed.
    fn assert_never_wrong(&self) {
        for case in 0..12 {
            let start = 100 + random(case, 3) % (self.archive.len() - 100);
            self.damaged_at(start).iter().for_each(|damaged| drop(self.salvage(damaged)));
        }
    }
}

/// GenBank records of related genomes, whose genes have names of their own.
fn genbank(count: usize) -> Vec<u8> {
    let mut file = String::new();
    for (number, genome) in genomes(count, 6000, 1).iter().enumerate() {
        writeln!(file, "LOCUS       G{number} {} bp", genome.len()).unwrap();
        writeln!(file, "FEATURES             Location/Qualifiers").unwrap();
        for gene in 0..20 {
            let family = random(20 * number + gene, 5) % 40;
            let product = String::from_utf8(versions(1, 12, family as u64)).unwrap();
            writeln!(file, "     gene            {}..{}", 280 * gene + 1, 280 * gene + 240)
                .unwrap();
            writeln!(file, "{:21}/product=\"{}\"", "", product.replace('\n', " ")).unwrap();
        }
        writeln!(file, "ORIGIN      ").unwrap();
        for (row, line) in genome.to_ascii_lowercase().chunks(60).enumerate() {
            let groups: Vec<_> = line.chunks(10).map(String::from_utf8_lossy).collect();
            writeln!(file, "{:9} {}", 60 * row + 1, groups.join(" ")).unwrap();
        }
        writeln!(file, "//").unwrap();
    }
    file.into_bytes()
}

fn proteins(count: usize) -> Vec<u8> {
    let letter = |number: &u8| b"ACDEFGHIKLMNPQRSTVWY"[usize::from(*number)];
    let protein = |number: usize| {
        let letters: Vec<u8> = random_bytes(300, 20, number as u64).iter().map(letter).collect();
        [format!(">p{number}\n").into_bytes(), lines(&letters, 60, b"\n")].concat()
    };
    (0..count).flat_map(protein).collect()
}

#[test]
fn a_collection_comes_back_up_to_the_damage() {
    for level in [6, 9] {
        let sample = Sample::at_level(fasta(400, 8000, 1), level);
        sample.assert_leaves_most();
        sample.assert_never_wrong();
    }
}

#[test]
fn literals_come_back_up_to_the_damage() {
    let unrelated = |letters: fn(usize, u64) -> Vec<u8>| {
        (0..100)
            .flat_map(|number| record(number, &letters(1000, number as u64)))
            .collect::<Vec<u8>>()
    };
    let skewed = |len, seed| (0..len).map(|at| b"AAACGTTT"[random(at, seed) % 8]).collect();
    for content in
        [unrelated(bases), unrelated(skewed), proteins(200), random_bytes(50_000, 256, 1)]
    {
        let sample = Sample::of(content);
        sample.assert_leaves(90, 85);
        sample.assert_never_wrong();
    }
}

#[test]
fn versions_of_a_text_come_back_up_to_the_damage() {
    let sample = Sample::of(versions(400, 1500, 1));
    for percent in [90, 95, 99] {
        sample.assert_leaves(percent, 40);
    }
    sample.assert_never_wrong();
}

#[test]
fn annotated_genomes_come_back_up_to_the_damage() {
    let sample = Sample::of(genbank(200));
    sample.assert_leaves_most();
    sample.assert_never_wrong();
}

#[test]
fn files_come_back_whole_from_plain_and_appended_archives() {
    let files: Vec<_> = records(&genomes(1200, 8000, 1)).chunks(40).map(<[_]>::concat).collect();
    for sample in [Sample::of_groups(&[&files]), Sample::of_groups(&[&files[..5], &files[5..]])] {
        sample.assert_leaves_most();
        let [zeroed, ..] = sample.damaged_at(sample.archive.len() * 9 / 10);
        let (salvaged, _) = sample.salvage(&zeroed);
        assert!(salvaged.whole_files >= 10 && salvaged.nameless.is_empty(), "{salvaged:?}");
    }
}

#[test]
fn a_torn_frame_takes_nothing_from_the_archives_that_are_joined_to_it() {
    let contents = [fasta(3, 5000, 1), fasta(300, 8000, 2), fasta(3, 5000, 3)];
    let [before, torn, after] = contents.map(Sample::of);
    let [zeroed, ..] = torn.damaged_at(torn.archive.len() * 9 / 10);
    let (_, kept) = torn.salvage(&zeroed);
    let folder = Folder::with(&[("bad", &[&before.archive[..], &zeroed, &after.archive].concat())]);
    let mut output = Vec::new();
    ssszip::salvage_to_stream(folder.path("bad"), None, &mut output, &options()).unwrap();
    assert!(!kept.is_empty() && output == [before.content(), kept, after.content()].concat());
}

#[test]
fn later_frames_copy_from_the_sound_part_of_a_torn_one() {
    let unrelated: Vec<_> =
        (0..20).map(|number| record(number, &bases(5000, number as u64))).collect();
    let copies = [unrelated[0].clone(), unrelated[19].clone()];
    let sample = Sample::of_groups(&[&[unrelated.concat()], &copies]);
    let [zeroed, ..] = sample.damaged_at(sample.archive.len() * 9 / 10);
    let (salvaged, output) = sample.salvage(&zeroed);
    assert!(output.ends_with(&copies[0]));
    assert_eq!(salvaged.losses.last().unwrap().file.to_str(), Some("2"));
}

#[test]
fn damage_behind_the_last_frame_loses_no_content() {
    const END_LEN: usize = 22;
    let files = records(&genomes(5, 8000, 1));
    for (sample, index_len) in [(Sample::of(files.concat()), 0), (Sample::of_groups(&[&files]), 25)]
    {
        for distance in 1..=END_LEN + index_len {
            for damaged in sample.damaged_at(sample.archive.len() - distance) {
                let (salvaged, output) = sample.salvage(&damaged);
                assert!(output == sample.content() && salvaged.losses.is_empty(), "{distance}");
            }
        }
    }
}

#[test]
fn an_archive_that_is_joined_to_a_cut_one_comes_back() {
    let torn = Sample::of(random_bytes(20_000, 256, 1));
    let len = torn.archive.len();
    for joined in [b"small".to_vec(), random_bytes(30_000, 256, 2)].map(Sample::of) {
        // Near the end, the stated length leads to each of the first blocks of the joined one.
        for cut in (len - 90..len - 10).chain([200, len / 2, len - 1000]) {
            let folder =
                Folder::with(&[("bad", &[&torn.archive[..cut], &joined.archive].concat())]);
            let mut output = Vec::new();
            let salvaged =
                ssszip::salvage_to_stream(folder.path("bad"), None, &mut output, &options());
            let kept = output.strip_suffix(&joined.content()[..]);
            assert!(kept.is_some_and(|kept| torn.files[0].starts_with(kept)), "{cut}");
            assert!(salvaged.unwrap().is_damaged);
        }
    }
}

/// Machine code of x86 in which calls of a few functions alternate with stretches that repeat.
fn program(pieces: usize) -> Vec<u8> {
    let mut code = Vec::new();
    for piece in 0..pieces {
        let target = 4096 * (random(piece, 1) % 8) as i32;
        let distance = target - code.len() as i32;
        code.extend([&[0, 0xe8][..], &distance.to_le_bytes()].concat());
        code.extend(random_bytes(1000, 128, (random(piece, 2) % 10) as u64));
    }
    code
}

#[test]
fn machine_code_comes_back_up_to_the_damage() {
    let sample = Sample::of(program(4000));
    sample.assert_leaves(97, 40);
    sample.assert_never_wrong();
}
