//! The flag `--match`, which chooses records by their whole header.

use regex::Regex;
use ssszip::{Archive, Entry, Record, Result};

pub type Records<'a> = Box<dyn Iterator<Item = Result<Record>> + 'a>;

/// The records of `files`, or of all for `None`, whose header one of `patterns` matches. Without
/// patterns, that is all of them.
pub fn records<'a>(
    archive: &'a Archive,
    files: Option<&[Entry]>,
    patterns: &'a [Regex],
) -> Result<Records<'a>> {
    let all: Box<dyn Iterator<Item = Record>> = match files {
        Some(files) => Box::new(archive.records_in(files)?),
        None => Box::new(archive.iter_records()?),
    };
    if patterns.is_empty() {
        return Ok(Box::new(all.map(Ok)));
    }
    let if_matching = |(record, header): (Record, Vec<u8>)| {
        // A byte of an old encoding becomes one character, so that `.` matches it.
        let header = String::from_utf8_lossy(&header);
        patterns.iter().any(|pattern| pattern.is_match(&header)).then_some(record)
    };
    Ok(Box::new(
        archive.with_headers(all).filter_map(move |found| found.map(if_matching).transpose()),
    ))
}
