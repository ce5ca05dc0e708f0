//! The command `alz`: that tool's flags, file names and closing line.

use std::io::Read;
use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use ssszip::{AlzLayout, AlzSummary, Options, Result};

use crate::peak::peak_memory;
use crate::suffixes::with_suffix;
use crate::{endpoints, sizes};

#[derive(Args)]
pub struct Alz {
    /// The input
    file: PathBuf,
    /// The output, which is overwritten [default: FILE.alz, or FILE.dec with -d]
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Decode
    #[arg(short, long)]
    decompress: bool,
    /// Sample about one position in 2^N
    #[arg(short, long, value_name = "N", default_value_t = 4)]
    sampling: u32,
    /// Accepted and ignored: the fingerprint window follows from -s
    #[arg(short, long, value_name = "SIZE", value_parser = sizes::decimal)]
    len: Option<u64>,
    /// Read only this many bytes
    #[arg(short, long, value_name = "SIZE", value_parser = sizes::decimal)]
    prefix: Option<u64>,
    /// Bound the heap, to no less than 32Mi; 0 means what is available
    #[arg(short, long, value_name = "SIZE", value_parser = sizes::decimal, default_value = "0")]
    window: u64,
    /// Write literals in runs
    #[arg(long)]
    collapse_gaps: bool,
}

pub fn run(alz: &Alz) -> Result<()> {
    let started = Instant::now();
    let output = alz
        .out
        .clone()
        .unwrap_or_else(|| with_suffix(&alz.file, if alz.decompress { ".dec" } else { ".alz" }));
    endpoints::check_apart(&alz.file, &output)?;
    let threads = std::env::var("OMP_NUM_THREADS")
        .ok()
        .and_then(|list| sizes::threads(list.split(',').next()?.trim()).ok());
    // Two positions in τ are sampled.
    let mut options = Options::new()
        .overwrite(true)
        .threads(threads.unwrap_or(0))
        .tau(2 << alz.sampling.clamp(2, 15));
    if alz.window > 0 {
        options = options.memory(alz.window.max(sizes::MIN_MEMORY));
    }
    let options = &endpoints::spill_beside(options, &output, None);
    if alz.decompress {
        return endpoints::read(&alz.file, |from| {
            endpoints::write_plain(&output, options, |to| {
                ssszip::decompress_stream(from, to, options).map(drop)
            })
        });
    }
    let layout = if alz.collapse_gaps { AlzLayout::Collapsed } else { AlzLayout::Plain };
    let AlzSummary { content_len, archive_len, phrases, .. } =
        endpoints::read(&alz.file, |from| {
            let from = from.take(alz.prefix.unwrap_or(u64::MAX));
            endpoints::write(&output, options, |to| ssszip::compress_alz(from, to, layout, options))
        })?;
    let line = format!(
        "n={content_len}, z={phrases}, nout={archive_len}, t={}, m={}",
        started.elapsed().as_millis(),
        peak_memory()
    );
    endpoints::print_beside(&output, &line)
}
