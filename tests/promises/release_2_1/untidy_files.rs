//! Tar members, the other names of records, and outputs that are named `.gz`.

use std::io::Cursor;
use std::path::Path;

use ssszip::{Archive, Entry, Options, Result};

/// A tar file with the member a.fa, and b.fa as a hard link to it.
fn linked_tar() -> Result<Vec<u8>> {
    let fasta = b">c one\nGG\n>c two\nTT\n";
    let mut tar = tar::Builder::new(Vec::new());
    let mut header = tar::Header::new_ustar();
    header.set_size(fasta.len() as u64);
    tar.append_data(&mut header, "a.fa", &fasta[..])?;
    header.set_size(0);
    header.set_entry_type(tar::EntryType::Link);
    tar.append_link(&mut header, "b.fa", "a.fa")?;
    ssszip::compress(&tar.into_inner()?, &Options::new())
}

#[test]
fn a_record_knows_its_members_and_has_more_names() -> Result<()> {
    let mut archive = Archive::from_reader(Cursor::new(linked_tar()?), "t.sssz", &Options::new())?;
    let record = archive.record(b"c#2", None)?;
    assert_eq!(record, archive.record(b"c two", None)?);
    let members: Vec<Entry> = archive.tar_members_of(&record)?;
    let names: Vec<&Path> = members.iter().map(|member| member.name.as_path()).collect();
    assert_eq!(names, ["a.fa", "b.fa"].map(Path::new));
    assert!(!members[0].is_sparse());

    let mut content = Vec::new();
    archive.write_files(Some(&["b.fa".into()]), &mut content)?;
    assert_eq!(content, b">c one\nGG\n>c two\nTT\n");
    Ok(())
}

#[cfg(feature = "cli")]
#[test]
fn the_program_names_the_member_and_packs_by_name() -> Result<()> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("t.sssz"), linked_tar()?)?;
    let script = r#"
        [[ $("$0" list --records t.sssz --file b.fa | cut -f 1-4 | uniq) == $'c\t2\tt\tb.fa' ]]
        "$0" list --records --json t.sssz | grep -E '"member": ?"b.fa"'
        "$0" get t.sssz 'c#2' -o c.fa.gz
        [[ $(gzip -dc c.fa.gz) == $'>c#2\nTT' ]]
    "#;
    let mut shell = assert_cmd::Command::new("bash");
    shell
        .args(["-ec", script, env!("CARGO_BIN_EXE_ssszip")])
        .current_dir(&folder)
        .assert()
        .success();
    Ok(())
}
