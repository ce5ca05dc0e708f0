//! The names that `extract` takes from lists.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use ssszip::{Archive, Result};

use crate::lists;
use crate::report::{Reporter, shown};

/// The names in `lists`, in order. `archive` is `None` if it is too damaged to be asked for names.
pub fn names(
    lists: &[PathBuf],
    archive: Option<&Archive>,
    reporter: &Reporter,
) -> Result<Vec<PathBuf>> {
    let is_stored =
        |name: &Path| archive.is_none_or(|archive| archive.find_files(&[name.into()]).is_ok());
    let path_of = |name: &[u8]| PathBuf::from(OsStr::from_bytes(name));
    let mut listed = Vec::new();
    for list in lists {
        let names = lists::read_names(list, &|name| is_stored(&path_of(name)), reporter)?;
        listed.extend(names.iter().map(|name| path_of(name)));
    }
    // `find` lists a folder along with all that it holds, and each file is wanted once.
    let all: HashSet<&Path> = listed.iter().map(PathBuf::as_path).collect();
    let is_covered = |name: &&PathBuf| name.ancestors().skip(1).any(|folder| all.contains(folder));
    let (covered, outermost): (Vec<_>, Vec<_>) = listed.iter().partition(is_covered);
    // This is no error, since it may be an empty folder, which is never stored.
    for name in covered.into_iter().filter(|name| !is_stored(name)) {
        reporter.notice(&format!("{} is listed, but is not stored", shown(name)));
    }
    Ok(outermost.into_iter().cloned().collect())
}
