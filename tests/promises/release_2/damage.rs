//! Parity, repair and salvage.

use std::fs;
use std::io::Write;
use std::path::PathBuf;

use ssszip::{Loss, Options, ParityInfo, Prognosis, Remedy, Repaired, Result, Salvaged};

use super::{Folder, MORE_FASTA, content_of, noise, stored_name};
use crate::FASTA;

fn with_zeros(archive: &[u8], start: usize, len: usize) -> Vec<u8> {
    let mut damaged = archive.to_vec();
    damaged[start..start + len].fill(0);
    damaged
}

#[test]
fn parity_mends_the_burst_that_info_names() -> Result<()> {
    let (folder, options) = (Folder::new(), Options::new());
    let archive = ssszip::compress(&noise(20_000, 1), &Options::new().level(1).protect(10u8))?;
    let parity: Option<ParityInfo> = ssszip::info(&archive[..], &options)?.parity;
    let ParityInfo { percent, stored_len, longest_burst, .. } = parity.unwrap();
    assert_eq!(percent, 10u8);
    assert!((1600u64..stored_len).contains(&longest_burst));

    let damaged = folder.write("damaged", &with_zeros(&archive, 1000, longest_burst as usize));
    let prognosis: Option<Prognosis> = ssszip::prognosis(&damaged, &options)?;
    assert_eq!(prognosis, Some(Prognosis::Mendable));
    let mended = folder.path("mended");
    let repaired: Repaired = ssszip::repair([&damaged], &mended, &options)?;
    let Repaired { archive_len, mended_len, .. } = repaired;
    assert_eq!(archive_len, archive.len() as u64);
    assert!((1..=longest_burst).contains(&mended_len));
    assert!(fs::read(&mended)? == archive);
    assert_eq!(ssszip::prognosis(mended, &options)?, None);
    Ok(())
}

#[test]
fn parity_can_be_added_later() -> Result<()> {
    let (folder, options) = (Folder::new(), Options::new());
    let archive = folder.write("a.sssz", &ssszip::compress(FASTA, &options)?);
    let len: u64 = ssszip::protect(&archive, 20u8, &options)?;
    assert_eq!(len, archive.metadata()?.len());
    assert_eq!(ssszip::info(fs::File::open(&archive)?, &options)?.parity.unwrap().percent, 20);
    assert_eq!(content_of(&archive, &options)?, FASTA);
    assert!(ssszip::protect(archive.as_path(), 101, &options).is_err());
    Ok(())
}

#[test]
fn two_copies_mend_what_one_cannot() -> Result<()> {
    let (folder, options) = (Folder::new(), Options::new());
    let archive = ssszip::compress(&noise(20_000, 1), &Options::new().level(1))?;
    let first = folder.write("first", &with_zeros(&archive, 3000, 500));
    let second = folder.write("second", &with_zeros(&archive, 9000, 500));
    let mended = folder.path("mended");

    let prognosis = ssszip::prognosis(&first, &options)?;
    assert!(matches!(prognosis, Some(Prognosis::Unmendable | Prognosis::Uncertain)));
    let refusal = ssszip::repair([&first], &mended, &options).unwrap_err();
    assert_eq!(refusal.remedy(), Some(Remedy::Salvage));
    assert!(!mended.exists());

    ssszip::repair(vec![first, second], mended.as_path(), &options)?;
    assert!(fs::read(&mended)? == archive);
    Ok(())
}

#[test]
fn salvage_of_a_sound_archive_loses_nothing() -> Result<()> {
    let (folder, options) = (Folder::new(), Options::new());
    let archive = folder.path("all.sssz");
    let inputs = [folder.write("a.fa", FASTA), folder.write("b.fa", MORE_FASTA)];
    ssszip::create(&archive, &inputs, &options)?;

    let mut content = Vec::new();
    let output: &mut dyn Write = &mut content;
    let names: &[PathBuf] = &[stored_name(&inputs[1])];
    let salvaged: Salvaged = ssszip::salvage_to_stream(&archive, Some(names), output, &options)?;
    assert_eq!(content, MORE_FASTA);
    let Salvaged {
        is_damaged, whole_files, content_len, losses, nameless, has_unknown_losses, ..
    } = salvaged;
    assert_eq!([is_damaged, has_unknown_losses], [false, false]);
    assert_eq!([whole_files, content_len], [1u64, 10]);
    assert_eq!((losses, nameless), (Vec::<Loss>::new(), Vec::<PathBuf>::new()));
    Ok(())
}

#[test]
fn salvage_restores_the_sound_file_and_lists_the_loss() -> Result<()> {
    let (folder, options) = (Folder::new(), Options::new().level(1));
    let archive = folder.path("all.sssz");
    let [sound, hit] = [folder.write("a.fa", FASTA), folder.write("noise", &noise(20_000, 1))];
    ssszip::create(&archive, [&sound], &options)?;
    ssszip::append(&archive, [&hit], &options)?;
    let damaged = folder.write("damaged", &with_zeros(&fs::read(&archive)?, 10_000, 500));

    let out = folder.path("out");
    let salvaged: Salvaged = ssszip::salvage_to_folder(&damaged, None, &out, &options)?;
    assert!(salvaged.is_damaged);
    assert_eq!(salvaged.whole_files, 1);
    assert_eq!(fs::read(out.join(stored_name(&sound)))?, FASTA);
    assert!(!out.join(stored_name(&hit)).exists());

    let Loss { file, offset, len, record, .. } = salvaged.losses[0].clone();
    let (file, offset, len): (PathBuf, u64, Option<u64>) = (file, offset, len);
    assert_eq!(file, stored_name(&hit));
    assert!(len.is_some_and(|len| len > 0 && offset + len <= 20_000));
    assert_eq!(record, None::<Vec<u8>>);
    Ok(())
}
