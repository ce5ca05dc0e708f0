//! Reading through a shared `Archive`: records, ranges, tar members, regions and BGZF.

use std::fs;
use std::io::{Cursor, Read, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use ssszip::{Archive, Entry, Error, Options, Record, RegionWriter, Remedy, Result};

use super::{Folder, MORE_FASTA};
use crate::FASTA;

const GENBANK: &[u8] = b"\
LOCUS       CHR1                       7 bp    DNA     linear   BCT 01-JAN-2020
DEFINITION  A genome.
ACCESSION   ZZ000001
VERSION     ZZ000001.3
ORIGIN
        1 gattaca
//
";

fn in_memory(content: &[u8]) -> Result<Archive> {
    let bytes = Cursor::new(ssszip::compress(content, &Options::new())?);
    Archive::from_reader(bytes, "given.sssz", &Options::new())
}

/// An archive of `a.fa` and `b.fa`, which both have a record `two`.
fn two_files(folder: &Folder) -> Result<Archive> {
    let inputs = [folder.write("a.fa", FASTA), folder.write("b.fa", MORE_FASTA)];
    ssszip::create(folder.path("all.sssz"), inputs, &Options::new())?;
    Archive::open(folder.path("all.sssz"), &Options::new())
}

fn gunzip(packed: &[u8]) -> Result<Vec<u8>> {
    let mut content = Vec::new();
    flate2::read::MultiGzDecoder::new(packed).read_to_end(&mut content)?;
    Ok(content)
}

#[test]
fn threads_share_an_archive_from_any_reader() -> Result<()> {
    let archive: &Archive = &in_memory(FASTA)?;
    assert_eq!(archive.entries()[0].name, Path::new("given"));
    let record: Record = archive.record(b"one", None)?;
    assert_eq!(record.accession, None::<Vec<u8>>);
    let fetch = || archive.fetch(&record, 6u64..99);
    let bases: Vec<u8> = std::thread::scope(|scope| scope.spawn(fetch).join().unwrap())?;
    assert_eq!(bases, b"AGATT");

    let mut written = Vec::new();
    let () = archive.write_ranges(&[33u64..99, 1..4], &mut written as &mut dyn Write)?;
    assert_eq!(written, b"AA\none");
    Ok(())
}

#[test]
fn a_genbank_record_also_goes_by_its_accession() -> Result<()> {
    let archive = in_memory(GENBANK)?;
    let record = archive.record(b"ZZ000001.3", None)?;
    assert_eq!(record, archive.record(b"CHR1", None)?);
    assert_eq!(record.name, b"CHR1");
    assert_eq!(record.accession, Some(b"ZZ000001.3".to_vec()));
    assert_eq!(archive.fetch(&record, 0..record.len)?, b"GATTACA");
    Ok(())
}

#[test]
fn files_are_found_and_narrow_the_records() -> Result<()> {
    let folder = Folder::new();
    let archive = two_files(&folder)?;
    let files: Vec<Entry> = archive.find_files(&[PathBuf::from("*/b.f?")])?;
    assert_eq!(files, archive.entries()[1..]);
    let missing = archive.find_files(&["c.fa".into()]).unwrap_err();
    assert!(matches!(missing.without_file(), Error::NotFound(_)));

    let file: Option<&Path> = Some(&files[0].name);
    assert_eq!(archive.record(b"two", file)?.len, 4);
    assert_eq!(archive.record(b"two", None).unwrap_err().remedy(), Some(Remedy::ChooseFile));

    // The iterators borrow nothing, and can go to another thread.
    let all: Box<dyn Iterator<Item = Record> + Send> = Box::new(archive.iter_records()?);
    let some: Box<dyn Iterator<Item = Record> + Send> = Box::new(archive.records_in(&files)?);
    drop((archive, files));
    assert_eq!(Vec::from_iter(all.map(|record| record.len)), [11, 6, 4]);
    assert_eq!(Vec::from_iter(some.map(|record| record.len)), [4]);
    Ok(())
}

#[test]
fn the_members_of_a_tar() -> Result<()> {
    let folder = Folder::new();
    folder.write("a.fa", FASTA);
    let mut tar = Command::new("tar");
    let tar = tar.current_dir(folder.path("")).args(["--format=ustar", "-cf", "-", "a.fa"]);
    let archive: &Archive = &in_memory(&tar.output()?.stdout)?;
    let members: &[Entry] = archive.tar_members()?;
    assert_eq!(members.len(), 1);
    assert_eq!(members[0].name, Path::new("a.fa"));
    assert_eq!([members[0].offset, members[0].len], [512, 36]);
    assert_eq!(archive.find_files(&["a.fa".into()])?, members);
    Ok(())
}

#[test]
fn a_region_writer_has_the_choices_of_get() -> Result<()> {
    let folder = Folder::new();
    let archive = two_files(&folder)?;
    let text_of = |mut writer: RegionWriter<'_>, region: &[u8], reverse: bool| {
        let mut text = Vec::new();
        let () = writer.region(region, reverse, &mut text as &mut dyn Write).unwrap();
        String::from_utf8(text).unwrap()
    };
    let new = || RegionWriter::new(&archive);
    assert_eq!(text_of(new(), b"one:1-4", true), ">one:1-4/rc\nAATC\n");
    assert_eq!(text_of(new().width(8usize), b"one", false), ">one\nGATTACAG\nATT\n");
    assert_eq!(text_of(new().full_header(true), b"one:1-2", false), ">one:1-2 first\nGA\n");
    assert_eq!(text_of(new().strand_marks(b"+", b"-"), b"one:1-2", false), ">one:1-2+\nGA\n");
    assert_eq!(text_of(new().files(&["*b.fa".into()])?, b"two", false), ">two\nTTTT\n");

    let [first, second] = [0, 1].map(|number| archive.entries()[number].name.display());
    let from_each = format!(">{first}:two\nCCGGAA\n>{second}:two\nTTTT\n");
    assert_eq!(text_of(new().from_each_file(true), b"two", false), from_each);

    let mut text = Vec::new();
    let () = new().interval(b"one", 1u64..4, false, &mut text as &mut dyn Write)?;
    assert_eq!(text, b">one:2-4\nATT\n");
    Ok(())
}

#[test]
fn files_packed_as_gzip() -> Result<()> {
    let folder = Folder::new();
    let archive: &Archive = &two_files(&folder)?;
    let mut packed = Vec::new();
    let chosen: Vec<Entry> = archive.write_files_gzip(None, &mut packed as &mut dyn Write)?;
    assert_eq!(chosen, archive.entries());
    assert_eq!(gunzip(&packed)?, [FASTA, MORE_FASTA].concat());

    let second = [chosen[1].name.clone()];
    let extracted: Vec<Entry> = archive.extract_gzip(Some(&second), folder.path("out"))?;
    assert_eq!(extracted, chosen[1..]);
    let path = folder.path("out").join(&second[0]).with_extension("fa.gz");
    assert_eq!(gunzip(&fs::read(path)?)?, MORE_FASTA);
    Ok(())
}
