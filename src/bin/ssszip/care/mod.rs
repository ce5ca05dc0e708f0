//! The commands that look after an archive: `test` and `info`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Subcommand;
use serde_json::{Value, json};
use ssszip::{Info, Options};

use crate::common::Common;
use crate::endpoints::{self, input_name};
use crate::report::{Reporter, ratio, shown};

#[derive(Subcommand)]
pub enum Care {
    /// Decode archives and check them, writing nothing
    Test {
        /// The archives; none, or -, means standard input
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
        #[command(flatten)]
        common: Common,
    },
    /// Show an archive's settings, ratio and sizes by stream
    Info {
        /// The archives; none, or -, means standard input
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Print one JSON object for each archive
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        common: Common,
    },
}

impl Care {
    /// What gzip's `-t` asks for.
    pub fn test(files: Vec<PathBuf>, common: Common) -> Self {
        Self::Test { files, common }
    }

    /// What gzip's `-l` asks for.
    pub fn info(files: Vec<PathBuf>, common: Common) -> Self {
        Self::Info { files, json: false, common }
    }

    pub fn common(&self) -> &Common {
        match self {
            Self::Test { common, .. } | Self::Info { common, .. } => common,
        }
    }

    pub fn run(&self, options: &Options, reporter: &Reporter) {
        match self {
            Self::Test { files, .. } => test(files, options, reporter),
            Self::Info { files, json, .. } => info(files, *json, options, reporter),
        }
    }
}

fn test(files: &[PathBuf], options: &Options, reporter: &Reporter) {
    for path in endpoints::or_standard(files) {
        let summary = endpoints::read_archive(path, |input| {
            ssszip::decompress_stream(input, io::sink(), options)
        });
        reporter.settle(summary.map(|summary| {
            reporter.summary(input_name(path), &format!("OK, {} bytes", summary.content_len))
        }));
    }
}

fn info(files: &[PathBuf], json: bool, options: &Options, reporter: &Reporter) {
    for path in endpoints::or_standard(files) {
        let show = |info: Info| {
            let write = if json { write_info_json } else { write_info };
            endpoints::to_stdout(|out| Ok(write(input_name(path), &info, out)?))
        };
        reporter.settle(
            endpoints::read_archive(path, |input| ssszip::info(input, options)).and_then(show),
        );
    }
}

fn write_info(path: &Path, info: &Info, out: &mut dyn Write) -> io::Result<()> {
    let Info {
        version, content_len, archive_len, members, frames, files, phrases, level, tau, ..
    } = *info;
    writeln!(out, "{}", shown(path))?;
    writeln!(out, "  content   {content_len} bytes")?;
    writeln!(out, "  archive   {archive_len} bytes, ratio {:.2}", ratio(content_len, archive_len))?;
    writeln!(out, "  settings  format {version}, level {level}, tau {tau}")?;
    writeln!(
        out,
        "  parts     members {members}, named files {files}, frames {frames}, phrases {phrases}"
    )?;
    writeln!(out, "  {:<15}{:<12}{:>14}{:>14}", "stream", "backend", "bytes", "stored")?;
    for stream in &info.streams {
        writeln!(
            out,
            "  {:<15}{:<12}{:>14}{:>14}",
            stream.name, stream.backend, stream.len, stream.stored_len
        )?;
    }
    Ok(())
}

fn write_info_json(path: &Path, info: &Info, out: &mut dyn Write) -> io::Result<()> {
    let streams = info.streams.iter().map(|stream| {
        json!({
            "name": stream.name,
            "backend": stream.backend,
            "size": stream.len,
            "compressed_size": stream.stored_len,
        })
    });
    let object = json!({
        "file": path.to_string_lossy(),
        "format_version": info.version,
        "original_size": info.content_len,
        "compressed_size": info.archive_len,
        "ratio": ratio(info.content_len, info.archive_len),
        "level": info.level,
        "tau": info.tau,
        "members": info.members,
        "files": info.files,
        "frames": info.frames,
        "phrases": info.phrases,
        "streams": streams.collect::<Value>(),
    });
    writeln!(out, "{object}")
}
