//! The command `get`.

use std::ffi::OsString;
use std::io::{self, Write};
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use clap::{ArgGroup, Args};
use regex::Regex;
use ssszip::__program::{lacks_base_files, range_as_stored, write_from_file};
use ssszip::{Archive, Error, Options, RegionWriter, Result};

use super::bed::{self, Interval};
use super::matching;
use crate::common::Common;
use crate::report::Reporter;
use crate::{endpoints, lists, sizes};

/// The options that say how regions are written.
const STYLES: [&str; 5] = ["reverse_complement", "length", "mark_strand", "full_header", "each"];

#[derive(Args)]
#[command(group = ArgGroup::new("wanted").required(true).multiple(true))]
// Left to itself, clap shows a required group first, although the archive must come first.
#[command(override_usage = "ssszip get [OPTIONS] <ARCHIVE> [RECORD[:FROM-TO]]...")]
pub struct Get {
    /// The archive, or its URL
    archive: PathBuf,
    /// Records or regions, counted from 1 and inclusive
    #[arg(value_name = "RECORD[:FROM-TO]", group = "wanted")]
    regions: Vec<OsString>,
    /// Read regions from this file, one on each line; - means standard input
    #[arg(short, long, value_name = "FILE", group = "wanted")]
    region_file: Vec<PathBuf>,
    /// Read intervals from this BED file, each on its strand
    #[arg(long, value_name = "FILE", group = "wanted")]
    bed: Vec<PathBuf>,
    /// Head each interval with its name in the BED file, as bedtools getfasta -name does
    #[arg(long, requires = "bed")]
    name: bool,
    /// Join the blocks of each line of BED12, such as the exons of a gene
    #[arg(long, requires = "bed")]
    split: bool,
    /// Print the records whose whole header matches this regular expression; may be repeated
    #[arg(long = "match", value_name = "REGEX", group = "wanted")]
    #[arg(conflicts_with_all = ["regions", "region_file", "bed", "bytes"])]
    patterns: Vec<Regex>,
    /// Print a range of the content, or of each --file, counted from 0
    #[arg(long, value_name = "OFFSET:LENGTH", value_parser = sizes::range, group = "wanted")]
    #[arg(conflicts_with_all = ["regions", "region_file", "bed"], conflicts_with_all = STYLES)]
    bytes: Vec<(u64, u64)>,
    /// Look only in this stored file, tar member, folder or pattern; may be repeated
    #[arg(long, value_name = "NAME")]
    file: Vec<PathBuf>,
    /// Print each region from every file that has it, as >FILE:REGION
    #[arg(long)]
    each: bool,
    /// Print the reverse complement
    #[arg(short = 'i', long)]
    reverse_complement: bool,
    /// Mark the strand behind the name: rc, no, sign or custom,FORWARD,REVERSE [default: rc]
    #[arg(long, value_name = "TYPE", value_parser = strand_marks)]
    mark_strand: Option<[String; 2]>,
    /// Break lines after this many bases, or never for 0 [default: 60]
    #[arg(short = 'n', long, value_name = "WIDTH")]
    length: Option<usize>,
    /// Add the rest of the record's own header
    #[arg(long)]
    full_header: bool,
    /// Write to this file, as BGZF if its name ends in .gz
    #[arg(short, long, value_name = "FILE", default_value = "-", hide_default_value = true)]
    output: PathBuf,
    /// Overwrite FILE
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    pub common: Common,
}

fn strand_marks(text: &str) -> Result<[String; 2], String> {
    let marks = match (text, text.strip_prefix("custom,")) {
        ("rc", _) => ("", "/rc"),
        ("no", _) => ("", ""),
        ("sign", _) => ("(+)", "(-)"),
        (_, Some(custom)) => custom.split_once(',').unwrap_or((custom, "")),
        _ => return Err("expected rc, no, sign or custom,FORWARD,REVERSE".into()),
    };
    Ok([marks.0.into(), marks.1.into()])
}

pub fn get(get: &Get, options: Options, reporter: &Reporter) -> Result<()> {
    for input in [&get.archive].into_iter().chain(&get.region_file).chain(&get.bed) {
        endpoints::check_apart(input, &get.output)?;
    }
    let temp_dir = get.common.temp_dir.as_deref();
    let options = endpoints::spill_beside(options.overwrite(get.force), &get.output, temp_dir);
    let archive = Archive::open(&get.archive, &options)?;
    if !get.bytes.is_empty() {
        let ranges = byte_ranges(get, &archive)?;
        return endpoints::write_plain(&get.output, &options, |out| {
            archive.write_ranges(&ranges, out)
        });
    }

    // In the order of samtools: those of the files first.
    let mut regions = Vec::new();
    // Any other error shows that the name is known, or comes again when the name is looked up.
    let is_record = |name: &[u8]| {
        let is_unknown = |error: Error| matches!(error.without_file(), Error::NotFound(_));
        !archive.record(name, None).is_err_and(is_unknown)
    };
    for list in &get.region_file {
        regions.extend(lists::read_names(list, &is_record, reporter)?);
    }
    regions.extend(get.regions.iter().map(|region| region.as_bytes().to_vec()));
    let mut intervals = Vec::new();
    for list in &get.bed {
        intervals.extend(bed::read(list, get.split)?);
    }
    let write = |archive: &Archive, out: &mut dyn Write, refuse: &dyn Fn(Error)| {
        if !get.patterns.is_empty() {
            return write_matching(get, archive, out);
        }
        write_regions(region_writer(get, archive)?, &regions, &intervals, get, out, refuse)
    };
    // Only the regions themselves tell whether they need a base file that is missing. A silent
    // trial finds that out before any of them is printed.
    if lacks_base_files(&archive) {
        let silent = Archive::open(&get.archive, &options.clone().observer(|_| {}))?;
        write(&silent, &mut io::sink(), &drop)?;
    }
    let refuse = &|error| reporter.settle(Err(error));
    endpoints::write_plain(&get.output, &options, |out| write(&archive, out, refuse))
}

/// Where in the content the ranges of `--bytes` lie, file by file.
fn byte_ranges(get: &Get, archive: &Archive) -> Result<Vec<Range<u64>>> {
    let mut wholes = Vec::new();
    for file in archive.find_files(&get.file)? {
        let range = range_as_stored(&file).map_err(|error| error.in_file(&get.archive))?;
        wholes.push((range.start, range.end - range.start));
    }
    if get.file.is_empty() {
        wholes.push((0, archive.content_len()));
    }
    let mut ranges = Vec::new();
    for (start, available) in wholes {
        for &(offset, len) in &get.bytes {
            if offset > available {
                let refusal = format!("offset {offset} is beyond the end, at {available}");
                return Err(Error::Invalid(refusal).in_file(&get.archive));
            }
            ranges.push(start + offset..start + available.min(offset.saturating_add(len)));
        }
    }
    Ok(ranges)
}

fn region_writer<'a>(get: &Get, archive: &'a Archive) -> Result<RegionWriter<'a>> {
    let mut writer =
        RegionWriter::new(archive).full_header(get.full_header).from_each_file(get.each);
    if let Some(width) = get.length {
        writer = writer.width(width);
    }
    if let Some([forward, reverse]) = &get.mark_strand {
        writer = writer.strand_marks(forward.as_bytes(), reverse.as_bytes());
    }
    if get.file.is_empty() { Ok(writer) } else { writer.files(&get.file) }
}

fn write_matching(get: &Get, archive: &Archive, out: &mut dyn Write) -> Result<()> {
    let files = (!get.file.is_empty()).then(|| archive.find_files(&get.file)).transpose()?;
    let mut records = matching::records(archive, files.as_deref(), &get.patterns)?.peekable();
    if records.peek().is_none() {
        return Err(Error::NotFound("no record's header matches".into()).in_file(&get.archive));
    }
    let mut writer = region_writer(get, archive)?;
    records.try_for_each(|record| writer.record(&record?, get.reverse_complement, &mut *out))
}

fn write_regions(
    mut writer: RegionWriter,
    regions: &[Vec<u8>],
    intervals: &[Interval],
    get: &Get,
    out: &mut dyn Write,
    refuse: &dyn Fn(Error),
) -> Result<()> {
    let reverse = get.reverse_complement;
    // A region that is wrong costs only itself. Any other failure may leave half of one behind.
    let settle = |result: Result<()>| {
        result.or_else(|error| {
            if !matches!(error.without_file(), Error::NotFound(_) | Error::Invalid(_)) {
                return Err(error);
            }
            refuse(error);
            Ok(())
        })
    };
    for region in regions {
        settle(writer.region(region, reverse, &mut *out))?;
    }
    for interval @ Interval { name, file, blocks, is_reverse, .. } in intervals {
        let label = interval.label(get.name);
        let mut write = |writer: &mut RegionWriter| {
            writer.spliced(name, blocks, &label, *is_reverse != reverse, &mut *out)
        };
        settle(match file {
            Some(file) => write_from_file(&mut writer, file, name, write),
            None => write(&mut writer),
        })?;
    }
    Ok(())
}
