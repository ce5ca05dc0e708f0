//! The commands `test`, `info` and `list`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::{Value, json};
use ssszip::__program::{printable, shown};
use ssszip::{Archive, Entry, Info, Options, Record, Result};

use crate::args::Common;
use crate::endpoints::{self, input_name};
use crate::report::{Reporter, ratio};

#[derive(Args)]
pub struct List {
    /// The archive
    archive: PathBuf,
    /// List FASTA records: name, length and file
    #[arg(long)]
    records: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    pub common: Common,
}

pub fn test(files: &[PathBuf], options: &Options, reporter: &Reporter) {
    for path in endpoints::or_standard(files) {
        let summary = endpoints::read_archive(path, |input| {
            ssszip::decompress_stream(input, io::sink(), options)
        });
        reporter.settle(summary.map(|summary| {
            reporter.summary(input_name(path), &format!("OK, {} bytes", summary.content_len))
        }));
    }
}

pub fn info(files: &[PathBuf], json: bool, options: &Options, reporter: &Reporter) {
    for path in endpoints::or_standard(files) {
        let show = |info: Info| {
            let write = if json { write_info_json } else { write_info };
            endpoints::to_stdout(|out| Ok(write(input_name(path), &info, out)?))
        };
        reporter.settle(
            endpoints::read_archive(path, |input| ssszip::info(input, options)).and_then(show),
        );
    }
}

fn write_info(path: &Path, info: &Info, out: &mut dyn Write) -> io::Result<()> {
    let Info {
        version, content_len, archive_len, members, frames, files, phrases, level, tau, ..
    } = *info;
    writeln!(out, "{}", shown(path))?;
    writeln!(out, "  content   {content_len} bytes")?;
    writeln!(out, "  archive   {archive_len} bytes, ratio {:.2}", ratio(content_len, archive_len))?;
    writeln!(out, "  settings  format {version}, level {level}, tau {tau}")?;
    writeln!(
        out,
        "  parts     members {members}, named files {files}, frames {frames}, phrases {phrases}"
    )?;
    writeln!(out, "  {:<15}{:<12}{:>14}{:>14}", "stream", "backend", "bytes", "stored")?;
    for stream in &info.streams {
        writeln!(
            out,
            "  {:<15}{:<12}{:>14}{:>14}",
            stream.name, stream.backend, stream.len, stream.stored_len
        )?;
    }
    Ok(())
}

fn write_info_json(path: &Path, info: &Info, out: &mut dyn Write) -> io::Result<()> {
    let streams = info.streams.iter().map(|stream| {
        json!({
            "name": stream.name,
            "backend": stream.backend,
            "size": stream.len,
            "compressed_size": stream.stored_len,
        })
    });
    let object = json!({
        "file": path.to_string_lossy(),
        "format_version": info.version,
        "original_size": info.content_len,
        "compressed_size": info.archive_len,
        "ratio": ratio(info.content_len, info.archive_len),
        "level": info.level,
        "tau": info.tau,
        "members": info.members,
        "files": info.files,
        "frames": info.frames,
        "phrases": info.phrases,
        "streams": streams.collect::<Value>(),
    });
    writeln!(out, "{object}")
}

pub fn list(list: &List, options: &Options) -> Result<()> {
    let mut archive = Archive::open(&list.archive, options)?;
    let entries = archive.entries().to_vec();
    let records = if list.records { Some(archive.records()?) } else { None };
    let write = if list.json { write_list_json } else { write_list };
    endpoints::to_stdout(|out| Ok(write(&entries, records, out)?))
}

fn write_list(
    entries: &[Entry],
    records: Option<&[Record]>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let Some(records) = records else {
        return entries
            .iter()
            .try_for_each(|entry| writeln!(out, "{}\t{}", shown(&entry.name), entry.len));
    };
    let write = |record: &Record| {
        writeln!(
            out,
            "{}\t{}\t{}",
            printable(&record.name),
            record.len,
            shown(&entries[record.entry].name)
        )
    };
    records.iter().try_for_each(write)
}

fn write_list_json(
    entries: &[Entry],
    records: Option<&[Record]>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let file = |entry: &Entry| {
        let name = entry.name.to_string_lossy();
        json!({"name": name, "offset": entry.offset, "size": entry.len})
    };
    let record = |record: &Record| {
        let (name, file) =
            (String::from_utf8_lossy(&record.name), entries[record.entry].name.to_string_lossy());
        json!({"name": name, "length": record.len, "file": file})
    };
    let mut object = json!({"files": entries.iter().map(file).collect::<Value>()});
    if let Some(records) = records {
        object["records"] = records.iter().map(record).collect();
    }
    // JSON allows these control characters as they are, but a terminal may act on them.
    let escape = |character: char| {
        if character.is_control() {
            format!("\\u{:04x}", u32::from(character))
        } else {
            character.into()
        }
    };
    writeln!(out, "{}", object.to_string().chars().map(escape).collect::<String>())
}
