//! The patterns of files that are to be left out.
//!
//! As with tar, a pattern may match any whole parts of a path. So `*.fai`, `old` and `old/a.fa.fai`
//! all leave out `genomes/old/a.fa.fai`, but `ld` does not.

use std::path::Path;

use glob::Pattern;

use super::names::stored_name;
use crate::support::error::{Error, Result, printable};

/// Patterns that are ready for matching.
pub struct Exclusions(Vec<Pattern>);

impl Exclusions {
    /// Fails if one of `patterns` is not valid.
    pub fn new(patterns: &[String]) -> Result<Self> {
        patterns.iter().map(|pattern| compile(pattern)).collect::<Result<_>>().map(Self)
    }

    /// Whether a pattern matches the file at `path`, or one of the folders in that path.
    pub fn cover(&self, path: &Path) -> bool {
        if self.0.is_empty() {
            return false;
        }
        let name = stored_name(path);
        let between_slashes = format!("/{}/", name.to_string_lossy());
        let is_match = |pattern: &Pattern| pattern.matches(&between_slashes);
        !name.as_os_str().is_empty() && self.0.iter().any(is_match)
    }
}

/// A pattern that finds `given` between two slashes.
fn compile(given: &str) -> Result<Pattern> {
    // Like the paths, it loses a leading `./` and a last slash.
    let tidied = stored_name(given.as_ref());
    let mut text: Vec<char> = format!("*/{}/*", tidied.to_string_lossy()).chars().collect();
    // A star matches slashes too, so a second one says nothing more.
    text.dedup_by(|later, earlier| [*later, *earlier] == ['*'; 2]);
    Pattern::new(&String::from_iter(text)).map_err(|error| {
        let given = printable(given.as_bytes());
        Error::Invalid(format!("{given} is no valid pattern: {}", error.msg))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_matches_whole_parts_of_a_path() {
        let covers = |pattern: &str| {
            Exclusions::new(&[pattern.into()]).unwrap().cover("../in/old/a.fa.fai".as_ref())
        };
        for pattern in ["*.fai", "old", "old/", "./in/old", "in/*.fai", "**/a.f?.*", "[a-c].*"] {
            assert!(covers(pattern), "{pattern}");
        }
        for pattern in ["*.fa", "ld", "a.fa", "in/a.fa.fai", "OLD", ".*", "", "."] {
            assert!(!covers(pattern), "{pattern}");
        }
        assert!(Exclusions::new(&["a[".into()]).is_err());
    }
}
