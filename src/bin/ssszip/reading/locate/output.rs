//! The forms in which `locate` prints what it finds. Each streams, however many hits there are.

use std::io::Write;
use std::path::Path;

use ssszip::__program::{Namesakes, printable};
use ssszip::{Archive, Entry, Error, Result, Search};

use crate::reading::bed::FILE_KEY;
use crate::report::shown;

const COLUMNS: &str = "file\trecord\tquery\tstrand\tstart\tend\tdifferences";

/// An output that takes whole lines, up to the limit of `--max-output`.
pub struct Bounded<'a> {
    out: &'a mut dyn Write,
    limit: Option<u64>,
    written: u64,
    /// The archive, which the error names.
    archive: &'a Path,
}

impl<'a> Bounded<'a> {
    pub fn new(out: &'a mut dyn Write, limit: Option<u64>, archive: &'a Path) -> Self {
        Self { out, limit, written: 0, archive }
    }

    fn print(&mut self, text: impl AsRef<[u8]>) -> Result<()> {
        self.written += text.as_ref().len() as u64;
        match self.limit {
            Some(limit) if self.written > limit => {
                Err(Error::OutputLimit(limit).in_file(self.archive))
            }
            _ => Ok(self.out.write_all(text.as_ref())?),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Table,
    Bed,
    Json,
}

impl Style {
    /// `name` as this style can hold it, with nothing in it that a terminal would act on.
    fn escaped(self, name: &[u8]) -> String {
        if self != Self::Json {
            return printable(name);
        }
        let quoted = serde_json::Value::from(String::from_utf8_lossy(name)).to_string();
        let escape = |character: char| match character.is_control() {
            true => format!("\\u{:04x}", u32::from(character)),
            false => character.into(),
        };
        quoted.chars().map(escape).collect()
    }
}

/// A name in its printed form, which is made anew only when the name changes.
#[derive(Default)]
struct LatestName(Option<(Vec<u8>, String)>);

impl LatestName {
    fn escaped(&mut self, name: &[u8], style: Style) -> &str {
        self.0.take_if(|(latest, _)| latest != name);
        &self.0.get_or_insert_with(|| (name.to_vec(), style.escaped(name))).1
    }
}

/// A line for each hit.
pub fn write_hits(
    archive: &Archive,
    search: &Search,
    chosen: Option<&[Entry]>,
    style: Style,
    shows_match: bool,
    out: &mut Bounded,
) -> Result<()> {
    match style {
        Style::Table if shows_match => out.print(format!("{COLUMNS}\tmatch\n"))?,
        Style::Table => out.print(format!("{COLUMNS}\n"))?,
        Style::Json => out.print("{\"hits\":[")?,
        Style::Bed => {}
    }
    let queries: Vec<_> =
        search.queries().iter().map(|query| style.escaped(query.name())).collect();
    let (mut file, mut record) = (LatestName::default(), LatestName::default());
    let mut line = String::new();
    let mut separator = "";
    // The search has listed the records by the first hit, so that these then cost little.
    let mut namesakes = None;
    archive.locate(search, chosen, |hit| {
        let file = file.escaped(hit.file.name.as_os_str().as_encoded_bytes(), style);
        let record = record.escaped(&hit.record.name, style);
        let query = queries[hit.query].as_str();
        let strand = if hit.is_reverse { "-" } else { "+" };
        // BED counts from 0, and the others from 1.
        let first = hit.bases.start + u64::from(style != Style::Bed);
        let mut digits = [itoa::Buffer::new(); 3];
        let [start, end, differences] = &mut digits;
        let (start, end) = (start.format(first), end.format(hit.bases.end));
        let differences = differences.format(hit.differences);
        let matched = shows_match.then(|| style.escaped(&hit.matched()));
        line.clear();
        // `write!` would take longer than finding the hit did.
        let mut add = |before: &str, value: &str| {
            line.push_str(before);
            line.push_str(value);
        };
        match style {
            Style::Bed => {
                let namesakes = match &namesakes {
                    Some(known) => known,
                    None => namesakes.insert(Namesakes::new(archive, chosen)?),
                };
                let suffix = namesakes.suffix(hit.record).unwrap_or_default();
                let name = [record, &suffix].concat();
                // A line that starts with the mark itself would be a comment.
                let unmarked = name.strip_prefix('#');
                add(unmarked.map_or("", |_| r"\x23"), unmarked.unwrap_or(&name));
                [start, end, query, differences, strand].iter().for_each(|cell| add("\t", cell));
                if namesakes.span_files {
                    add("\t", FILE_KEY);
                    add("", file);
                }
                line.push('\n');
            }
            Style::Table => {
                add("", file);
                let cells = [record, query, strand, start, end, differences];
                cells.into_iter().chain(matched.as_deref()).for_each(|cell| add("\t", cell));
                line.push('\n');
            }
            Style::Json => {
                add(separator, "\n{");
                add("\"file\":", file);
                add(",\"record\":", record);
                add(",\"query\":", query);
                add(",\"strand\":\"", strand);
                add("\",\"start\":", start);
                add(",\"end\":", end);
                add(",\"differences\":", differences);
                matched.iter().for_each(|matched| add(",\"match\":", matched));
                line.push('}');
                separator = ",";
            }
        }
        out.print(&line)
    })?;
    if style == Style::Json { out.print("]}\n") } else { Ok(()) }
}

/// The name of each file that has a hit.
pub fn write_files(
    archive: &Archive,
    search: &Search,
    chosen: Option<&[Entry]>,
    out: &mut Bounded,
) -> Result<()> {
    // The files at the latest offset. Hard links share one, and their hits take turns.
    let mut printed: Vec<Entry> = Vec::new();
    archive.locate(search, chosen, |hit| {
        printed.retain(|file| file.offset == hit.file.offset);
        if printed.contains(hit.file) {
            return Ok(());
        }
        printed.push(hit.file.clone());
        out.print(shown(&hit.file.name) + "\n")
    })
}

/// A row for each of `files`, which are in the order of the content, with a column for each query.
pub fn write_matrix(
    archive: &Archive,
    search: &Search,
    chosen: Option<&[Entry]>,
    files: &[&Entry],
    out: &mut Bounded,
) -> Result<()> {
    let names = search.queries().iter().map(|query| printable(query.name()));
    out.print(row("file".into(), names))?;
    // Each group is a file with its hard links, which all have the same hits.
    let groups = files.chunk_by(|one, next| (one.offset, one.len) == (next.offset, next.len));
    let mut unprinted = groups.peekable();
    // The counts of the first group that is not printed yet.
    let mut counts = vec![0u64; search.queries().len()];
    let mut print = |group: &[&Entry], counts: &mut [u64]| -> Result<()> {
        for file in group {
            out.print(row(shown(&file.name), counts.iter().map(u64::to_string)))?;
        }
        counts.fill(0);
        Ok(())
    };
    archive.locate(search, chosen, |hit| {
        let is_passed = |group: &&[&Entry]| group[0].offset < hit.file.offset || group[0].len == 0;
        while let Some(passed) = unprinted.next_if(is_passed) {
            print(passed, &mut counts)?;
        }
        counts[hit.query] += u64::from(unprinted.peek().is_some_and(|group| group[0] == hit.file));
        Ok(())
    })?;
    unprinted.try_for_each(|group| print(group, &mut counts))
}

fn row(first: String, cells: impl Iterator<Item = String>) -> String {
    cells.fold(first, |row, cell| row + "\t" + &cell) + "\n"
}
