//! The command `list`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};
use ssszip::{Archive, Entry, Options, Record, Result, printable};

use crate::common::Common;
use crate::endpoints;
use crate::report::shown;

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
