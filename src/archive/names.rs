//! The names that files have in an archive.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};

use crate::support::error::{Error, Result, shown};

/// `path` as tar would store it: without a leading `/`, and without all up to the last `..`.
pub fn stored_name(path: &Path) -> PathBuf {
    let parts = path.components().rev().take_while(|part| *part != Component::ParentDir);
    let parts: Vec<_> = parts.filter(|part| matches!(part, Component::Normal(_))).collect();
    parts.into_iter().rev().collect()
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
