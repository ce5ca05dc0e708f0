//! The library's reader: files, records and ranges.

use std::fs;
use std::path::PathBuf;

use ssszip::{Archive, Error, Format, Options};
use tempfile::TempDir;

use crate::common::data::*;

fn open(content: &[u8], options: &Options) -> (TempDir, Archive) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("all.fa.sssz");
    fs::write(&path, ssszip::compress(content, options).unwrap()).unwrap();
    (folder, Archive::open(path, options).unwrap())
}

fn region(archive: &mut Archive, region: &str) -> ssszip::Result<Vec<u8>> {
    let mut output = Vec::new();
    archive.write_region(region.as_bytes(), None, &mut output).map(|()| output)
}

#[test]
fn any_range_equals_the_content() {
    let mut genomes = genomes(60, 20_000, 1);
    genomes.iter_mut().step_by(3).for_each(|genome| *genome = reverse_complement(genome));
    let tandem = [bases(900, 2), b"ACG".repeat(700), bases(900, 3)].concat();
    genomes.extend([reverse_complement(&tandem), tandem]);
    for content in [records(&genomes).concat(), versions(40, 4000, 4), fibonacci_word(1 << 20)] {
        // The least memory makes frames of few phrases.
        let (_folder, mut archive) = open(&content, &Options::new().memory(32 << 20));
        for number in 0..200 {
            let (offset, len) = (
                content.len() - random(number, 5) % (content.len() >> (number % 9)),
                random(number, 6) % 9000,
            );
            let mut range = Vec::new();
            archive.write_range(offset as u64, len as u64, None, &mut range).unwrap();
            assert!(range == content[offset..content.len().min(offset + len)], "{len} at {offset}");
        }
        let beyond = archive.write_range(content.len() as u64 + 1, 1, None, Vec::new());
        assert!(matches!(beyond.unwrap_err().without_file(), Error::Invalid(_)));
    }
}

#[test]
fn a_very_long_chain_of_copies_is_followed() {
    let mut version = random_bytes(400, 256, 7);
    let next = |number| {
        version[random(number, 8) % 100] = random(number, 9) as u8;
        version.clone()
    };
    let content: Vec<u8> = (0..30_000).flat_map(next).collect();
    let ((_folder, mut archive), mut range) = (open(&content, &Options::new()), Vec::new());
    archive.write_range(content.len() as u64 - 400, 400, None, &mut range).unwrap();
    assert_eq!(range, version);
}

#[test]
fn records_and_regions_are_found_in_any_form() {
    let genomes = genomes(3, 200_000, 10);
    let content = [
        [&b"\xef\xbb\xbf>a first\r\n"[..], &lines(&genomes[0], 61, b"\r\n")].concat(),
        [&b">empty\n>b:1-5\n;comment\n"[..], &lines(&genomes[1], 80, b" \n\n")].concat(),
        [&b">c\n"[..], &genomes[2]].concat(),
    ];
    for format in [Format::Auto, Format::Raw] {
        let (_folder, mut archive) = open(&content.concat(), &Options::new().format(format));
        let found: Vec<_> = archive
            .records()
            .unwrap()
            .iter()
            .map(|record| (record.name.clone(), record.len as usize))
            .collect();
        let lens = [genomes[0].len(), 0, genomes[1].len(), genomes[2].len()];
        assert_eq!(
            found,
            ["a", "empty", "b:1-5", "c"].map(Vec::from).into_iter().zip(lens).collect::<Vec<_>>()
        );
        let cases = [
            ("a", &genomes[0][..]),
            ("empty", &[]),
            ("b:1-5", &genomes[1]),
            ("{b:1-5}:150,001-150,120", &genomes[1][150_000..150_120]),
            ("c:199000", &genomes[2][198_999..]),
        ];
        for (name, bases) in cases {
            assert!(
                region(&mut archive, name).unwrap()
                    == [format!(">{name}\n").into_bytes(), lines(bases, 60, b"\n")].concat()
            );
        }
        assert!(matches!(
            region(&mut archive, "d").unwrap_err().without_file(),
            Error::NotFound(_)
        ));
        assert!(matches!(
            region(&mut archive, "a:9-3").unwrap_err().without_file(),
            Error::Invalid(_)
        ));
    }
}

#[test]
fn files_and_appends_cost_little_over_one_input() {
    let (folder, options, records) =
        (tempfile::tempdir().unwrap(), Options::new(), records(&genomes(300, 20_000, 11)));
    let paths: Vec<PathBuf> =
        (0..records.len()).map(|number| folder.path().join(format!("{number}.fa"))).collect();
    paths.iter().zip(&records).for_each(|(path, record)| fs::write(path, record).unwrap());
    let at_once = ssszip::create(folder.path().join("once"), &paths, &options).unwrap().archive_len;
    assert!(at_once as usize <= size(&records.concat()) * 103 / 100 + 2 * records.len());

    let path = folder.path().join("grown");
    ssszip::create(&path, &paths[..270], &options).unwrap();
    assert!(
        ssszip::append(&path, &paths[270..], &options).unwrap().archive_len <= at_once * 105 / 100
    );
    let (mut archive, mut file) = (Archive::open(&path, &options).unwrap(), Vec::new());
    assert!(
        archive.entries().iter().map(|entry| entry.len as usize).eq(records.iter().map(Vec::len))
    );
    archive.write_files(Some(&paths[290..291]), &mut file).unwrap();
    assert!(file == records[290]);
}
