//! Compressing an archive anew.

use std::path::Path;

use super::earlier;
use super::existing::Existing;
use super::rewrite::{Rewrite, commit_replacement, with_settings_of};
use crate::encode::{self, Earlier};
use crate::files::{OutputFile, check_not_a_base_file, spill_folder};
use crate::support::error::{InFile, Result};
use crate::support::options::Options;
use crate::support::runtime::Runtime;
use crate::support::summary::Summary;

/// Compresses the files of `archive` anew, as one segment in the newest format that needs no base.
/// It keeps the level and the parity, unless `options` have their own.
///
/// The result goes to `target`. With `None` it takes the place of `archive`, once it is tested and
/// on disk.
pub fn repack(
    archive: impl AsRef<Path>,
    target: Option<&Path>,
    options: &Options,
) -> Result<Summary> {
    let path = archive.as_ref();
    encode::check_options(options)?;
    let runtime = Runtime::new(options, spill_folder(target.unwrap_or(path)))?;
    let Some(target) = target else {
        let old = Existing::open_to_change(path, &runtime)?;
        let mut output = old.replacement(options)?;
        let summary = write_anew(&old, &mut output, &runtime)?;
        commit_replacement(output, &runtime).in_file(path)?;
        return Ok(summary);
    };
    check_not_a_base_file(target, options)?;
    let old = Existing::open_to_copy(path, &runtime)?;
    let mut output = OutputFile::create(target, options.overwrite, Some(&old.metadata))?;
    if options.verify {
        output.check_verifiable()?;
    }
    let summary = write_anew(&old, &mut output, &runtime)?;
    if options.verify {
        earlier::verify(&mut output.read_back()?, &runtime).in_file(target)?;
    }
    output.commit(false)?;
    Ok(summary)
}

fn write_anew(old: &Existing, output: &mut OutputFile, runtime: &Runtime) -> Result<Summary> {
    let mut runtime = with_settings_of(old, runtime);
    runtime.options.input_len = Some(0);
    let earlier = Earlier::nothing(&runtime.memory);
    output.write_with(|output| Rewrite::start(old, &|_| true, earlier, output, &runtime)?.finish())
}
