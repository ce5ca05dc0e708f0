//! Saving what can be saved from an archive that cannot be mended.

use std::ffi::OsStr;
use std::fs::Metadata;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::load::load;
use crate::archive::base_file;
use crate::archive::names::{check_distinct, stored_readings};
use crate::archive::read::TargetFolder;
use crate::files::{self, OutputFile};
use crate::repair::{Diligence, FileRemains, Remains, mend};
use crate::support::error::{Error, InFile, Result, shown};
use crate::support::options::Options;
use crate::support::runtime::Runtime;

/// What a salvage has found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Salvaged {
    /// Whether the archive is damaged. Even so, nothing need be lost.
    pub is_damaged: bool,
    /// The number of files that came back whole.
    pub whole_files: u64,
    /// Bytes that came back.
    pub content_len: u64,
    /// What did not.
    pub losses: Vec<Loss>,
    /// Files that stand for content whose names may be lost.
    pub nameless: Vec<PathBuf>,
    /// Whether more may be lost, of which not even names or lengths are known.
    pub has_unknown_losses: bool,
}

/// Bytes of a file that were left out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loss {
    /// The stored name, which may be unsafe to print. Content without one is named after the archive.
    pub file: PathBuf,
    /// Where the bytes start in the file.
    pub offset: u64,
    /// Their number, or `None` for all the rest of a file whose length is lost.
    pub len: Option<u64>,
    /// The name of the sequence record with which they start, if that is known.
    pub record: Option<Vec<u8>>,
}

/// Writes the files with these `names`, or all for `None`, one after the other, and leaves out
/// what depends on damaged bytes. A file of sequences loses whole records. No byte is guessed.
pub fn salvage_to_stream(
    archive: impl AsRef<Path>,
    names: Option<&[PathBuf]>,
    mut output: impl Write,
    options: &Options,
) -> Result<Salvaged> {
    salvage(archive.as_ref(), names, options, |remains, chosen, _| {
        remains.deliver(&mut |file, bytes| match chosen[file] {
            Some(_) => Ok(output.write_all(bytes)?),
            None => Ok(()),
        })?;
        Ok(output.flush()?)
    })
}

/// Like [`salvage_to_stream`], but restores the files under `folder`. What is left of a file that
/// is not whole gets `.partial` added to its name.
pub fn salvage_to_folder(
    archive: impl AsRef<Path>,
    names: Option<&[PathBuf]>,
    folder: impl AsRef<Path>,
    options: &Options,
) -> Result<Salvaged> {
    salvage(archive.as_ref(), names, options, |remains, chosen, archive| {
        let folder = TargetFolder::new(folder.as_ref(), Some(archive), options);
        let target_of = |(file, name): (&FileRemains, &Option<PathBuf>)| {
            let name = name.as_ref().filter(|_| file.is_whole() || file.kept_len() > 0);
            let suffix = if file.is_whole() { "" } else { ".partial" };
            name.map(|name| folder.path_for(name, suffix)).transpose()
        };
        let targets =
            remains.files.iter().zip(chosen).map(target_of).collect::<Result<Vec<_>>>()?;
        check_distinct(targets.iter().flatten().map(PathBuf::as_path))?;
        write_files(remains, &targets, folder)
    })
}

fn write_files<'a>(
    remains: &Remains,
    targets: &'a [Option<PathBuf>],
    mut folder: TargetFolder<'a>,
) -> Result<()> {
    let mut open: Option<(OutputFile, &Path)> = None;
    remains.deliver(&mut |file, bytes| {
        let Some(target) = targets[file].as_deref().filter(|_| !bytes.is_empty()) else {
            return Ok(());
        };
        if let Some((done, path)) = open.take_if(|(_, path)| *path != target) {
            folder.commit(done, path, false)?;
        }
        let (output, _) = match &mut open {
            Some(open) => open,
            None => open.insert((folder.create(target)?, target)),
        };
        output.write_all(bytes).in_file(target)
    })?;
    open.map_or(Ok(()), |(last, path)| folder.commit(last, path, false))?;
    let empty = remains.files.iter().zip(targets).filter(|(file, _)| file.len == 0);
    for target in empty.filter_map(|(_, target)| target.as_deref()) {
        let output = folder.create(target)?;
        folder.commit(output, target, false)?;
    }
    Ok(())
}

/// `write` gets the name of each file that is wanted, and the archive's metadata.
fn salvage(
    path: &Path,
    names: Option<&[PathBuf]>,
    options: &Options,
    write: impl FnOnce(&Remains, &[Option<PathBuf>], &Metadata) -> Result<()>,
) -> Result<Salvaged> {
    let run = || {
        let runtime = Runtime::new(options, None)?;
        let (bytes, metadata) = load(path, &runtime)?;
        let mending = mend(&[&bytes], Diligence::Glance, &runtime)?;
        let was_mended = *mending.bytes != *bytes;
        drop(bytes);
        let remains = Remains::find(&mending.bytes, base_file::open, &runtime)?;
        if let Some(damage @ Error::NotAnArchive(_)) =
            mending.damage.as_ref().filter(|_| remains.files.is_empty())
        {
            files::sniff(&mending.bytes[..])?.0.refuse()?;
            return Err(Error::NotAnArchive(damage.to_string()));
        }
        let chosen = choose(file_names(&remains.files, path), names)?;
        write(&remains, &chosen, &metadata)?;
        let mut salvaged = report(&remains, chosen);
        salvaged.is_damaged |= was_mended || mending.damage.is_some();
        Ok(salvaged)
    };
    run().in_file(path)
}

/// The stored names. Content without one is named after the archive, and numbered from the second.
fn file_names(files: &[FileRemains], archive: &Path) -> Vec<PathBuf> {
    let has_suffix = archive.extension().is_some_and(|suffix| suffix == "sssz");
    let stem = if has_suffix { archive.file_stem() } else { archive.file_name() };
    let mut unnamed = 0;
    let name_of = |file: &FileRemains| {
        if let Some(name) = &file.name {
            return OsStr::from_bytes(name).into();
        }
        unnamed += 1;
        let mut name = stem.unwrap_or_default().to_owned();
        name.push(if has_suffix { "" } else { ".out" });
        if unnamed > 1 {
            name.push(format!(".{unnamed}"));
        }
        name.into()
    };
    files.iter().map(name_of).collect()
}

/// Keeps those of `all` that are `wanted`, or lie in a folder that is.
fn choose(all: Vec<PathBuf>, wanted: Option<&[PathBuf]>) -> Result<Vec<Option<PathBuf>>> {
    let mut is_chosen = vec![wanted.is_none(); all.len()];
    for given in wanted.unwrap_or_default() {
        let mut readings = stored_readings(given).into_iter();
        let reading = readings.find(|reading| all.iter().any(|name| name.starts_with(reading)));
        let missing = || Error::NotFound(format!("no file that is left is named {}", shown(given)));
        let reading = reading.ok_or_else(missing)?;
        is_chosen.iter_mut().zip(&all).for_each(|(is, name)| *is |= name.starts_with(&reading));
    }
    Ok(all.into_iter().zip(is_chosen).map(|(name, is_chosen)| is_chosen.then_some(name)).collect())
}

fn report(remains: &Remains, chosen: Vec<Option<PathBuf>>) -> Salvaged {
    let mut salvaged =
        Salvaged { has_unknown_losses: remains.lacks_segments(), ..Salvaged::default() };
    for (file, name) in remains.files.iter().zip(chosen) {
        let Some(name) = name else { continue };
        salvaged.whole_files += u64::from(file.is_whole());
        salvaged.content_len += file.kept_len();
        let loss = |offset, len, record| Loss { file: name.clone(), offset, len, record };
        let mut is_cut_listed = !file.is_cut;
        for lost in &file.lost {
            let is_open = file.is_cut && lost.range.end == file.len;
            let len = (!is_open).then(|| lost.range.end - lost.range.start);
            salvaged.losses.push(loss(lost.range.start, len, lost.record.clone()));
            is_cut_listed |= is_open;
        }
        if !is_cut_listed {
            salvaged.losses.push(loss(file.len, None, None));
        }
        if file.may_lack_names {
            salvaged.nameless.push(name);
        }
    }
    salvaged.is_damaged = !salvaged.losses.is_empty();
    salvaged
}
