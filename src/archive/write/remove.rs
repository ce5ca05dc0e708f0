//! Taking files out of an archive.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::earlier;
use super::existing::Existing;
use super::rewrite::{Rewrite, commit_replacement, with_settings_of};
use crate::archive::names::{readings, stored_name, stored_readings};
use crate::archive::read::Entry;
use crate::encode;
use crate::files::spill_folder;
use crate::support::error::{Error, InFile, Result, shown};
use crate::support::options::Options;
use crate::support::runtime::Runtime;

/// Writes `archive` anew without the files of these `names`, and returns those. The name of a
/// folder stands for all files in it. No byte that only they had stays in the archive.
///
/// The new archive takes the old one's place once it is tested and on disk. It keeps the level and
/// the parity, unless `options` have their own. To remove all files is refused.
pub fn remove(
    archive: impl AsRef<Path>,
    names: impl IntoIterator<Item = impl AsRef<Path>>,
    options: &Options,
) -> Result<Vec<Entry>> {
    let path = archive.as_ref();
    encode::check_options(options)?;
    let runtime = Runtime::new(options, spill_folder(path))?;
    let old = Existing::open_to_change(path, &runtime)?;
    let doomed = stored_names_of(names, &old).in_file(path)?;
    let keeps = |entry: &Entry| !entry.name.ancestors().any(|name| doomed.contains(name));
    if !old.entries.iter().any(keeps) {
        let refusal = "to remove these files would leave it empty: remove the archive instead";
        return Err(Error::Invalid(refusal.into()).in_file(path));
    }
    old.report_shared_names(|name| doomed.contains(name), options);

    let mut runtime = with_settings_of(&old, &runtime);
    runtime.options.input_len = Some(0);
    let earlier = earlier::replacing(&old, &runtime).in_file(path)?;
    let mut output = old.replacement(options)?;
    output
        .write_with(|output| Rewrite::start(&old, &keeps, earlier, output, &runtime)?.finish())?;
    commit_replacement(output, &runtime).in_file(path)?;
    Ok(old.entries.iter().filter(|entry| !keeps(entry)).cloned().collect())
}

/// The stored files and folders that `names` mean. Each must mean one.
fn stored_names_of(
    names: impl IntoIterator<Item = impl AsRef<Path>>,
    archive: &Existing,
) -> Result<HashSet<PathBuf>> {
    let files: HashSet<&Path> = archive.names().collect();
    let stored: HashSet<&Path> = archive.names().flat_map(Path::ancestors).collect();
    let find = |given: &Path| {
        // Only a file can have lost a packer's suffix: `data.gz` never means the folder `data`.
        let as_given: Vec<_> =
            readings(given).into_iter().flat_map(|name| [stored_name(&name), name]).collect();
        let is_meant = |name: &PathBuf| {
            files.contains(name.as_path())
                || stored.contains(name.as_path()) && as_given.contains(name)
        };
        let found = stored_readings(given).into_iter().find(is_meant);
        found.ok_or_else(|| Error::NotFound(format!("no file is named {}", shown(given))))
    };
    names.into_iter().map(|name| find(name.as_ref())).collect()
}
