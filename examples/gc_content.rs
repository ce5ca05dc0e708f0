//! Prints the length and GC content of each FASTA record in an archive, parsed by needletail.
//!
//!     cargo run --release --example gc_content genomes.fa.sssz

use std::error::Error;
use std::fs::File;
use std::io::{Write, stdout};

use ssszip::{Decompressor, Options};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: gc_content ARCHIVE")?;
    let content = Decompressor::new(File::open(path)?, &Options::new())?;
    let mut records = needletail::parse_fastx_reader(content)?;
    let mut out = stdout().lock();
    while let Some(record) = records.next() {
        let record = record?;
        let bases = record.seq();
        let gc_count = bases.iter().filter(|base| b"GCgc".contains(base)).count();
        let gc_percent = 100.0 * gc_count as f64 / bases.len().max(1) as f64;
        writeln!(out, "{}\t{}\t{gc_percent:.1}%", record.id().escape_ascii(), bases.len())?;
    }
    Ok(())
}
