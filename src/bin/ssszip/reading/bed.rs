//! The intervals of a BED file.

use std::ops::Range;
use std::path::Path;

use ssszip::__program::printable;
use ssszip::{Error, Result};

use super::bed_columns::{Columns, STRAND, split};
use crate::tables::{is_empty_row, whole_number};
use crate::{endpoints, lists};

#[derive(Debug, PartialEq, Eq)]
pub struct Interval {
    pub name: Vec<u8>,
    /// Counted from 0, and half open.
    pub bases: Range<u64>,
    pub is_reverse: bool,
}

pub fn read(path: &Path) -> Result<Vec<Interval>> {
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
        parse(&cells).map_err(|fault| refusal(line, fault))
    };
    rows[usize::from(titled.is_some())..].iter().map(parse_row).collect()
}

fn is_heading(line: &[u8]) -> bool {
    let text = line.trim_ascii_start();
    let text = text.strip_prefix(b"\"").unwrap_or(text);
    let first_word = text.split(u8::is_ascii_whitespace).next().unwrap_or_default();
    text.starts_with(b"#")
        || is_empty_row(line)
        || matches!(first_word, b"track" | b"browser") && parse(&split(line)).is_err()
}

fn parse(columns: &[&[u8]]) -> Result<Interval, &'static str> {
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
    Ok(Interval { name: name.to_vec(), bases: start..end, is_reverse })
}
