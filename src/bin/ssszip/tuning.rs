//! The flags that say how to compress.

use clap::{Arg, ArgAction, ArgMatches, Args, FromArgMatches, ValueEnum};
use ssszip::Options;

use crate::sizes;

#[derive(Args)]
pub struct TuningFlags {
    #[command(flatten)]
    level: LevelFlags,
    /// The coder for literals
    #[arg(short = 'e', long, value_name = "NAME", default_value = "auto")]
    backend: BackendName,
    /// How to read the input; raw turns all splitting off
    #[arg(long, value_name = "NAME", default_value = "auto")]
    format: FormatName,
    /// Sample about 2 in N positions [default: by level, 256]
    #[arg(long, value_name = "N", value_parser = sizes::tau)]
    tau: Option<usize>,
    /// Add parity, from which `ssszip repair` mends damage [default: 5 percent]
    #[arg(long, value_name = "PERCENT", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "5", value_parser = sizes::percent)]
    protect: Option<u8>,
}

#[derive(Clone, Copy, ValueEnum)]
enum BackendName {
    Auto,
    Bwt,
    Zstd,
    Bsc,
    None,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormatName {
    Auto,
    Fasta,
    #[value(name = "genbank", alias = "embl")]
    GenBank,
    #[value(alias = "gtf")]
    Gff,
    Protein,
    Raw,
}

impl TuningFlags {
    pub fn apply(&self, options: Options) -> Options {
        let options = options.backend(match self.backend {
            BackendName::Auto => ssszip::Backend::Auto,
            BackendName::Bwt => ssszip::Backend::Bwt,
            BackendName::Zstd => ssszip::Backend::Zstd,
            BackendName::Bsc => ssszip::Backend::Bsc,
            BackendName::None => ssszip::Backend::None,
        });
        let options = options.format(match self.format {
            FormatName::Auto => ssszip::Format::Auto,
            FormatName::Fasta => ssszip::Format::Fasta,
            FormatName::GenBank => ssszip::Format::GenBank,
            FormatName::Gff => ssszip::Format::Gff,
            FormatName::Protein => ssszip::Format::Protein,
            FormatName::Raw => ssszip::Format::Raw,
        });
        let options = self.level.0.into_iter().fold(options, Options::level);
        let options = self.protect.into_iter().fold(options, Options::protect);
        self.tau.into_iter().fold(options, Options::tau)
    }
}

/// The flags `-1` to `-9`, of which the last one counts.
struct LevelFlags(Option<u32>);

const LEVEL_FLAGS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

impl Args for LevelFlags {
    fn augment_args(command: clap::Command) -> clap::Command {
        command.args(LEVEL_FLAGS.iter().zip('1'..).map(|(&id, digit)| {
            let flag = Arg::new(id)
                .short(digit)
                .action(ArgAction::SetTrue)
                .overrides_with_all(LEVEL_FLAGS);
            match digit {
                '1' => {
                    flag.long("fast").help("Compress fastest; -2 to -8 lie between [default: -6]")
                }
                '9' => flag.long("best").help("Compress smallest"),
                _ => flag.hide(true),
            }
        }))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for LevelFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(
            (1..).zip(LEVEL_FLAGS).find(|(_, id)| matches.get_flag(id)).map(|(level, _)| level),
        ))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|level| *self = level)
    }
}
