//! Catches a mistyped command. Since the command may be left out, it would be taken for a missing
//! file, and the files after it would be compressed.

use std::ffi::OsStr;

/// What other tools call the commands.
const SYNONYMS: [(&str, &[&str]); 8] = [
    ("append", &["add", "update"]),
    ("compress", &["zip", "pack", "encode"]),
    ("create", &["new", "make", "build"]),
    ("decompress", &["unzip", "unpack", "decode", "restore", "cat"]),
    ("get", &["faidx", "fetch", "view"]),
    ("list", &["ls"]),
    ("remove", &["rm", "del", "delete"]),
    ("test", &["check", "verify"]),
];
/// A shorter start of a command could mean too much.
const MIN_PREFIX_LEN: usize = 3;
/// From this length on, a command is still recognised with two slips.
const MIN_LEN_FOR_TWO_SLIPS: usize = 6;

/// The message for `word`, which names no file, if it is meant as one of `commands`.
/// `next` is the argument after it.
pub fn complaint(word: &OsStr, next: Option<&OsStr>, commands: &[&str]) -> Option<String> {
    let word = word.to_str()?;
    let is_plain = !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_alphabetic());
    if !is_plain || commands.contains(&word) {
        return None;
    }
    let unknown = format!("'{word}' is neither a command nor a file");
    match closest(&word.to_ascii_lowercase(), commands) {
        Some(command) => Some(format!("{unknown}: did you mean '{command}'?")),
        None if next.is_some_and(|next| next.as_encoded_bytes().ends_with(b".sssz")) => {
            Some(format!("{unknown}: `ssszip --help` lists the commands"))
        }
        None => None,
    }
}

fn closest<'a>(word: &str, commands: &[&'a str]) -> Option<&'a str> {
    if let Some((command, _)) = SYNONYMS.iter().find(|(_, others)| others.contains(&word)) {
        return Some(command);
    }
    let slips = |command: &&str| strsim::damerau_levenshtein(word, command);
    let is_near = |command: &&str| {
        let allowed = if command.len() >= MIN_LEN_FOR_TWO_SLIPS { 2 } else { 1 };
        slips(command) <= allowed || word.len() >= MIN_PREFIX_LEN && command.starts_with(word)
    };
    commands.iter().copied().filter(is_near).min_by_key(slips)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_starts_and_synonyms_find_their_command() {
        let commands = ["create", "extract", "get", "list", "append"];
        let found =
            ["crate", "extrct", "gte", "lsit", "app", "add"].map(|word| closest(word, &commands));
        assert_eq!(found, ["create", "extract", "get", "list", "append", "append"].map(Some));
        assert_eq!(["genome", "a", "missing"].map(|word| closest(word, &commands)), [None; 3]);
    }
}
