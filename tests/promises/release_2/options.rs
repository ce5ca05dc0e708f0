//! The options that 2.0.0 added, with their events, errors and remedies.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, mpsc};

use ssszip::{BaseInfo, Error, Event, Format, Options, Remedy, Result, lz77};

use super::{Folder, content_of, noise};
use crate::FASTA;

#[test]
fn every_format_gives_any_content_back() -> Result<()> {
    for format in [Format::GenBank, Format::Gff, Format::Protein] {
        let archive = ssszip::compress(FASTA, &Options::new().format(format))?;
        assert_eq!(ssszip::decompress(&archive, &Options::new())?, FASTA);
    }
    Ok(())
}

#[test]
fn base_files_add_up_and_are_named_by_info() -> Result<()> {
    let folder = Folder::new();
    let content = noise(20_000, 1);
    let digits = folder.write("digits", b"123456789");
    let options = Options::new().base(&digits).base(folder.write("old", &content));
    let archive = ssszip::compress(&content, &options)?;
    assert_eq!(ssszip::decompress(&archive, &options)?, content);

    let error = ssszip::decompress(&archive, &Options::new().base(digits)).unwrap_err();
    assert!(matches!(error.without_file(), Error::MissingBase(text) if text.contains("old")));
    assert_eq!(error.remedy(), Some(Remedy::GiveBase));

    let base_files: Vec<BaseInfo> = ssszip::info(&archive[..], &Options::new())?.bases;
    assert_eq!(base_files.len(), 2);
    let BaseInfo { name, len, checksum, .. } = base_files[0].clone();
    let name: PathBuf = name;
    assert!(name.ends_with("digits"));
    // This is the published check value of CRC-64/NVME.
    assert_eq!([len, checksum], [9u64, 0xae8b_1486_0a79_9888]);
    Ok(())
}

#[test]
fn info_has_lanes_and_knows_of_unfinished_appends() -> Result<()> {
    let archive = ssszip::compress(&FASTA.repeat(1000), &Options::new())?;
    let info = ssszip::info(&archive[..], &Options::new())?;
    let lanes: Vec<Option<&'static str>> = info.streams.iter().map(|stream| stream.lane).collect();
    assert!(lanes.iter().any(Option::is_some));
    let has_unfinished_append: bool = info.has_unfinished_append;
    assert!(!has_unfinished_append && info.bases.is_empty() && info.parity.is_none());
    Ok(())
}

#[test]
fn keep_going_skips_and_reports_what_cannot_be_read() -> Result<()> {
    let folder = Folder::new();
    let archive = folder.path("all.sssz");
    let inputs = [folder.path("missing.fa"), folder.write("a.fa", FASTA)];
    let refusal = ssszip::create(&archive, &inputs, &Options::new()).unwrap_err();
    assert_eq!(refusal.remedy(), Some(Remedy::KeepGoing));
    assert!(!archive.exists());

    let (sender, heard) = mpsc::channel::<String>();
    let options = Options::new().keep_going(true).observer(move |event| match event {
        Event::Unreadable(text) => sender.send(str::to_owned(text)).unwrap(),
        Event::Remedy(remedy) => {
            let _: Remedy = remedy;
        }
        Event::Progress { written, .. } => {
            let _: u64 = written;
        }
        _ => {}
    });
    assert_eq!(ssszip::create(&archive, &inputs, &options)?.files, 1);
    assert!(heard.try_iter().any(|text| text.contains("missing.fa")));
    assert_eq!(content_of(&archive, &Options::new())?, FASTA);
    Ok(())
}

/// `program.sh` covers standard input itself, which a test does not have to itself.
#[test]
fn the_name_for_standard_input_leaves_other_inputs_alone() -> Result<()> {
    let folder = Folder::new();
    let archive = folder.path("all.sssz");
    let options = Options::new().stdin_name("piped.fa").stdin_name(PathBuf::from("piped.fa"));
    ssszip::create(&archive, [folder.write("a.fa", FASTA)], &options)?;
    assert!(ssszip::Archive::open(&archive, &options)?.entries()[0].name.ends_with("a.fa"));
    Ok(())
}

#[test]
fn a_flag_cancels() {
    let folder = Folder::new();
    let flag = Arc::new(AtomicBool::new(true));
    let archive = folder.path("a.sssz");
    let options = Options::new().cancel_flag(Arc::clone(&flag));
    let error = ssszip::compress_file(folder.write("a.fa", FASTA), &archive, &options).unwrap_err();
    assert!(matches!(error.without_file(), Error::Cancelled));
    assert!(!archive.exists());

    let factorized = lz77::factorize(FASTA, &lz77::Options::new().cancel_flag(flag), |_| Ok(()));
    assert!(matches!(factorized, Err(Error::Cancelled)));
}

#[test]
fn a_window_beyond_the_memory_bound_says_what_it_needs() {
    let folder = Folder::new();
    // A zstd frame that asks for a window of 1 GiB, and holds one stored byte.
    let packed = folder.write("a.zst", b"\x28\xb5\x2f\xfd\x00\xa0\x09\x00\x00A");
    let options = Options::new().memory(32 << 20);
    let error = ssszip::create(folder.path("all.sssz"), [packed], &options).unwrap_err();
    let &Error::MemoryLimit { what, needed, .. } = error.without_file() else { panic!("{error}") };
    let (what, needed): (&'static str, u64) = (what, needed);
    assert!(!what.is_empty() && needed > 32 << 20);
    assert_eq!(error.remedy(), Some(Remedy::RaiseMemory));
}

#[test]
fn errors_have_remedies() {
    let folder = Folder::new();
    let source = folder.write("a.fa", FASTA);
    let taken = ssszip::compress_file(&source, folder.write("taken", b"x"), &Options::new());
    let Err(Error::File { remedy, .. }) = taken else { panic!("it has a file") };
    assert_eq!(remedy, Some(Remedy::Overwrite));

    let of_folder = ssszip::compress_file(folder.path(""), folder.path("a.sssz"), &Options::new());
    assert_eq!(of_folder.unwrap_err().remedy(), Some(Remedy::Create));
    assert_eq!(Error::OutputLimit(5).in_file("a").remedy(), Some(Remedy::RaiseMaxOutput));
    assert_eq!(Error::MissingBase(String::from("old")).remedy(), Some(Remedy::GiveBase));
    assert_eq!(Error::Cancelled.remedy(), None);
}
