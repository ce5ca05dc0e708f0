//! The files that `compress` and `decompress` work through: those named, and with `-r` those
//! under the folders named.

use std::path::{Path, PathBuf};

use clap::Args;
use ssszip::__program::Exclusions;
use ssszip::{Error, Result};

use crate::endpoints::{self, is_standard};
use crate::report::{Reporter, shown, usage_error};
use crate::suffixes::without_archive_suffix;

#[derive(Args)]
pub struct Selection {
    /// The inputs; none, or -, means standard input and output
    #[arg(value_name = "FILE")]
    pub inputs: Vec<PathBuf>,
    /// Take each file under the folders given, and pass over what is already done
    #[arg(short, long)]
    pub recursive: bool,
    /// Leave out files and folders that match, as in '*.gz'; may be repeated
    #[arg(long, value_name = "PATTERN")]
    exclude: Vec<String>,
}

/// Which of the files in a folder are taken, by their suffix.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Archives,
    AllButArchives,
}

/// One input.
pub struct Source {
    pub path: PathBuf,
    /// The folder of its output, within `--output-dir`. As with `cp -r`, it starts with the last
    /// part of the folder that was given.
    pub subfolder: PathBuf,
}

impl Selection {
    /// Whether the inputs are just those that are named.
    pub fn is_as_named(&self) -> bool {
        !self.recursive && self.exclude.is_empty()
    }

    /// All inputs. They are listed before any is worked on, so that no output is taken for one.
    /// What cannot be listed is reported as a failure.
    pub fn sources(&self, wanted: Wanted, reporter: &Reporter) -> Vec<Source> {
        let exclusions =
            Exclusions::new(&self.exclude).unwrap_or_else(|error| usage_error(&error.to_string()));
        let mut sources = Vec::new();
        for input in endpoints::or_standard(&self.inputs) {
            let named = || Source { path: input.into(), subfolder: PathBuf::new() };
            if is_standard(input) {
                sources.push(named());
            } else if self.recursive && input.is_dir() {
                sources.extend(walk(input, wanted, &exclusions, reporter));
            } else if !exclusions.cover(input) {
                // In `-r *`, the shell names the archives of an earlier run too.
                let is_done = self.recursive && is_own_archive(input) && input.is_file();
                sources.extend((wanted == Wanted::Archives || !is_done).then(named));
            }
        }
        sources
    }
}

fn is_own_archive(path: &Path) -> bool {
    path.extension().is_some_and(|suffix| suffix == "sssz")
}

/// The wanted files under `root`, in sorted order. Like gzip, it follows no link that it finds.
fn walk(root: &Path, wanted: Wanted, exclusions: &Exclusions, reporter: &Reporter) -> Vec<Source> {
    let is_wanted = |path: &Path| match wanted {
        Wanted::Archives => without_archive_suffix(path).is_some(),
        Wanted::AllButArchives => !is_own_archive(path),
    };
    let source = |path: &Path| -> Option<Source> {
        let below_root = path.parent()?.strip_prefix(root).ok()?;
        let subfolder = Path::new(root.file_name().unwrap_or_default()).join(below_root);
        Some(Source { path: path.into(), subfolder })
    };
    let mut sources = Vec::new();
    let all = walkdir::WalkDir::new(root).min_depth(1).sort_by_file_name().into_iter();
    for found in all.filter_entry(|found| !exclusions.cover(found.path())) {
        match found {
            Ok(found) if found.file_type().is_dir() || !is_wanted(found.path()) => {}
            Ok(found) if found.file_type().is_file() => sources.extend(source(found.path())),
            Ok(found) => reporter
                .notice(&format!("{} is no regular file, and is passed over", shown(found.path()))),
            Err(error) => reporter.settle(failure(error, root)),
        }
    }
    sources
}

fn failure(error: walkdir::Error, root: &Path) -> Result<()> {
    let path = error.path().unwrap_or(root).to_owned();
    let cause = error.into_io_error().unwrap_or_else(|| std::io::Error::other("cannot be listed"));
    Err(Error::from(cause).in_file(path))
}
