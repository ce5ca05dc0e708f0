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
        && !["-o", "--output", "--output-dir", "--exclude"].iter().any(|flag| args[at - 1] == *flag)
    {
        args[1..=at].rotate_right(1);
    }
    if args.get(1).is_some_and(is_command) {
        return args;
    }
    let mut tests = false;
    for at in 1..flags_end {
        let before_number = args.get(at + 1).is_some_and(|next| is_number(next.as_encoded_bytes()));
        if let Some(flags) = args[at].to_str().and_then(|arg| bare_flags(arg, before_number)) {
            tests |= flags.contains('t');
            // The rest of a cluster stays. `-n` changes nothing, and keeps it from being empty.
            args[at] = format!("-n{}", cap_level(&flags.replace('t', ""))).into();
        }
    }
    if tests {
        args.insert(1, "--test".into());
    }
    args
}

fn is_number(text: &[u8]) -> bool {
    !text.is_empty() && text.iter().all(u8::is_ascii_digit)
}

/// The flags of a cluster such as `-tv`, if none takes a value. gzip's `-t` tests, but the paper's
/// tool's takes a number of threads.
fn bare_flags(arg: &str, before_number: bool) -> Option<&str> {
    let flags = arg.strip_prefix('-').filter(|flags| !flags.is_empty())?;
    let sets_threads = flags.split_once('t').is_some_and(|(_, rest)| {
        if rest.is_empty() { before_number } else { is_number(rest.as_bytes()) }
    });
    let is_bare = |flag: char| flag.is_ascii_digit() || "cdfklnqrtvz".contains(flag);
    (flags.chars().all(is_bare) && !sets_threads).then_some(flags)
}

/// zstd's levels go on past 9.
fn cap_level(flags: &str) -> String {
    let has_high_level = flags.as_bytes().windows(2).any(is_number);
    if has_high_level {
        flags.replace(|flag: char| flag.is_ascii_digit(), "9")
    } else {
        flags.into()
    }
}
