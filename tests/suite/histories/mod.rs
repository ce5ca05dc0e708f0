//! Random histories of an archive, in which the features meet as no single test has them.
//!
//! Each history follows from its seed, which a failure prints along with the steps so far. By
//! default a few run. `SSSZIP_HISTORIES=500` asks for the seeds below 500, and
//! `SSSZIP_HISTORIES=77..78` for those of a range.

mod changes;
mod copies;
mod history;

use std::ops::Range;

pub fn seeds(default_count: u64) -> Range<u64> {
    let Ok(setting) = std::env::var("SSSZIP_HISTORIES") else { return 0..default_count };
    let (start, end) = setting.split_once("..").unwrap_or(("0", &setting));
    let number = |text: &str| text.parse().expect("SSSZIP_HISTORIES is a count or a range");
    number(start)..number(end)
}
