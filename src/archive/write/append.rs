//! Adding files to an archive.

use std::io::{self, Seek};
use std::path::Path;

use super::create::{Added, added, check_names, checked_inputs, finish};
use super::feed::{feed, index_entry};
use crate::archive::read::Archive;
use crate::container::Version;
use crate::decode;
use crate::encode::{self, Earlier, MemberEncoder};
use crate::files::{ArchiveLock, OutputFile, restrict};
use crate::support::error::{Error, InFile, Result};
use crate::support::options::Options;
use crate::support::runtime::Runtime;

/// Adds files and folders to `archive` as [`create`](crate::create) would, with matches against all
/// that it holds.
///
/// A longer copy replaces the archive in one step, so an interruption leaves it as it was.
/// Appends to one archive wait for each other.
pub fn append(
    archive: impl AsRef<Path>,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    options: &Options,
) -> Result<Added> {
    let path = archive.as_ref();
    // Through a link, it is the file that grows and not the link that is replaced.
    let real_path = path.canonicalize().in_file(path)?;
    encode::check_options(options)?;
    let lock = ArchiveLock::acquire(path, options)?;
    let mut output = OutputFile::replacement(&real_path, &lock.file().metadata()?)?;
    let runtime = Runtime::new(options, output.folder())?;
    let mut old = Archive::from_file(lock.file().try_clone()?, path, runtime)?;
    let old_names: Vec<_> = old.entries().iter().map(|entry| entry.name.clone()).collect();
    let old_names: Vec<_> = old_names.iter().map(|name| name.as_path()).collect();
    let inputs = checked_inputs(inputs, path, &old_names, &mut old.runtime)?;
    restrict(output.file(), inputs.iter().map(|input| input.audience)).in_file(path)?;

    let runtime = old.runtime.clone();
    let mut file = lock.file();
    file.rewind()?;
    let chain = decode::load_chain(
        &mut file,
        |_, _| Err(Error::Unsupported("it needs a base".into())),
        &runtime,
    )
    .in_file(path)?;
    // A member continues only one of its own format, so other archives are made anew.
    let continues = old.catalog.chains == 1 && chain.version == Version::Two;
    let mut earlier = Earlier::nothing(&runtime.memory);
    let mut kept_len = 0;
    if continues {
        earlier =
            Earlier { texts: chain.texts, anchors: chain.anchors, link: chain.link, ..earlier };
        file.rewind()?;
        kept_len = io::copy(&mut file, &mut output)?;
    }
    let write = |output: &mut dyn io::Write| {
        let mut encoder = MemberEncoder::new(output, earlier, &runtime)?;
        let mut files = Vec::new();
        if !continues {
            files.extend(old.entries().iter().map(|entry| index_entry(&entry.name, entry.len)));
            let everything = 0..old.content_len();
            old.read_ranges(&[everything], &mut |_, bytes| encoder.write(bytes))?;
            encoder.end_file();
        }
        let fed = feed(&inputs, &runtime, &mut |content| encoder.add(content))?;
        check_names(&old_names, &fed)?;
        files.extend_from_slice(&fed.files);
        Ok((fed, encoder.finish(Some(&files))?.1))
    };
    let (fed, summary) = output.write_with(write).in_file(path)?;
    finish(output, &runtime, true).in_file(path)?;
    Ok(added(&fed, kept_len + summary.archive_len))
}
