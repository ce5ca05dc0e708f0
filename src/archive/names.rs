//! The names that files have in an archive.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Component, Path, PathBuf};

use crate::files::Packing;
use crate::support::error::{Error, Result, shown};

/// The suffixes of packed files, what replaces each, and the packing that it stands for.
const PACKED_SUFFIXES: [(&str, &str, Packing); 12] = [
    ("gz", "", Packing::Gzip),
    ("gzip", "", Packing::Gzip),
    ("bgz", "", Packing::Gzip),
    ("bgzf", "", Packing::Gzip),
    ("xz", "", Packing::Xz),
    ("zst", "", Packing::Zstd),
    ("zstd", "", Packing::Zstd),
    ("bz2", "", Packing::Bzip2),
    ("bzip2", "", Packing::Bzip2),
    ("tgz", "tar", Packing::Gzip),
    ("txz", "tar", Packing::Xz),
    ("tzst", "tar", Packing::Zstd),
];

/// `path` as tar would store it: without a leading `/`, and without all up to the last `..`.
pub fn stored_name(path: &Path) -> PathBuf {
    let parts = path.components().rev().take_while(|part| *part != Component::ParentDir);
    let parts: Vec<_> = parts.filter(|part| matches!(part, Component::Normal(_))).collect();
    parts.into_iter().rev().collect()
}

/// The name of the content of a packed file, if `name` has the suffix of one.
pub fn unpacked_name(name: &Path) -> Option<PathBuf> {
    name.file_stem().filter(|&stem| stem != "." && stem != "..")?;
    packed_suffix(name).map(|(_, plain, _)| name.with_extension(plain))
}

/// The packing that the suffix of `name` stands for, if any.
pub fn promised_packing(name: &Path) -> Option<Packing> {
    packed_suffix(name).map(|(_, _, packing)| packing)
}

fn packed_suffix(name: &Path) -> Option<(&'static str, &'static str, Packing)> {
    let suffix = name.extension()?;
    PACKED_SUFFIXES.into_iter().find(|(packed, ..)| suffix.eq_ignore_ascii_case(packed))
}

/// What a name that was typed or pasted may stand for, the most literal first: itself, then
/// without blanks and quotes around it, and each of those with the escapes of
/// `printable` undone.
///
/// ```
/// let readings = ssszip::__program::readings(r" 'tab\there' ".as_ref());
/// assert_eq!(readings.last().unwrap().as_os_str(), "tab\there");
/// ```
pub fn readings(given: &Path) -> Vec<PathBuf> {
    let exact = given.as_os_str().as_bytes();
    let trimmed = exact.trim_ascii();
    let unquoted = match trimmed {
        [b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\''] => inner,
        other => other,
    };
    let mut readings: Vec<PathBuf> = Vec::new();
    for form in [exact, trimmed, unquoted] {
        for reading in [OsStr::from_bytes(form).into(), OsString::from_vec(unescaped(form)).into()]
        {
            if !form.is_empty() && !readings.contains(&reading) {
                readings.push(reading);
            }
        }
    }
    readings
}

/// The stored names that `given` may mean, in the order in which to try them: each of its
/// [`readings`] as it is, as it would be stored, and as it would be stored if it was packed.
pub fn stored_readings(given: &Path) -> Vec<PathBuf> {
    let forms = |reading: PathBuf| {
        // As a stored name this would be empty, which is the folder of all files.
        let stored = (!reading.ends_with("..")).then(|| stored_name(&reading));
        let unpacked = stored.as_deref().and_then(unpacked_name);
        [Some(reading), stored, unpacked].into_iter().flatten()
    };
    let mut names: Vec<_> = readings(given).into_iter().flat_map(forms).collect();
    names.dedup();
    names
}

/// The inverse of `printable`. Any other backslash stays.
pub fn unescaped(mut text: &[u8]) -> Vec<u8> {
    let hex = |digit: &u8| char::from(*digit).to_digit(16).map(|value| value as u8);
    let mut name = Vec::new();
    loop {
        let (byte, len) = match text {
            [] => return name,
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', b'x', high, low, ..] => match (hex(high), hex(low)) {
                (Some(high), Some(low)) => (high << 4 | low, 4),
                _ => (b'\\', 1),
            },
            [byte, ..] => (*byte, 1),
        };
        name.push(byte);
        text = &text[len..];
    }
}

/// Fails if two names are equal, or one is a folder of another.
pub fn check_distinct<'a>(names: impl Iterator<Item = &'a Path> + Clone) -> Result<()> {
    let mut files = HashSet::new();
    let twice = names.clone().find(|name| !files.insert(*name));
    match twice.or_else(|| {
        names.flat_map(|name| name.ancestors().skip(1)).find(|folder| files.contains(folder))
    }) {
        Some(name) => Err(Error::Invalid(format!("two files have the same name, {}", shown(name)))),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::error::printable;

    #[test]
    fn a_name_is_found_as_it_was_given_and_as_it_is_shown() {
        let name = b"in/\t\n\r\x1b\xff\xc2\x85 \xc3\xa9.fa";
        assert_eq!(unescaped(printable(name).as_bytes()), name);
        for given in ["/in/a.fa", "./in/a.fa.GZ", "../in/a.fa.bz2", " \"in/a.fa\"\r"] {
            assert!(stored_readings(given.as_ref()).contains(&"in/a.fa".into()), "{given}");
        }
        assert_eq!(stored_readings("a.gz".as_ref()), ["a.gz", "a"].map(PathBuf::from));
    }
}
