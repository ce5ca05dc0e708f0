//! The definition of the command line.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use clap::{Args, CommandFactory, Parser, Subcommand};

use crate::adding::Adding;
use crate::alz::Alz;
use crate::changing::{RemoveArgs, RepackArgs};
use crate::common::Common;
use crate::convert::Files;
use crate::factorize::{Expand, Factorize};
use crate::maintenance::Maintenance;
use crate::mistyped;
use crate::mount::Mount;
use crate::reading::Reading;
use crate::report::usage_error;
use crate::sources::Selection;
use crate::tuning::TuningFlags;

const OVERVIEW: &str = "\
{about}

{usage-heading} {usage}

Commands:
{subcommands}

With no command, the flags of gzip and zstd work: -d -c -o -f -k -r --rm -1..-9 -T --test.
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
        tuning: TuningFlags,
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
    #[command(flatten)]
    Maintenance(Maintenance),
    /// What `-r` makes of `--test` and `--list`: that command for each archive that is found.
    #[command(skip)]
    Inspect {
        selection: Selection,
        inspection: fn(Vec<PathBuf>, Common) -> Maintenance,
        common: Common,
    },
    /// Make one archive of many files, unpacking gzip, xz, zstd and bzip2
    Create {
        #[command(flatten)]
        adding: Adding,
        /// Overwrite an existing archive
        #[arg(short, long)]
        force: bool,
        /// Write a shard that is read behind this archive, once the two are joined by cat
        #[arg(long, value_name = "FIRST")]
        continue_from: Option<PathBuf>,
    },
    /// Add files to an archive
    Append {
        #[command(flatten)]
        adding: Adding,
        /// Take a file whose name is stored already as its new version
        #[arg(long)]
        replace: bool,
    },
    /// Write an archive anew without some of its files
    Remove(RemoveArgs),
    /// Compress an archive anew: at another level, or from joined shards
    Repack(RepackArgs),
    #[command(flatten)]
    Reading(Reading),
    /// Show an archive as a read-only folder, which any program can read
    Mount(Mount),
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
    /// The command that `args` ask for. Wrong usage ends the program.
    pub fn from_args(args: Vec<OsString>) -> Self {
        let cli = Cli::try_parse_from(&args).unwrap_or_else(|error| {
            // The flags of a mistyped command are unknown too, but that is not the news.
            refuse_mistyped(args.iter().skip(1).map(OsString::as_os_str));
            crate::report::exit_with(&error, &args)
        });
        cli.command.unwrap_or_else(|| {
            let command = cli.classic.into_command();
            if let Command::Compress { files, .. } = &command {
                refuse_mistyped(files.selection.inputs.iter().map(|input| input.as_os_str()));
            }
            command
        })
    }

    pub fn common(&self) -> Option<&Common> {
        match self {
            Command::Compress { common, .. }
            | Command::Decompress { common, .. }
            | Command::Inspect { common, .. }
            | Command::Create { adding: Adding { common, .. }, .. }
            | Command::Append { adding: Adding { common, .. }, .. }
            | Command::Remove(RemoveArgs { common, .. })
            | Command::Repack(RepackArgs { common, .. })
            | Command::Mount(Mount { common, .. })
            | Command::Expand(Expand { common, .. }) => Some(common),
            Command::Maintenance(maintenance) => Some(maintenance.common()),
            Command::Reading(reading) => Some(reading.common()),
            Command::Factorize(_)
            | Command::Alz(_)
            | Command::Completions { .. }
            | Command::Man => None,
        }
    }
}

/// Ends the program if the first of `words` is a mistyped command.
fn refuse_mistyped<'a>(mut words: impl Iterator<Item = &'a OsStr>) {
    let Some(first) = words.next().filter(|first| Path::new(first).symlink_metadata().is_err())
    else {
        return;
    };
    let definition = Cli::command();
    let commands: Vec<_> = definition.get_subcommands().map(clap::Command::get_name).collect();
    if let Some(complaint) = mistyped::complaint(first, words.next(), &commands) {
        usage_error(&complaint);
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
    tuning: TuningFlags,
    #[command(flatten)]
    common: Common,
}

impl Classic {
    pub fn into_command(self) -> Command {
        let Self { files, tuning, common, verify, .. } = self;
        let files = Files { is_classic: true, ..files };
        if self.test || self.list {
            let inspection = if self.test { Maintenance::test } else { Maintenance::info };
            if files.selection.is_as_named() {
                Command::Maintenance(inspection(files.selection.inputs, common))
            } else {
                Command::Inspect { selection: files.selection, inspection, common }
            }
        } else if self.decompress {
            Command::Decompress { files, common }
        } else {
            Command::Compress { files, tuning, verify, common }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_definition_is_consistent() {
        <super::Cli as clap::CommandFactory>::command().debug_assert();
    }
}
