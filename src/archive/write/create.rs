//! Making an archive of files.

use std::collections::HashSet;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::earlier;
use super::existing::Existing;
use super::feed::{Added, feed};
use super::inputs::{Input, check_free, gather};
use super::members::Transcript;
use super::replace::warn_of_empty_packs;
use crate::archive::base_file;
use crate::encode::{self, Earlier, SegmentEncoder};
use crate::files::{
    Audience, OutputFile, check_not_a_base_file, is_archive, restrict, spill_folder,
};
use crate::support::error::{Error, InFile, Result};
use crate::support::options::Options;
use crate::support::runtime::Runtime;

/// Makes `archive` from files and folders, with matches across all of them.
///
/// Files keep their order, folders are read in sorted order, and names are stored as given, less
/// a leading `/` or `..`. A file in gzip, bgzip, xz or zstd is stored unpacked, under its name
/// without that suffix, and so is sequence data in bzip2. Modes, times and empty folders are not
/// stored. With [`Options::members`], a tar or a zip gives the files within it.
pub fn create(
    archive: impl AsRef<Path>,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    options: &Options,
) -> Result<Added> {
    let path = archive.as_ref();
    encode::check_options(options)?;
    check_not_a_base_file(path, options)?;
    let mut runtime = Runtime::new(options, spill_folder(path))?;
    let inputs = gather(inputs, path, &mut runtime)?;
    let open_first = |first| Existing::open_to_continue(first, &runtime);
    let first_shard = options.continue_from.as_deref().map(open_first).transpose()?;
    let taken: HashSet<_> = first_shard.iter().flat_map(Existing::names).collect();
    check_free(&taken, inputs.iter().flat_map(Input::names)).in_file(path)?;
    check_not_an_input_by_mistake(path)?;

    let mut output = private_output(path, &inputs, options)?;
    let earlier = match &first_shard {
        Some(first) => continuing(first, &runtime).in_file(&first.path)?,
        None => base_file::earlier(&runtime)?,
    };
    let added = output.write_with(|output| {
        let transcript = Transcript::new(&runtime);
        let mut encoder = SegmentEncoder::new(transcript.beside(output), earlier, &runtime)?;
        let fed = feed(&inputs, &taken, &runtime, &mut |content| encoder.add(content))?;
        check_free(&taken, fed.names())?;
        transcript.add_links(&fed.links, &mut encoder, first_shard.as_ref(), 0, &runtime)?;
        warn_of_empty_packs(&inputs, &fed, options);
        Ok(fed.added(encoder.finish(Some(&fed.files))?.1.archive_len))
    });
    let added = added.in_file(path)?;
    if options.verify && output.is_regular() {
        let mut written = output.read_back()?;
        match &first_shard {
            Some(first) => earlier::verify(&mut first.rewound()?.chain(written), &runtime),
            None => earlier::verify(&mut written, &runtime),
        }
        .in_file(path)?;
    }
    output.commit(false)?;
    Ok(added)
}

fn continuing(first_shard: &Existing, runtime: &Runtime) -> Result<Earlier> {
    if !first_shard.tail.is_appendable() {
        return Err(Error::Invalid("an archive of format 1 cannot be continued".into()));
    }
    // It is a spread of the whole collection, so any part of it may hold the nearest relative.
    Ok(Earlier { index_all: true, ..earlier::continuing(first_shard, runtime)? })
}

/// A new archive that is open to nobody from whom one of `inputs` is kept.
fn private_output(path: &Path, inputs: &[Input], options: &Options) -> Result<OutputFile> {
    let audiences = inputs.iter().map(|input| input.audience);
    let mode = audiences.clone().map(Audience::shared_mode).fold(0o666, |mode, other| mode & other);
    let output = OutputFile::with_mode(path, options.overwrite, mode)?;
    if output.is_regular() {
        // Its group is known only now. A file system without modes may refuse.
        let _ = restrict(output.file(), audiences);
    }
    Ok(output)
}

/// With the archive's name forgotten, as in `create -f *.fa`, the first input would be replaced.
fn check_not_an_input_by_mistake(archive: &Path) -> Result<()> {
    let has_content = archive.metadata().is_ok_and(|found| found.is_file() && found.len() > 0);
    if !has_content || archive.extension().is_some_and(|suffix| suffix == "sssz") {
        return Ok(());
    }
    if is_archive(&File::open(archive).in_file(archive)?) {
        return Ok(());
    }
    let refusal = "exists and is no archive, so it is not replaced: the archive's name comes first";
    Err(Error::Invalid(refusal.into()).in_file(archive))
}
