//! The flags that say how to compress.

use clap::{Arg, ArgAction, ArgMatches, Args, FromArgMatches, ValueEnum};
use ssszip::Options;

use crate::sizes;

#[derive(Args)]
pub struct Tuning {
    #[command(flatten)]
    level: Level,
    /// The coder for literals
    #[arg(short = 'e', long, value_name = "NAME", default_value = "auto")]
    backend: Backend,
    /// Whether to read the input as FASTA
    #[arg(long, value_name = "NAME", default_value = "auto")]
    format: Format,
    /// Sample about 2 in N positions [default: by level, 512]
    #[arg(long, value_name = "N", value_parser = sizes::tau)]
    tau: Option<usize>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Backend {
    Auto,
    Bwt,
    Zstd,
    Bsc,
    None,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Auto,
    Fasta,
    Raw,
}

impl Tuning {
    pub fn apply(&self, options: Options) -> Options {
        let options = options.backend(match self.backend {
            Backend::Auto => ssszip::Backend::Auto,
            Backend::Bwt => ssszip::Backend::Bwt,
            Backend::Zstd => ssszip::Backend::Zstd,
            Backend::Bsc => ssszip::Backend::Bsc,
            Backend::None => ssszip::Backend::None,
        });
        let options = options.format(match self.format {
            Format::Auto => ssszip::Format::Auto,
            Format::Fasta => ssszip::Format::Fasta,
            Format::Raw => ssszip::Format::Raw,
        });
        let options = self.level.0.into_iter().fold(options, Options::level);
        self.tau.into_iter().fold(options, Options::tau)
    }
}

/// The flags `-1` to `-9`, of which the last one counts.
struct Level(Option<u32>);

const LEVEL_FLAGS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

impl Args for Level {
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

impl FromArgMatches for Level {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(
            (1..).zip(LEVEL_FLAGS).find(|(_, id)| matches.get_flag(id)).map(|(level, _)| level),
        ))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|level| *self = level)
    }
}
