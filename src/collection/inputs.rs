//! The files that go into an archive, and the names that they get there.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use crate::error::{Error, InFile, Result, shown};
use crate::files::{InputFile, is_same_file};
use crate::legacy::{self, Packing, Signature};
use crate::memory::{Memory, Store};

/// The suffixes of packed files, and what replaces each.
const PACKED_SUFFIXES: [(&str, &str); 10] = [
    ("gz", ""),
    ("gzip", ""),
    ("bgz", ""),
    ("bgzf", ""),
    ("xz", ""),
    ("zst", ""),
    ("zstd", ""),
    ("tgz", "tar"),
    ("txz", "tar"),
    ("tzst", "tar"),
];
/// Formats that are bgzip by definition, and would be invalid unpacked.
const ALWAYS_PACKED: [&str; 4] = ["bam", "bcf", "csi", "tbi"];

pub struct Input {
    pub path: PathBuf,
    pub name: PathBuf,
    pub packing: Option<Packing>,
}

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

/// The files among and under `paths`, with each folder in sorted order and without `archive`.
pub fn gather(
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
    archive: &Path,
) -> Result<Vec<Input>> {
    let archive = archive.metadata().ok();
    let mut inputs = Vec::new();
    for root in paths {
        for found in walkdir::WalkDir::new(&root).follow_links(true).sort_by_file_name() {
            let found = found.map_err(|error| {
                let path = error.path().unwrap_or(root.as_ref()).to_owned();
                Error::from(
                    error
                        .into_io_error()
                        .unwrap_or_else(|| io::Error::other("a link leads in a circle")),
                )
                .in_file(path)
            })?;
            let (path, is_listed) = (found.path(), found.depth() == 0);
            let metadata = path.metadata().in_file(path)?;
            let is_archive =
                archive.as_ref().is_some_and(|archive| is_same_file(archive, &metadata));
            let refusal = match () {
                () if metadata.is_dir() || is_archive && !is_listed => continue,
                () if is_archive => "the archive cannot be an input of itself",
                // Reading a FIFO that merely lies in a folder could wait forever.
                () if !metadata.is_file() && !is_listed => "is no regular file",
                () => {
                    inputs.push(Input::new(path, &metadata).in_file(path)?);
                    continue;
                }
            };
            return Err(Error::Invalid(refusal.into()).in_file(path));
        }
    }
    Ok(inputs)
}

impl Input {
    fn new(path: &Path, metadata: &std::fs::Metadata) -> Result<Self> {
        let suffix = path
            .extension()
            .and_then(|suffix| suffix.to_str())
            .unwrap_or_default()
            .to_ascii_lowercase();
        let mut packing = None;
        if metadata.is_file()
            && !ALWAYS_PACKED.contains(&suffix.as_str())
            && let (Signature::Packed(found), _) = legacy::sniff(File::open(path)?)?
        {
            packing = Some(found);
        }
        let mut name = stored_name(path);
        let is_empty = metadata.is_file() && metadata.len() == 0;
        if let Some((_, plain)) = PACKED_SUFFIXES
            .iter()
            .find(|(packed, _)| *packed == suffix && (packing.is_some() || is_empty))
        {
            name.set_extension(plain);
        }
        Ok(Self { path: path.to_owned(), name, packing })
    }

    /// The plain content of a packed file, or `None` for one that is to be read as it is.
    pub fn unpack(&self, memory: &Memory) -> Result<Option<Store<u8>>> {
        let Some(packing) = self.packing else { return Ok(None) };
        let mut reader = packing.unpack(InputFile::open(&self.path)?).in_file(&self.path)?;
        let (mut content, mut buffer) = (memory.store(), vec![0; 64 << 10]);
        loop {
            match reader.read(&mut buffer) {
                Ok(0) => return Ok(Some(content)),
                Ok(len) => content.extend(&buffer[..len])?,
                Err(error) if error.get_ref().is_some_and(|cause| cause.is::<Error>()) => {
                    return Err(error).in_file(&self.path);
                }
                Err(error) => {
                    let cause =
                        format!("the {} data is damaged or truncated: {error}", packing.name());
                    return Err(io::Error::new(error.kind(), cause)).in_file(&self.path);
                }
            }
        }
    }
}
