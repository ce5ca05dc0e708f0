//! The command `list`.

use std::collections::HashSet;
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;
use regex::Regex;
use serde_json::{Value, json};
use ssszip::__program::printable;
use ssszip::{Archive, Entry, Options, Record, Result};

use super::matching;
use crate::common::Common;
use crate::endpoints;
use crate::report::shown;

#[derive(Args)]
pub struct List {
    /// The archive, or its URL
    archive: PathBuf,
    /// List sequence records: name, length, file, and in a tar file the member
    #[arg(long)]
    records: bool,
    /// List only the records whose whole header matches this regular expression; may be repeated
    #[arg(long = "match", value_name = "REGEX", requires = "records")]
    patterns: Vec<Regex>,
    /// List the members of tar files: name, length and file
    #[arg(long)]
    members: bool,
    /// List only this stored file, tar member, folder or pattern; may be repeated
    #[arg(long, value_name = "NAME")]
    file: Vec<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    pub common: Common,
}

/// What is to be printed.
struct Listing<'a> {
    entries: &'a [Entry],
    /// The entries, or what `--file` has chosen.
    files: &'a [Entry],
    members: Option<Vec<&'a Entry>>,
    records: Option<Box<dyn Iterator<Item = Result<RecordRow>> + 'a>>,
}

/// A record, and the tar member under which it is listed.
type RecordRow = (Record, Option<Entry>);

pub fn list(list: &List, options: &Options) -> Result<()> {
    let archive = Archive::open(&list.archive, options)?;
    let chosen = (!list.file.is_empty()).then(|| archive.find_files(&list.file)).transpose()?;
    let members = list.members.then(|| archive.tar_members()).transpose()?;
    let records = || matching::records(&archive, chosen.as_deref(), &list.patterns);
    let records = list.records.then(records).transpose()?;
    let choice = Choice::of(chosen.as_deref());
    let is_chosen = |member: &&Entry| choice.takes(member, tar_of(archive.entries(), member));
    let listing = Listing {
        entries: archive.entries(),
        files: chosen.as_deref().unwrap_or(archive.entries()),
        members: members.map(|members| members.iter().filter(is_chosen).collect()),
        records: records.map(|records| {
            Box::new(records.flat_map(|record| rows_of(record, &archive, &choice))) as _
        }),
    };
    endpoints::to_stdout(|out| if list.json { listing.write_json(out) } else { listing.write(out) })
}

/// One row for `record`, or one for each chosen tar member that holds it.
fn rows_of(record: Result<Record>, archive: &Archive, choice: &Choice) -> Vec<Result<RecordRow>> {
    let record = match record {
        Ok(record) => record,
        Err(error) => return vec![Err(error)],
    };
    let tar = &archive.entries()[record.entry];
    match archive.tar_members_of(&record) {
        Err(error) => vec![Err(error)],
        Ok(members) if members.is_empty() => vec![Ok((record, None))],
        Ok(members) => {
            let chosen = members.into_iter().filter(|member| choice.takes(member, tar));
            chosen.map(|member| Ok((record.clone(), Some(member)))).collect()
        }
    }
}

/// The files and tar members that `--file` has chosen, by their places and names.
struct Choice<'a>(Option<HashSet<(u64, &'a Path)>>);

impl<'a> Choice<'a> {
    fn of(chosen: Option<&'a [Entry]>) -> Self {
        Self(chosen.map(|files| files.iter().map(|file| (file.offset, &*file.name)).collect()))
    }

    /// Whether `member` is chosen, by itself or with its `tar` file.
    fn takes(&self, member: &Entry, tar: &Entry) -> bool {
        let Some(chosen) = &self.0 else { return true };
        [member, tar].iter().any(|file| chosen.contains(&(file.offset, &*file.name)))
    }
}

fn tar_of<'a>(entries: &'a [Entry], member: &Entry) -> &'a Entry {
    &entries[entries.partition_point(|entry| entry.offset < member.offset) - 1]
}

impl Listing<'_> {
    fn write(mut self, out: &mut dyn Write) -> Result<()> {
        if self.members.is_none() && self.records.is_none() {
            for file in self.files {
                writeln!(out, "{}\t{}", shown(&file.name), file.len)?;
            }
        }
        for member in self.members.iter().flatten() {
            let tar = shown(&tar_of(self.entries, member).name);
            writeln!(out, "{}\t{}\t{tar}", shown(&member.name), member.len)?;
        }
        for row in self.records.take().into_iter().flatten() {
            let (record, member) = row?;
            let member =
                member.map_or_else(String::new, |member| format!("\t{}", shown(&member.name)));
            let file = shown(&self.entries[record.entry].name);
            writeln!(out, "{}\t{}\t{file}{member}", printable(&record.name), record.len)?;
        }
        Ok(())
    }

    /// Writes one value at a time, since all at once may not fit the memory bound.
    fn write_json(mut self, out: &mut dyn Write) -> Result<()> {
        let file = |entry: &Entry| {
            let name = entry.name.to_string_lossy();
            json!({"name": name, "offset": entry.offset, "size": entry.len})
        };
        write_array("{\"files\":", self.files.iter().map(file).map(Ok), out)?;
        if let Some(members) = &self.members {
            let member = |member: &&Entry| {
                let mut object = file(member);
                object["file"] = tar_of(self.entries, member).name.to_string_lossy().into();
                object
            };
            write_array(",\"members\":", members.iter().map(member).map(Ok), out)?;
        }
        if let Some(records) = self.records.take() {
            let record = |(record, member): RecordRow| {
                let name = String::from_utf8_lossy(&record.name);
                let file = self.entries[record.entry].name.to_string_lossy();
                let mut object = json!({"name": name, "length": record.len, "file": file});
                if let Some(accession) = &record.accession {
                    object["accession"] = String::from_utf8_lossy(accession).into();
                }
                if let Some(member) = member {
                    object["member"] = member.name.to_string_lossy().into();
                }
                object
            };
            write_array(",\"records\":", records.map(|row| row.map(record)), out)?;
        }
        Ok(writeln!(out, "}}")?)
    }
}

fn write_array(
    opening: &str,
    values: impl Iterator<Item = Result<Value>>,
    out: &mut dyn Write,
) -> Result<()> {
    write!(out, "{opening}[")?;
    for (number, value) in values.enumerate() {
        let mut text = String::from(if number == 0 { "" } else { "," });
        for character in value?.to_string().chars() {
            // JSON allows some control characters as they are, but a terminal may act on them.
            match character.is_control() {
                true => text += &format!("\\u{:04x}", u32::from(character)),
                false => text.push(character),
            }
        }
        out.write_all(text.as_bytes())?;
    }
    Ok(write!(out, "]")?)
}
