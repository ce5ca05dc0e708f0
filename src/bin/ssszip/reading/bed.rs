//! The intervals of a BED file.

use std::ffi::OsStr;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use ssszip::__program::printable;
use ssszip::{Error, Result};

use super::bed_columns::{Columns, STRAND, split};
use crate::report::shown;
use crate::tables::{is_empty_row, whole_number};
use crate::{endpoints, lists};

/// The column of the name, counted from 0.
const NAME: usize = 3;
/// The column behind those of BED6. With [`FILE_KEY`] before it, it names the record's file.
const FILE: usize = 6;
pub const FILE_KEY: &str = "file=";
/// The column of the number of blocks. Their sizes and their starts follow.
const BLOCK_COUNT: usize = 9;

#[derive(Debug, PartialEq, Eq)]
pub struct Interval {
    pub name: Vec<u8>,
    /// The file that has the record, if the line says that.
    pub file: Option<PathBuf>,
    /// Counted from 0, and half open.
    pub bases: Range<u64>,
    pub is_reverse: bool,
    /// What the line calls the interval, which may be nothing.
    pub own_name: Vec<u8>,
    /// The ranges of bases that are to be joined.
    pub blocks: Vec<Range<u64>>,
}

impl Interval {
    /// Its header as samtools has it, or `with_own_name` as `bedtools getfasta -name` has it.
    pub fn label(&self, with_own_name: bool) -> Vec<u8> {
        let Range { start, end } = self.bases;
        let file = self.file.iter().map(|file| shown(file).into_bytes());
        let record = Vec::from_iter(file.chain([self.name.clone()])).join(&b':');
        if with_own_name {
            return [&self.own_name, &b"::"[..], &record, format!(":{start}-{end}").as_bytes()]
                .concat();
        }
        [&record, format!(":{}-{end}", start.saturating_add(1)).as_bytes()].concat()
    }
}

/// The intervals in `path`. Each is one block, unless it is to be `split_up` into those of BED12.
pub fn read(path: &Path, split_up: bool) -> Result<Vec<Interval>> {
    let refusal = |line: &[u8], fault: &str| {
        let refusal = format!("the line \"{}\" {fault}", printable(line));
        Error::Invalid(refusal).in_file(endpoints::input_name(path))
    };
    let lines = lists::read_lines(path)?;
    let rows: Vec<_> = lines.iter().map(Vec::as_slice).filter(|line| !is_heading(line)).collect();
    let Some(first) = rows.first() else { return Ok(Vec::new()) };
    let titled = Columns::of(first, rows.get(1).copied()).map_err(|fault| refusal(first, fault))?;
    let parse_row = |line: &&[u8]| {
        let mut cells = split(line);
        if let Some(columns) = &titled {
            cells = columns.arrange(&cells);
        }
        parse(&cells, split_up).map_err(|fault| refusal(line, fault))
    };
    rows[usize::from(titled.is_some())..].iter().map(parse_row).collect()
}

fn is_heading(line: &[u8]) -> bool {
    let text = line.trim_ascii_start();
    let text = text.strip_prefix(b"\"").unwrap_or(text);
    let first_word = text.split(u8::is_ascii_whitespace).next().unwrap_or_default();
    text.starts_with(b"#")
        || is_empty_row(line)
        || matches!(first_word, b"track" | b"browser") && parse(&split(line), false).is_err()
}

fn parse(columns: &[&[u8]], split_up: bool) -> Result<Interval, &'static str> {
    let [name, start, end, ..] = columns[..] else { return Err("has fewer than three columns") };
    let (start, end) = (whole_number(start)?, whole_number(end)?);
    if start > end {
        return Err("ends before it starts");
    }
    let is_reverse = match columns.get(STRAND).copied() {
        Some(b"-") => true,
        None | Some(b"+" | b"." | b"*" | b"" | b"NA") => false,
        Some(_) => return Err("has no strand in its sixth column"),
    };
    let own_name = columns.get(NAME).copied().unwrap_or_default().to_vec();
    let bases = start..end;
    let blocks = match columns.get(BLOCK_COUNT..).filter(|_| split_up) {
        Some([count, lists @ ..]) => blocks_of(&bases, count, lists)?,
        _ => vec![bases.clone()],
    };
    let file = columns.get(FILE).and_then(|cell| cell.strip_prefix(FILE_KEY.as_bytes()));
    let file = file.map(|name| OsStr::from_bytes(name).into());
    Ok(Interval { name: name.to_vec(), file, bases, is_reverse, own_name, blocks })
}

/// The blocks whose sizes and starts are in `lists`. The starts count from that of `whole`.
fn blocks_of(
    whole: &Range<u64>,
    count: &[u8],
    lists: &[&[u8]],
) -> Result<Vec<Range<u64>>, &'static str> {
    let numbers = |column: usize| -> Result<Vec<u64>, &'static str> {
        let items = lists.get(column).copied().unwrap_or_default().split(|&byte| byte == b',');
        let items = items.map(<[u8]>::trim_ascii).filter(|item| !item.is_empty());
        items.map(whole_number).collect()
    };
    let (count, sizes, starts) = (whole_number(count)?, numbers(0)?, numbers(1)?);
    if count == 0 {
        return Err("has no blocks");
    } else if [sizes.len() as u64, starts.len() as u64] != [count; 2] {
        return Err("does not have as many sizes and starts as blocks");
    }
    let block = |(offset, size): (u64, u64)| {
        let start = whole.start.checked_add(offset)?;
        Some(start..start.checked_add(size).filter(|&end| end <= whole.end)?)
    };
    let blocks: Option<_> = starts.into_iter().zip(sizes).map(block).collect();
    blocks.ok_or("has a block that reaches past its end")
}
