//! Replacing, removing and repacking files, and archives that are made in shards.

use std::fs;
use std::path::{Path, PathBuf};

use ssszip::{Entry, Error, Options, Remedy, Result, Summary};

use super::{Folder, MORE_FASTA, content_of, stored_name};
use crate::FASTA;

/// An archive of level 3, and the two files that went into it one after the other.
fn two_files(folder: &Folder) -> Result<[PathBuf; 3]> {
    let archive = folder.path("all.sssz");
    let [first, second] = [folder.write("a.fa", FASTA), folder.write("b.fa", MORE_FASTA)];
    ssszip::create(&archive, [&first], &Options::new().level(3))?;
    ssszip::append(&archive, [&second], &Options::new().level(3))?;
    Ok([archive, first, second])
}

#[test]
fn a_new_version_goes_to_the_end() -> Result<()> {
    let folder = Folder::new();
    let [archive, first, _] = two_files(&folder)?;
    fs::write(&first, b">new\nAC\n")?;
    let refusal = ssszip::append(&archive, [&first], &Options::new()).unwrap_err();
    assert_eq!(refusal.remedy(), Some(Remedy::Replace));
    assert_eq!(ssszip::append(&archive, [&first], &Options::new().replace(true))?.files, 1);
    assert_eq!(content_of(&archive, &Options::new())?, b">two\nTTTT\n>new\nAC\n");
    Ok(())
}

#[test]
fn remove_returns_the_files_and_leaves_at_least_one() -> Result<()> {
    let (folder, options) = (Folder::new(), Options::new());
    let [archive, first, second] = two_files(&folder)?;
    let removed: Vec<Entry> = ssszip::remove(&archive, [stored_name(&first)], &options)?;
    assert_eq!(Vec::from_iter(removed.iter().map(|file| file.len)), [36]);
    assert_eq!(removed[0].name, stored_name(&first));

    let missing = ssszip::remove(archive.as_path(), vec!["c.fa"], &options).unwrap_err();
    assert!(matches!(missing.without_file(), Error::NotFound(_)));
    assert!(ssszip::remove(&archive, [stored_name(&second)], &options).is_err());
    assert_eq!(content_of(&archive, &options)?, MORE_FASTA);
    Ok(())
}

#[test]
fn repack_writes_to_another_file_or_in_place() -> Result<()> {
    let folder = Folder::new();
    let [archive, ..] = two_files(&folder)?;
    let copy = folder.path("copy.sssz");
    let target: Option<&Path> = Some(&copy);
    let summary: Summary = ssszip::repack(&archive, target, &Options::new())?;
    assert_eq!([summary.content_len, summary.archive_len], [46, copy.metadata()?.len()]);
    ssszip::repack(archive.as_path(), None, &Options::new().level(1))?;

    for (path, level) in [(copy, 3), (archive, 1)] {
        let info = ssszip::info(fs::File::open(&path)?, &Options::new())?;
        assert_eq!([info.members, info.files, info.level], [1, 2, level]);
        assert_eq!(content_of(&path, &Options::new())?, [FASTA, MORE_FASTA].concat());
    }
    Ok(())
}

#[test]
fn a_shard_is_read_behind_the_first() -> Result<()> {
    let (folder, options) = (Folder::new(), Options::new());
    let [first, second] = [folder.path("0.sssz"), folder.path("1.sssz")];
    ssszip::create(&first, [folder.write("a.fa", FASTA)], &options)?;
    let continuing = Options::new().continue_from(&first);
    ssszip::create(&second, [folder.write("b.fa", MORE_FASTA)], &continuing)?;

    assert!(content_of(&second, &options).is_err());
    let joined = [fs::read(first)?, fs::read(second)?].concat();
    assert_eq!(ssszip::decompress(&joined, &options)?, [FASTA, MORE_FASTA].concat());
    Ok(())
}
