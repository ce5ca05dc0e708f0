//! The intervals of a BED file.

use std::ops::Range;
use std::path::Path;

use ssszip::__program::printable;
use ssszip::{Error, Result};

use crate::{endpoints, lists};

/// The column of the strand, counted from 0.
const STRAND: usize = 5;

#[derive(Debug, PartialEq, Eq)]
pub struct Interval {
    pub name: Vec<u8>,
    /// Counted from 0, and half open.
    pub bases: Range<u64>,
    pub is_reverse: bool,
}

pub fn read(path: &Path) -> Result<Vec<Interval>> {
    let lines = lists::read_lines(path)?;
    let parse_row = |line: &Vec<u8>| {
        parse(line).map_err(|fault| {
            let refusal = format!("the line \"{}\" {fault}", printable(line));
            Error::Invalid(refusal).in_file(endpoints::input_name(path))
        })
    };
    lines.iter().filter(|line| !is_heading(line)).map(parse_row).collect()
}

fn is_heading(line: &[u8]) -> bool {
    let first_word = line.split(u8::is_ascii_whitespace).next().unwrap_or_default();
    line.starts_with(b"#") || matches!(first_word, b"track" | b"browser") && parse(line).is_err()
}

fn parse(line: &[u8]) -> Result<Interval, &'static str> {
    // Between tabs, a column may hold blanks.
    let columns: Vec<_> = match line.contains(&b'\t') {
        true => line.split(|&byte| byte == b'\t').map(<[u8]>::trim_ascii).collect(),
        false => line.split(|&byte| byte == b' ').filter(|column| !column.is_empty()).collect(),
    };
    let [name, start, end, ..] = columns[..] else { return Err("has fewer than three columns") };
    let number = |digits| str::from_utf8(digits).ok()?.parse::<u64>().ok();
    let (start, end) = number(start).zip(number(end)).ok_or("has a position that is no number")?;
    if start > end {
        return Err("ends before it starts");
    }
    let is_reverse = match columns.get(STRAND).copied() {
        Some(b"-") => true,
        None | Some(b"+" | b"." | b"") => false,
        Some(_) => return Err("has no strand in its sixth column"),
    };
    Ok(Interval { name: name.to_vec(), bases: start..end, is_reverse })
}
