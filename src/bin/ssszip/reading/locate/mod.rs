//! The command `locate`.

mod output;

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use ssszip::__program::read_queries;
use ssszip::{Archive, Entry, Options, Query, Result, Search, Tolerance};

use crate::common::Common;
use crate::endpoints;
use output::{Bounded, Style, write_files, write_hits, write_matrix};

#[derive(Args)]
#[command(group = ArgGroup::new("queries").required(true).multiple(true))]
#[command(group = ArgGroup::new("form"))]
// Left to itself, clap shows a required group first.
#[command(override_usage = "ssszip locate [OPTIONS] <ARCHIVE> <-p SEQUENCE|-f FILE>...")]
pub struct Locate {
    /// The archive, or its URL
    archive: PathBuf,
    /// Search for these bases or amino acids; may be repeated, or be a list with commas
    #[arg(short, long, value_name = "SEQUENCE", value_delimiter = ',', group = "queries")]
    pattern: Vec<String>,
    /// Search for each record of this FASTA file, which may be gzipped; - means standard input
    #[arg(short = 'f', long, value_name = "FILE", group = "queries")]
    pattern_file: Vec<PathBuf>,
    /// Take all queries as proteins, even those that could be IUPAC codes of bases
    #[arg(long)]
    protein: bool,
    /// Allow N substitutions [default: 0]
    #[arg(short, long, value_name = "N")]
    max_mismatch: Option<u32>,
    /// Allow substitutions, insertions and deletions down to this identity, from 90 to 100
    #[arg(long, value_name = "PERCENT", conflicts_with = "max_mismatch")]
    identity: Option<f64>,
    /// Search only this stored file, tar member, folder or pattern; may be repeated
    #[arg(long, value_name = "NAME")]
    file: Vec<PathBuf>,
    /// Add the letters that were found, on the query's strand
    #[arg(long, conflicts_with_all = ["bed", "files_with_matches", "matrix"])]
    show_match: bool,
    /// Print BED, which get --bed reads
    #[arg(long, group = "form")]
    bed: bool,
    /// Print one JSON object
    #[arg(long, group = "form")]
    json: bool,
    /// Print only the names of the files that have a hit
    #[arg(short = 'l', long, group = "form")]
    files_with_matches: bool,
    /// Print the count of each query in each file
    #[arg(long, group = "form")]
    matrix: bool,
    /// Write to this file, as BGZF if its name ends in .gz
    #[arg(short, long, value_name = "FILE", default_value = "-", hide_default_value = true)]
    output: PathBuf,
    /// Overwrite FILE
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    pub common: Common,
}

pub fn locate(locate: &Locate, options: Options) -> Result<()> {
    for input in [&locate.archive].into_iter().chain(&locate.pattern_file) {
        endpoints::check_apart(input, &locate.output)?;
    }
    let search = &search_of(locate)?;
    let temp_dir = locate.common.temp_dir.as_deref();
    let options =
        endpoints::spill_beside(options.overwrite(locate.force), &locate.output, temp_dir);
    let archive = &Archive::open(&locate.archive, &options)?;
    let chosen = (!locate.file.is_empty()).then(|| archive.find_files(&locate.file)).transpose()?;
    let chosen = chosen.as_deref();
    endpoints::write_plain(&locate.output, &options, |out| {
        let out = &mut Bounded::new(out, locate.common.max_output, &locate.archive);
        if locate.files_with_matches {
            return write_files(archive, search, chosen, out);
        }
        if locate.matrix {
            return write_matrix(archive, search, chosen, &searched_files(archive, chosen)?, out);
        }
        let style = match (locate.bed, locate.json) {
            (true, _) => Style::Bed,
            (_, true) => Style::Json,
            _ => Style::Table,
        };
        write_hits(archive, search, chosen, style, locate.show_match, out)
    })
}

fn search_of(locate: &Locate) -> Result<Search> {
    let make = |name: Vec<u8>, letters: Vec<u8>| match locate.protein {
        true => Query::protein(name, letters),
        false => Query::new(name, letters),
    };
    let mut queries = Vec::new();
    for pattern in &locate.pattern {
        queries.push(make(pattern.clone().into(), pattern.clone().into())?);
    }
    for path in &locate.pattern_file {
        queries.extend(endpoints::read(path, |input| read_queries(input, make))?);
    }
    let substitutions = Tolerance::Substitutions(locate.max_mismatch.unwrap_or(0));
    Search::new(queries, locate.identity.map_or(substitutions, Tolerance::Identity))
}

/// The files that a hit can name, in the order of the content: a tar file stands for its members.
fn searched_files<'a>(archive: &'a Archive, chosen: Option<&'a [Entry]>) -> Result<Vec<&'a Entry>> {
    let members = archive.tar_members()?;
    let mut files = Vec::new();
    for file in chosen.unwrap_or(archive.entries()) {
        // A member starts behind its header, and so never where its tar file does.
        let later = &members[members.partition_point(|member| member.offset <= file.offset)..];
        match later.partition_point(|member| member.offset <= file.offset + file.len) {
            count @ 1.. if !file.is_sparse() => files.extend(&later[..count]),
            _ => files.push(file),
        }
    }
    files.sort_by_key(|&file| (file.offset, file.len, &file.name));
    files.dedup();
    Ok(files)
}
