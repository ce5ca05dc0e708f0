//! Archives of named files, and reading parts of them.

use std::fs;
use std::path::{Path, PathBuf};

use ssszip::{Added, Archive, Entry, Error, Options, Record, Result};
use tempfile::TempDir;

use crate::FASTA;

const MORE_FASTA: &[u8] = b">two\nTTTT\n";

/// A folder with `all.sssz`, which holds [`FASTA`] and then [`MORE_FASTA`].
fn two_files() -> Result<(TempDir, Archive)> {
    let folder = tempfile::tempdir()?;
    let [path, first, second] = ["all.sssz", "a.fa", "b.fa"].map(|name| folder.path().join(name));
    fs::write(&first, FASTA)?;
    fs::write(&second, MORE_FASTA)?;

    let created: Added = ssszip::create(&path, [&first], &Options::new())?;
    let Added { files, unpacked, content_len, archive_len, .. } = created;
    assert_eq!([files, unpacked, content_len], [1u64, 0, FASTA.len() as u64]);
    assert_eq!(archive_len, path.metadata()?.len());

    let appended: Added = ssszip::append(path.as_path(), vec![second], &Options::new())?;
    assert_eq!([appended.files, appended.content_len], [1, MORE_FASTA.len() as u64]);
    assert_eq!(appended.archive_len, path.metadata()?.len());
    Ok((folder, Archive::open(&path, &Options::new())?))
}

#[test]
fn entries_and_records() -> Result<()> {
    let (_folder, mut archive) = two_files()?;
    let content_len: u64 = archive.content_len();
    assert_eq!(content_len, 46);

    let entries: &[Entry] = archive.entries();
    assert_eq!(entries.len(), 2);
    let Entry { name, is_named, offset, len, .. } = entries[1].clone();
    let name: PathBuf = name;
    assert!(is_named && name.is_relative() && name.ends_with("b.fa"));
    assert_eq!([offset, len], [36u64, 10]);

    let records: &[Record] = archive.records()?;
    let fields = |record: &Record| (record.name.clone(), record.len, record.entry);
    let records: Vec<(Vec<u8>, u64, usize)> = records.iter().map(fields).collect();
    assert_eq!(records, [("one".into(), 11, 0), ("two".into(), 6, 0), ("two".into(), 4, 1)]);
    Ok(())
}

#[test]
fn ranges_and_regions() -> Result<()> {
    let (_folder, mut archive) = two_files()?;
    let second = archive.entries()[1].name.clone();
    let second: Option<&Path> = Some(&second);
    let mut written = Vec::new();
    let output: &mut dyn std::io::Write = &mut written;
    let () = archive.write_range(1u64, 3u64, None, &mut *output)?;
    let () = archive.write_range(5, u64::MAX, second, &mut *output)?;
    let () = archive.write_region(b"one:7-9", None, &mut *output)?;
    let () = archive.write_region(&b"two"[..], second, &mut *output)?;
    assert_eq!(written, b"oneTTTT\n>one:7-9\nAGA\n>two\nTTTT\n");

    let ambiguous = archive.write_region(b"two", None, &mut written).unwrap_err();
    assert!(matches!(ambiguous.without_file(), Error::Invalid(_)));
    let missing = archive.write_region(b"three", None, &mut written).unwrap_err();
    assert!(matches!(missing.without_file(), Error::NotFound(_)));
    assert!(archive.write_range(47, 1, None, &mut written).is_err());
    Ok(())
}

#[test]
fn whole_files() -> Result<()> {
    let (folder, mut archive) = two_files()?;
    let entries = archive.entries().to_vec();
    let second = [entries[1].name.clone()];

    let mut written = Vec::new();
    let chosen: Vec<Entry> = archive.write_files(None, &mut written)?;
    assert_eq!(chosen, entries);
    assert_eq!(archive.write_files(Some(&second), &mut written)?, entries[1..]);
    assert_eq!(written, [FASTA, MORE_FASTA, MORE_FASTA].concat());

    let [all, one] = ["all", "one"].map(|name| folder.path().join(name));
    let chosen: Vec<Entry> = archive.extract(None, &all)?;
    assert_eq!(chosen, entries);
    assert_eq!(fs::read(all.join(&entries[0].name))?, FASTA);
    assert_eq!(archive.extract(Some(&second), one.as_path())?, entries[1..]);
    assert_eq!(fs::read(one.join(&second[0]))?, MORE_FASTA);
    Ok(())
}
