//! The command `info`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use ssszip::{BaseInfo, Info, Options, ParityInfo};

use crate::endpoints::{self, input_name};
use crate::report::{Reporter, ratio, shown};

pub fn run(files: &[PathBuf], json: bool, options: &Options, reporter: &Reporter) {
    for path in endpoints::or_standard(files) {
        let show = |info: Info| {
            let write = if json { write_info_json } else { write_info };
            endpoints::to_stdout(|out| Ok(write(input_name(path), &info, out)?))
        };
        reporter.settle(
            endpoints::read_archive(path, options, |input| ssszip::info(input, options))
                .and_then(show),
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
    for base in &info.bases {
        let BaseInfo { name, len, checksum, .. } = base;
        writeln!(out, "  base      {}, {len} bytes, CRC-64 {checksum:016x}", shown(name))?;
    }
    match info.parity {
        Some(ParityInfo { percent, stored_len, longest_burst, .. }) => writeln!(
            out,
            "  parity    {percent}%, {stored_len} bytes, mends a burst of {longest_burst} bytes"
        )?,
        None => writeln!(out, "  parity    none")?,
    }
    if info.has_unfinished_append {
        writeln!(out, "  ignored   an append that did not finish")?;
    }
    writeln!(out, "  {:<24}{:<12}{:>14}{:>14}", "stream", "backend", "bytes", "stored")?;
    for stream in &info.streams {
        let name = stream.lane.map_or(stream.name.into(), |lane| format!("{lane} {}", stream.name));
        writeln!(
            out,
            "  {name:<24}{:<12}{:>14}{:>14}",
            stream.backend, stream.len, stream.stored_len
        )?;
    }
    Ok(())
}

fn write_info_json(path: &Path, info: &Info, out: &mut dyn Write) -> io::Result<()> {
    let streams = info.streams.iter().map(|stream| {
        json!({
            "name": stream.name,
            "lane": stream.lane,
            "backend": stream.backend,
            "size": stream.len,
            "compressed_size": stream.stored_len,
        })
    });
    let bases = info.bases.iter().map(|base| {
        json!({
            "name": base.name.to_string_lossy(),
            "size": base.len,
            "crc64": format!("{:016x}", base.checksum),
        })
    });
    let parity = info.parity.map(|parity| {
        json!({
            "percent": parity.percent,
            "size": parity.stored_len,
            "longest_burst": parity.longest_burst,
        })
    });
    let object = json!({
        "file": ssszip::__program::without_secrets(path).to_string_lossy(),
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
        "bases": bases.collect::<Value>(),
        "parity": parity,
        "unfinished_append": info.has_unfinished_append,
        "streams": streams.collect::<Value>(),
    });
    writeln!(out, "{object}")
}
