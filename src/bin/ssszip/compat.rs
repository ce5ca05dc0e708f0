//! Rewrites the habits of other tools into arguments that the definition accepts.

use std::ffi::OsString;
use std::path::Path;

use clap::CommandFactory;

use crate::args::Cli;

pub fn normalize(mut args: Vec<OsString>) -> Vec<OsString> {
    if args
        .first()
        .is_some_and(|program| Path::new(program).file_name().is_some_and(|name| name == "alz"))
    {
        args.splice(..1, ["ssszip".into(), "alz".into()]);
    }
    let cli = Cli::command();
    let is_command = |arg: &OsString| cli.find_subcommand(arg).is_some();
    let flags_end = args.iter().position(|arg| arg == "--").unwrap_or(args.len());
    // Flags may come before the command, unless its name can mean a file.
    if args.get(1).is_some_and(|first| first.as_encoded_bytes().starts_with(b"-"))
        && let Some(at) = (2..flags_end).find(|&at| is_command(&args[at]))
        && !Path::new(&args[at]).exists()
        && args[at - 1] != "-o"
        && args[at - 1] != "--output"
    {
        args[1..=at].rotate_right(1);
    }
    if args.get(1).is_some_and(is_command) {
        return args;
    }
    let is_number = |text: &[u8]| !text.is_empty() && text.iter().all(u8::is_ascii_digit);
    for at in 1..flags_end {
        match args[at].as_encoded_bytes() {
            // gzip's -t tests, and the paper's tool's -t takes a number of threads.
            b"-t" if !args.get(at + 1).is_some_and(|next| is_number(next.as_encoded_bytes())) => {
                args[at] = "--test".into()
            }
            // zstd's levels go on past 9.
            [b'-', digits @ ..] if digits.len() > 1 && is_number(digits) => args[at] = "-9".into(),
            _ => {}
        }
    }
    args
}
