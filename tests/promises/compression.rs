//! Compressing one input, and every option.

use std::fs;
use std::path::PathBuf;
use std::sync::mpsc;
use std::time::Duration;

use ssszip::{
    AlzLayout, AlzSummary, Backend, Error, Event, Format, Info, Options, Result, StreamInfo,
    Summary,
};

use crate::FASTA;

#[test]
fn slices_and_streams() -> Result<()> {
    let options = Options::new();
    let archive: Vec<u8> = ssszip::compress(FASTA, &options)?;
    let content: Vec<u8> = ssszip::decompress(&archive, &Options::default())?;
    assert_eq!(content, FASTA);

    // A borrowed reader and a writer that is not `Send` will do.
    let mut archive = Vec::new();
    let output: &mut dyn std::io::Write = &mut archive;
    let input: &mut dyn std::io::Read = &mut &*content;
    let written: Summary = ssszip::compress_stream(input, output, &options)?;
    let Summary { content_len, archive_len, .. } = written;
    assert_eq!([content_len, archive_len], [FASTA.len() as u64, archive.len() as u64]);

    let mut restored = Vec::new();
    let output: &mut dyn std::io::Write = &mut restored;
    let input: &mut dyn std::io::Read = &mut &*archive;
    assert_eq!(ssszip::decompress_stream(input, output, &options)?, written);
    assert_eq!(restored, FASTA);
    assert_eq!(ssszip::decompress(&archive.repeat(2), &options)?, FASTA.repeat(2));
    Ok(())
}

#[test]
fn files() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let source = folder.path().join("a.fa");
    let archive = folder.path().join("a.fa.sssz");
    fs::write(&source, FASTA)?;

    let written: Summary = ssszip::compress_file(&source, &archive, &Options::new().verify(true))?;
    assert_eq!(written.archive_len, archive.metadata()?.len());
    assert!(source.exists());
    assert!(ssszip::compress_file(&source, &archive, &Options::new()).is_err());

    let moving = Options::new().overwrite(true).remove_source(true);
    ssszip::compress_file(source.as_path(), archive.to_str().unwrap(), &moving)?;
    assert!(!source.exists());
    let restored: Summary = ssszip::decompress_file(&archive, &source, &moving)?;
    assert_eq!(restored.content_len, FASTA.len() as u64);
    assert_eq!(fs::read(&source)?, FASTA);
    assert!(!archive.exists());
    Ok(())
}

#[test]
fn every_setting_gives_the_content_back() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let new = Options::new;
    let mut settings = vec![
        new().tau(8usize),
        new().tau(65_536),
        new().threads(0usize),
        new().threads(3),
        new().memory(32u64 << 20).temp_dir(folder.path()),
        new().temp_dir(PathBuf::from(folder.path())),
        new().max_output(FASTA.len() as u64),
    ];
    settings.extend((1..=9u32).map(|level| new().level(level)));
    let backends = [Backend::Auto, Backend::Bwt, Backend::Zstd, Backend::None];
    settings.extend(backends.map(|backend| new().backend(backend)));
    let formats = [Format::Auto, Format::Fasta, Format::Raw];
    settings.extend(formats.map(|format| new().format(format)));
    for options in &settings {
        assert_eq!(ssszip::decompress(&ssszip::compress(FASTA, options)?, options)?, FASTA);
    }

    match ssszip::compress(FASTA, &new().backend(Backend::Bsc)) {
        Ok(archive) => assert_eq!(ssszip::decompress(&archive, &new())?, FASTA),
        Err(error) => assert!(matches!(error, Error::Unsupported(_))),
    }
    assert_eq!(Backend::default(), Backend::Auto);
    assert_eq!(Format::default(), Format::Auto);
    Ok(())
}

#[test]
fn an_observer_hears_of_the_work() -> Result<()> {
    let (sender, heard) = mpsc::channel();
    let options = Options::new().observer(move |event: Event<'_>| {
        let text: &str = match event {
            Event::Progress { stage, done, total, .. } => {
                let (_, _): (u64, Option<u64>) = (done, total);
                stage
            }
            Event::Finished { stage, time, .. } => {
                let _: Duration = time;
                stage
            }
            Event::Detail(text) | Event::Notice(text) => text,
            _ => return,
        };
        sender.send(text.to_owned()).unwrap();
    });
    ssszip::compress(FASTA, &options)?;
    assert!(heard.try_iter().any(|text| !text.is_empty()));
    Ok(())
}

#[test]
fn info() -> Result<()> {
    let options = Options::new().level(3).tau(64);
    let archive = ssszip::compress(&FASTA.repeat(1000), &options)?;
    let info: Info = ssszip::info(&archive[..], &options)?;
    assert_eq!([info.content_len, info.archive_len], [36_000u64, archive.len() as u64]);
    assert_eq!([info.members, info.files, info.level, info.tau], [1u64, 0, 3, 64]);
    assert!([info.version, info.frames, info.phrases].iter().all(|&count: &u64| count >= 1));

    let streams: Vec<StreamInfo> = info.streams;
    assert!(!streams.is_empty());
    for StreamInfo { name, backend, len, stored_len, .. } in streams {
        let words: [&'static str; 2] = [name, backend];
        let sizes: [u64; 2] = [len, stored_len];
        assert!(!words.contains(&""));
        assert!(sizes[1] < info.archive_len);
    }
    assert_eq!(Info::default().content_len, 0);
    Ok(())
}

#[test]
fn the_format_of_alz() -> Result<()> {
    let options = Options::new();
    for layout in [AlzLayout::Plain, AlzLayout::Collapsed] {
        let mut alz = Vec::new();
        let summary: AlzSummary = ssszip::compress_alz(FASTA, &mut alz, layout, &options)?;
        let AlzSummary { content_len, archive_len, phrases, .. } = summary;
        assert_eq!([content_len, archive_len], [FASTA.len() as u64, alz.len() as u64]);
        assert!((1..=content_len).contains(&phrases));
        assert_eq!(ssszip::decompress(&alz, &options)?, FASTA);
    }
    Ok(())
}
