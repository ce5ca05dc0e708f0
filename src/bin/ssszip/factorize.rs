//! The commands `factorize` and `expand`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::{Args, ValueEnum};
use ssszip::lz77::{self, Phrase};
use ssszip::{Options, Result};

use crate::common::Common;
use crate::peak::peak_memory;
use crate::{endpoints, sizes};

#[derive(Args)]
pub struct Factorize {
    /// The text, taken as raw bytes; - means standard input
    #[arg(default_value = "-")]
    file: PathBuf,
    /// The algorithm
    #[arg(long, default_value = "approx")]
    mode: ModeName,
    /// Write the phrases to this file; - means standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The form of the phrases
    #[arg(long, value_name = "FORM", default_value = "binary")]
    output_format: OutputFormat,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// Make the exact mode smaller and slower
    #[arg(long)]
    low_memory: bool,
    /// Sample about 2 in N positions [default: 512]
    #[arg(long, value_name = "N", value_parser = sizes::tau)]
    tau: Option<usize>,
    /// Use N threads [default: all cores]
    #[arg(short = 'T', short_alias = 't', long, value_name = "N", value_parser = sizes::threads)]
    threads: Option<usize>,
    /// Overwrite OUT
    #[arg(short, long)]
    force: bool,
    /// Print nothing but errors, and the JSON object if asked for
    #[arg(short, long)]
    quiet: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum ModeName {
    /// Near the fewest phrases, fast and in little more than the text's size
    Approx,
    /// The fewest phrases, in small space
    Exact,
    /// The fewest phrases, from a suffix array: best for text with few repeats
    Sa,
}

#[derive(Clone, Copy, ValueEnum)]
enum OutputFormat {
    /// Source and length, 64-bit little-endian; a literal is its byte and length 0
    Binary,
    /// The same two numbers in decimal, a phrase on each line
    Tsv,
}

#[derive(Args)]
pub struct Expand {
    /// Phrases in the binary form; - means standard input
    #[arg(default_value = "-")]
    phrases: PathBuf,
    /// Write the text to this file [default: standard output]
    #[arg(short, long, value_name = "FILE", default_value = "-", hide_default_value = true)]
    output: PathBuf,
    /// Overwrite FILE
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    pub common: Common,
}

pub fn factorize(args: &Factorize, options: Options) -> Result<()> {
    let started = Instant::now();
    let (mode, mode_name) = match args.mode {
        ModeName::Approx => (lz77::Mode::Approx, "approx"),
        ModeName::Exact => (lz77::Mode::Exact, "exact"),
        ModeName::Sa => (lz77::Mode::SuffixArray, "sa"),
    };
    let settings = lz77::Options::new()
        .mode(mode)
        .low_memory(args.low_memory)
        .threads(args.threads.unwrap_or(0));
    let settings = args.tau.into_iter().fold(settings, lz77::Options::tau);
    let lz77::Summary { text_len: n, phrases, .. } = endpoints::read(&args.file, |input| {
        let mut run = |mut out: Option<&mut dyn Write>| {
            let sink = |phrase| {
                out.as_mut().map_or(Ok(()), |out| write_phrase(out, phrase, args.output_format))
            };
            lz77::factorize_stream(&mut *input, &settings, sink)
        };
        let Some(output) = &args.output else { return run(None) };
        endpoints::check_apart(&args.file, output)?;
        endpoints::write_plain(output, &options.overwrite(args.force), |out| run(Some(out)))
    })?;
    let (seconds, peak) = (started.elapsed().as_secs_f64(), peak_memory());
    let line = if args.json {
        let object = serde_json::json!({
            "mode": mode_name, "n": n, "phrases": phrases, "seconds": seconds, "peak_memory": peak,
        });
        object.to_string()
    } else if args.quiet {
        return Ok(());
    } else {
        format!("n={n} phrases={phrases} time={seconds:.2}s peak_memory={}MiB", peak >> 20)
    };
    endpoints::print_beside(args.output.as_deref().unwrap_or(Path::new("")), &line)
}

fn write_phrase(out: &mut impl Write, phrase: Phrase, format: OutputFormat) -> io::Result<()> {
    match (format, phrase) {
        (OutputFormat::Binary, _) => out.write_all(&phrase.to_bytes()),
        (OutputFormat::Tsv, Phrase::Literal(byte)) => writeln!(out, "{byte}\t0"),
        (OutputFormat::Tsv, Phrase::Copy { source, len }) => writeln!(out, "{source}\t{len}"),
    }
}

pub fn expand(args: &Expand, options: Options) -> Result<()> {
    endpoints::check_apart(&args.phrases, &args.output)?;
    let options = &endpoints::spill_beside(
        options.overwrite(args.force),
        &args.output,
        args.common.temp_dir.as_deref(),
    );
    endpoints::read_archive(&args.phrases, options, |from| {
        endpoints::write_plain(&args.output, options, |to| {
            ssszip::expand(from, to, options).map(drop)
        })
    })
}
