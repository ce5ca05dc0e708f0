//! After each change, every way to read the archive gives the files of the list.

use std::fs;

use ssszip::{Archive, Options};

use super::history::{ARCHIVE, GROWING, History, REWRITING, Step};
use super::seeds;

const STEPS: usize = 8;

#[test]
fn an_archive_holds_just_the_files_that_its_history_gives() {
    let steps = [&GROWING[..], &REWRITING, &[Step::Pad]].concat();
    for seed in seeds(12) {
        let mut history = History::new(seed);
        for _ in 0..STEPS {
            let step = history.one_of(&steps);
            history.take(step);
            check_all_content(&history);
            check_chosen_files(&mut history);
            if history.needs_base_file {
                check_salvage_without_base_file(&history);
            }
        }
    }
}

fn check_all_content(history: &History) {
    let (path, options) = (history.path(), history.options());
    let bytes = history.folder.read(ARCHIVE);
    let content: Vec<_> = history.files.iter().flat_map(|(_, content)| content.clone()).collect();
    assert!(ssszip::decompress(&bytes, &options).unwrap() == content);
    assert_eq!(ssszip::test_file(&path, &options).unwrap().content_len, content.len() as u64);

    let mended = history.folder.path("mended");
    let repaired = ssszip::repair([&path], &mended, &options.overwrite(true)).unwrap();
    assert_eq!(repaired.damaged_copies, 0);
    assert!(fs::read(mended).unwrap() == bytes);
}

fn check_chosen_files(history: &mut History) {
    let (path, options) = (history.path(), history.options());
    let mut archive = Archive::open(&path, &options).unwrap();
    let listed = archive.entries().iter().map(|file| (&file.name, file.len));
    assert!(listed.eq(history.files.iter().map(|(name, content)| (name, content.len() as u64))));

    let numbers = [(); 2].map(|()| history.below(history.files.len()));
    let names = numbers.map(|number| history.files[number].0.clone());
    let expected = numbers.map(|number| &history.files[number].1[..]).concat();
    let (mut extracted, mut saved) = (Vec::new(), Vec::new());
    archive.write_files(Some(&names), &mut extracted).unwrap();
    let salvaged = ssszip::salvage_to_stream(&path, Some(&names), &mut saved, &options).unwrap();
    assert!(extracted == expected && saved == expected && !salvaged.is_damaged);
}

/// Each file comes back whole, or has a listed loss.
fn check_salvage_without_base_file(history: &History) {
    let out = tempfile::tempdir().unwrap();
    let salvaged =
        ssszip::salvage_to_folder(history.path(), None, &out, &Options::new().threads(1));
    let salvaged = salvaged.unwrap();
    assert_eq!(salvaged.missing.is_empty(), salvaged.losses.is_empty());
    for (name, content) in &history.files {
        let is_lost = salvaged.losses.iter().any(|loss| loss.file == *name);
        assert!(fs::read(out.path().join(name)).ok().as_ref() == (!is_lost).then_some(content));
    }
}
