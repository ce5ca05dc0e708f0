//! The definition of the command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use ssszip::Options;

use crate::alz::Alz;
use crate::collections::{Adding, Extract, Get};
use crate::factorize::{Expand, Factorize};
use crate::inspect::List;
use crate::sizes;
use crate::tuning::Tuning;

const OVERVIEW: &str = "\
{about}

{usage-heading} {usage}

Commands:
{subcommands}

With no command, the flags of gzip and zstd work: -d -c -o -f -k --rm -1..-9 -T --test.
`ssszip COMMAND --help` lists every option.{after-help}";

const EXAMPLES: &str = "\
Examples:
  ssszip genomes.fa                    write genomes.fa.sssz
  ssszip -d genomes.fa.sssz            restore genomes.fa
  tar -I ssszip -cf v.tar.sssz v1 v2   as a filter
  ssszip create all.sssz assemblies/   many files, also .gz
  ssszip get all.sssz chr6:1000-2000   one region

Exit status: 0 success, 1 failure, 2 wrong usage.";

/// Compress highly repetitive data: genome collections, versioned text, series of releases
#[derive(Parser)]
#[command(name = "ssszip", version, help_template = OVERVIEW, after_help = EXAMPLES)]
#[command(args_conflicts_with_subcommands = true, args_override_self = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub classic: Classic,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compress each FILE to FILE.sssz
    Compress {
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        tuning: Tuning,
        /// Decode the archive and compare it with the input before keeping it
        #[arg(long)]
        verify: bool,
        #[command(flatten)]
        common: Common,
    },
    /// Restore archives, also those of alz and of the paper's tool
    Decompress {
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        common: Common,
    },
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
    /// Make one archive of many files, unpacking gzip, xz and zstd
    Create {
        #[command(flatten)]
        adding: Adding,
        /// Overwrite an existing archive
        #[arg(short, long)]
        force: bool,
    },
    /// Add files to an archive
    Append {
        #[command(flatten)]
        adding: Adding,
    },
    /// List an archive's files or FASTA records
    List(List),
    /// Restore all or some of an archive's files
    Extract(Extract),
    /// Print records or regions as samtools faidx does, or a byte range
    Get(Get),
    /// Compute an LZ77 factorization
    Factorize(Factorize),
    /// Restore a text from its LZ77 phrases
    Expand(Expand),
    /// Stand in for alz, with its flags and its format
    Alz(Alz),
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
}

impl Command {
    pub fn common(&self) -> Option<&Common> {
        match self {
            Command::Compress { common, .. }
            | Command::Decompress { common, .. }
            | Command::Test { common, .. }
            | Command::Info { common, .. }
            | Command::Create { adding: Adding { common, .. }, .. }
            | Command::Append { adding: Adding { common, .. } }
            | Command::List(List { common, .. })
            | Command::Extract(Extract { common, .. })
            | Command::Get(Get { common, .. })
            | Command::Expand(Expand { common, .. }) => Some(common),
            Command::Factorize(_)
            | Command::Alz(_)
            | Command::Completions { .. }
            | Command::Man => None,
        }
    }
}

/// The command line without a command.
#[derive(Args)]
#[command(about = None, long_about = None)]
pub struct Classic {
    /// Decompress
    #[arg(short, long, alias = "uncompress", overrides_with = "compress")]
    decompress: bool,
    /// Compress, which is the default
    #[arg(short = 'z', long)]
    compress: bool,
    /// Check archives
    #[arg(long)]
    test: bool,
    /// Show the sizes of archives
    #[arg(short, long)]
    list: bool,
    /// Decode the archive and compare it with the input before keeping it
    #[arg(long)]
    verify: bool,
    /// Flags of gzip and zstd that ask for what ssszip does anyway
    #[arg(short = 'n', long = "no-name", aliases = ["ultra", "check", "no-progress"], hide = true)]
    _implied: bool,
    #[arg(long = "long", hide = true, num_args = 0..=1, require_equals = true)]
    _window: Option<Option<u32>>,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    tuning: Tuning,
    #[command(flatten)]
    common: Common,
}

impl Classic {
    pub fn into_command(self) -> Command {
        let Self { files, tuning, common, verify, .. } = self;
        let files = Files { is_classic: true, ..files };
        if self.test {
            Command::Test { files: files.inputs, common }
        } else if self.list {
            Command::Info { files: files.inputs, json: false, common }
        } else if self.decompress {
            Command::Decompress { files, common }
        } else {
            Command::Compress { files, tuning, verify, common }
        }
    }
}

#[derive(Args)]
pub struct Files {
    /// The inputs; none, or -, means standard input and output
    #[arg(value_name = "FILE")]
    pub inputs: Vec<PathBuf>,
    /// Write to this file
    #[arg(short, long, value_name = "FILE", conflicts_with = "stdout")]
    pub output: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout")]
    pub stdout: bool,
    /// Overwrite files, and allow compressed data on a terminal
    #[arg(short, long)]
    pub force: bool,
    /// Keep the input, which is the default
    #[arg(short, long, overrides_with = "rm")]
    keep: bool,
    /// Remove the input once the output is verified and on disk
    #[arg(long)]
    pub rm: bool,
    /// Whether the command was left out.
    #[arg(skip)]
    pub is_classic: bool,
}

#[derive(Args, Default)]
pub struct Common {
    /// Use N threads [default: all cores]
    #[arg(short = 'T', short_alias = 't', long, value_name = "N", value_parser = sizes::threads)]
    threads: Option<usize>,
    /// Bound the heap, as in 512M or 4G [default: what is available]
    #[arg(long, value_name = "SIZE", value_parser = sizes::memory)]
    memory: Option<u64>,
    /// Spill here [default: beside the output, or TMPDIR]
    #[arg(long, value_name = "DIR")]
    pub temp_dir: Option<PathBuf>,
    /// Refuse to restore more than this
    #[arg(long, value_name = "SIZE", value_parser = sizes::binary)]
    max_output: Option<u64>,
    /// Print only errors
    #[arg(short, long, overrides_with = "verbose")]
    pub quiet: bool,
    /// Print the time of each stage, and the choices made
    #[arg(short, long)]
    pub verbose: bool,
}

impl Common {
    pub fn options(&self) -> Options {
        let options = Options::new().threads(self.threads.unwrap_or(0));
        let options = self.memory.into_iter().fold(options, Options::memory);
        let options = self.temp_dir.iter().fold(options, Options::temp_dir);
        self.max_output.into_iter().fold(options, Options::max_output)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_definition_is_consistent() {
        <super::Cli as clap::CommandFactory>::command().debug_assert();
    }
}
