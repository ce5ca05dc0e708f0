//! The files that go into an archive, and the names that they get there.

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use crate::archive::names::stored_name;
use crate::files::{self, Packing, Signature};
use crate::files::{InputFile, is_same_file};
use crate::support::error::{Error, InFile, Result};
use crate::support::memory::{Memory, Store};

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

pub struct Input {
    pub path: PathBuf,
    pub name: PathBuf,
    pub packing: Option<Packing>,
    pub mode: u32,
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

/// How the file at `path` is packed, if it is to be stored plain. Without a suffix to say so, only
/// FASTA is: formats such as BAM are gzip by definition, and would be invalid unpacked.
fn packing_of(path: &Path, has_suffix: bool) -> Result<Option<Packing>> {
    let file = File::open(path)?;
    let (Signature::Packed(packing), packed) = files::sniff(&file)? else { return Ok(None) };
    let mut first = [0];
    if !has_suffix && (packing.unpack(packed)?.read_exact(&mut first).is_err() || first != *b">") {
        return Ok(None);
    }
    if packing == Packing::Gzip && is_cut_bgzip(&file)? {
        return Err(Error::Invalid("the bgzip data is truncated: it lacks its end marker".into()));
    }
    Ok(Some(packing))
}

/// A bgzip file that is cut between two blocks is still valid gzip, but lacks its empty last block.
fn is_cut_bgzip(file: &File) -> io::Result<bool> {
    const EMPTY_BLOCK_LEN: usize = 28;
    let (mut first, mut last) = ([0; EMPTY_BLOCK_LEN], [0; EMPTY_BLOCK_LEN]);
    let Some(end) = file.metadata()?.len().checked_sub(EMPTY_BLOCK_LEN as u64) else {
        return Ok(false);
    };
    file.read_exact_at(&mut first, 0)?;
    file.read_exact_at(&mut last, end)?;
    let is_block = |header: &[u8]| header[..4] == [0x1f, 0x8b, 8, 4] && header[12..14] == *b"BC";
    Ok(is_block(&first) && !is_block(&last))
}

impl Input {
    fn new(path: &Path, metadata: &std::fs::Metadata) -> Result<Self> {
        let suffix = path
            .extension()
            .and_then(|suffix| suffix.to_str())
            .unwrap_or_default()
            .to_ascii_lowercase();
        let mut name = stored_name(path);
        let has_stem = name.file_stem().is_some_and(|stem| stem != "." && stem != "..");
        let plain_suffix = PACKED_SUFFIXES.iter().find(|(packed, _)| *packed == suffix && has_stem);
        let packing =
            if metadata.is_file() { packing_of(path, plain_suffix.is_some())? } else { None };
        if let Some((_, plain)) = plain_suffix
            && (packing.is_some() || metadata.is_file() && metadata.len() == 0)
        {
            name.set_extension(plain);
        }
        Ok(Self { path: path.to_owned(), name, packing, mode: metadata.mode() })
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
                    // Neither xz nor zstd tells a lack of memory by the kind of its error.
                    let is_memory = error.to_string().contains("memory");
                    let fault =
                        if is_memory { "cannot be unpacked" } else { "is damaged or truncated" };
                    let cause = format!("the {} data {fault}: {error}", packing.name());
                    return Err(io::Error::new(error.kind(), cause)).in_file(&self.path);
                }
            }
        }
    }
}
