//! Testing an archive, and what a repair and a salvage report.

use std::fs;

use ssszip::{Options, Remedy, Result, Summary};

use crate::FASTA;

#[test]
fn an_archive_is_tested_from_a_file_or_a_stream() -> Result<()> {
    let (folder, options) = (tempfile::tempdir()?, Options::new());
    let (path, archive) = (folder.path().join("a.sssz"), ssszip::compress(FASTA, &options)?);
    fs::write(&path, &archive)?;
    let summary: Summary = ssszip::test_file(&path, &options)?;
    assert_eq!(summary.content_len, FASTA.len() as u64);
    assert_eq!(ssszip::test_stream(&archive[..], &options)?, summary);
    assert!(ssszip::test_stream(&archive[..archive.len() - 1], &options).is_err());
    Ok(())
}

#[test]
fn a_repair_counts_the_damaged_copies() -> Result<()> {
    let (folder, options) = (tempfile::tempdir()?, Options::new());
    let [sound, cut, mended] = ["sound", "cut", "mended"].map(|name| folder.path().join(name));
    let archive = ssszip::compress(FASTA, &options)?;
    fs::write(&sound, &archive)?;
    fs::write(&cut, &archive[..archive.len() - 1])?;
    assert_eq!(ssszip::repair([sound, cut], mended, &options)?.damaged_copies, 1u64);
    Ok(())
}

#[test]
fn a_salvage_names_a_missing_base_file() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let [base_file, archive] = ["old.txt", "new.sssz"].map(|name| folder.path().join(name));
    let content: String = (0..2000).map(|number| format!("{}\n", number * number)).collect();
    fs::write(&base_file, &content)?;
    fs::write(&archive, ssszip::compress(content.as_bytes(), &Options::new().base(base_file))?)?;
    let salvaged = ssszip::salvage_to_stream(archive, None, Vec::new(), &Options::new())?;
    let missing: Vec<String> = salvaged.missing;
    assert!(salvaged.is_damaged && missing[0].contains("old.txt"));
    Ok(())
}

#[test]
fn the_name_of_a_pipe_has_a_remedy_of_its_own() -> Result<()> {
    let (folder, options) = (tempfile::tempdir()?, Options::new().stdin_name("stdin"));
    // Content without a name is named after its archive.
    let archive = folder.path().join("stdin.sssz");
    fs::write(&archive, ssszip::compress(FASTA, &options)?)?;
    let refusal = ssszip::append(archive, ["-"], &options.replace(true)).unwrap_err();
    assert_eq!(refusal.remedy(), Some(Remedy::NameInput));
    Ok(())
}
