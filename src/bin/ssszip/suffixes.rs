//! The suffixes by which an archive is named after its content.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// The suffixes that `decompress` takes off, longer ones first.
const SUFFIXES: [&str; 8] =
    [".sssz", ".alz.bsc", ".alz.zst", ".alz", ".ssszip.bsc", ".ssszip.zstd", ".ssszip.zst", ".bsc"];

/// The name of the content, if `archive` has the suffix of an archive.
pub fn without_archive_suffix(archive: &Path) -> Option<&Path> {
    let name = archive.as_os_str().as_bytes();
    let stem = SUFFIXES.iter().find_map(|suffix| name.strip_suffix(suffix.as_bytes()))?;
    (!stem.is_empty() && !stem.ends_with(b"/")).then(|| OsStr::from_bytes(stem).as_ref())
}

/// The last name in `url` less its suffix, if that is the suffix of another tool's format.
pub fn foreign_stem(url: &Path) -> Option<PathBuf> {
    let url = ssszip::__program::without_secrets(url);
    let name = Path::new(url.file_name()?);
    let is_foreign = name.extension()? != "sssz";
    without_archive_suffix(name).filter(|_| is_foreign).map(PathBuf::from)
}

pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut path = path.to_owned();
    path.as_mut_os_string().push(suffix);
    path
}
