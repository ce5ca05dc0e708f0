//! An open archive, and reading ranges of its content.

use std::collections::BTreeSet;
use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};

use super::records::{Record, RecordFinder};
use super::tar::MemberCache;
use crate::archive::base_file::{self, GivenBaseFiles};
use crate::decode;
use crate::decode::access::{Entry, Frames, Medium, Walker};
use crate::files::ArchiveLock;
use crate::support::error::{Error, InFile, Result};
use crate::support::options::Options;
use crate::support::runtime::Runtime;
use crate::support::url::{is_url, without_secrets};

/// From one part in this many of the content on, all of it is decoded, on all threads and with its
/// checksum verified.
const ONE_PASS_SHARE: u64 = 8;

/// A reader with random access to any `.sssz` file.
///
/// It decodes only what an answer depends on, and keeps that for later answers. Any number of
/// threads may use the methods that take `&self` at once, and so may a process that was forked.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let (fasta, path) = (folder.path().join("a.fa"), folder.path().join("all.sssz"));
/// # std::fs::write(&fasta, ">chr1\nGATTACA\n")?;
/// let options = ssszip::Options::new();
/// ssszip::create(&path, [&fasta], &options)?;
///
/// let mut archive = ssszip::Archive::open(&path, &options)?;
/// assert_eq!(archive.entries().len(), 1);
/// let mut region = Vec::new();
/// archive.write_region(b"chr1:2-4", None, &mut region)?;
/// assert_eq!(region, b">chr1:2-4\nATT\n");
/// # Ok::<(), ssszip::Error>(())
/// ```
pub struct Archive {
    pub(super) path: PathBuf,
    pub(super) runtime: Runtime,
    pub(super) frames: Frames,
    pub(super) finder: RecordFinder,
    /// The file as it was when it was opened, if the archive is one.
    pub(super) metadata: Option<Metadata>,
    /// Keeps appends away from an archive that is to be removed.
    pub(super) lock: Option<ArchiveLock>,
    pub(super) members: MemberCache,
    given_base_files: OnceLock<GivenBaseFiles>,
    /// The numbers of the files and of the tar members, each in the order of their names.
    pub(super) by_name: [OnceLock<Vec<usize>>; 2],
    pub(super) all_records: Option<Vec<Record>>,
}

impl std::fmt::Debug for Archive {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Archive").field("path", &self.path).finish_non_exhaustive()
    }
}

impl Archive {
    /// Opens an archive and reads its index. A frame is checked when it is first needed.
    ///
    /// With the feature `http`, `path` may be an `http://` or `https://` URL, unless a file has
    /// that name. Then each read fetches only the ranges of the archive that it depends on.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let path = path.as_ref();
        if is_url(path) {
            let runtime = Runtime::new(options, None)?;
            let medium = Medium::remote(path, &runtime).in_file(path)?;
            return Self::with_runtime(medium, &without_secrets(path), runtime);
        }
        let lock =
            if options.remove_source { ArchiveLock::if_archive(path, options)? } else { None };
        let file = open_regular(path)?;
        let metadata = Some(file.metadata().in_file(path)?);
        Ok(Self { metadata, lock, ..Self::new(Medium::File(file), path, options)? })
    }

    /// Opens the archive that `reader` holds from its offset 0 on. `name` stands for its path in
    /// errors, and names content that has no stored name.
    ///
    /// ```
    /// let options = ssszip::Options::new();
    /// let bytes = std::io::Cursor::new(ssszip::compress(b">chr1\nGATTACA\n", &options)?);
    /// let archive = ssszip::Archive::from_reader(bytes, "a.fa.sssz", &options)?;
    /// let chr1 = archive.record(b"chr1", None)?;
    /// assert_eq!(archive.fetch(&chr1, 1..4)?, b"ATT");
    /// # Ok::<(), ssszip::Error>(())
    /// ```
    pub fn from_reader(
        reader: impl Read + Seek + Send + 'static,
        name: impl AsRef<Path>,
        options: &Options,
    ) -> Result<Self> {
        let medium = Medium::Stream(Mutex::new(Box::new(reader)));
        Self::new(medium, name.as_ref(), options)
    }

    fn new(medium: Medium, path: &Path, options: &Options) -> Result<Self> {
        Self::with_runtime(medium, path, Runtime::new(options, None)?)
    }

    pub(crate) fn with_runtime(medium: Medium, path: &Path, runtime: Runtime) -> Result<Self> {
        let frames = Frames::open(medium, path, base_file::open, &runtime).in_file(path)?;
        Ok(Self {
            path: path.to_owned(),
            runtime,
            frames,
            finder: RecordFinder::default(),
            metadata: None,
            lock: None,
            members: MemberCache::default(),
            given_base_files: OnceLock::new(),
            by_name: Default::default(),
            all_records: None,
        })
    }

    /// The files, in their stored order.
    pub fn entries(&self) -> &[Entry] {
        &self.frames.catalog.entries
    }

    /// The length of the content, which is all files in a row.
    pub fn content_len(&self) -> u64 {
        self.frames.catalog.content_len
    }

    /// Writes `ranges` of the content, each as far as there is any. [`Entry::offset`] tells where a
    /// file starts.
    pub fn write_ranges(&self, ranges: &[Range<u64>], mut output: impl Write) -> Result<()> {
        let cut = |range: &Range<u64>| {
            let end = range.end.min(self.content_len());
            range.start.min(end)..end
        };
        let ranges: Vec<_> = ranges.iter().map(cut).collect();
        self.runtime.check_output(total_len(&ranges)).in_file(&self.path)?;
        self.read_ranges(&ranges, &mut |_, bytes| Ok(output.write_all(bytes)?))?;
        Ok(output.flush()?)
    }

    /// Hands `sink` the bytes of each of `ranges`, in order and with the range's number.
    pub(crate) fn read_ranges(
        &self,
        ranges: &[Range<u64>],
        sink: &mut dyn FnMut(usize, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut numbers: Vec<_> =
            ranges.iter().flat_map(|range| self.frames.catalog.frames_of(range)).collect();
        numbers.sort_unstable();
        numbers.dedup();
        self.check_base_files_of(&numbers)?;
        let may_pass_once = ranges.is_sorted_by(|a, b| a.end <= b.start)
            && self.runtime.check_output(self.content_len()).is_ok();
        let is_much = total_len(ranges) >= self.content_len().div_ceil(ONE_PASS_SHARE);
        // One pass also goes through what is not asked for, and would need its base files.
        if may_pass_once && is_much && self.check_all_base_files().is_ok() {
            self.frames.catalog.check_is_of(&self.frames.medium).in_file(&self.path)?;
            let mut filter = RangeFilter { ranges, number: 0, position: 0, sink };
            let input = &mut self.frames.medium.whole();
            let decoded =
                decode::decode_with(input, &mut filter, base_file::open, &self.frames.runtime()?);
            return decoded.map(drop).in_file(&self.path);
        }
        self.frames.prepare_layouts(numbers).in_file(&self.path)?;
        let mut walker = Walker::new(&self.frames);
        for (number, range) in ranges.iter().enumerate() {
            walker.read(range.clone(), &mut |bytes| sink(number, bytes)).in_file(&self.path)?;
        }
        Ok(())
    }

    /// Fails unless the base files of these `chains` are given.
    ///
    /// A chain's base files are opened when it is first read. In an archive of one chain, that is
    /// before any output. With several, the files of earlier chains would have been written by then.
    fn check_chains(&self, chains: impl IntoIterator<Item = usize>) -> Result<()> {
        let base_files = &self.frames.catalog.base_files;
        if base_files.len() == 1 {
            return Ok(());
        }
        for wanted in chains.into_iter().map(|chain| &base_files[chain]) {
            if wanted.is_empty() {
                continue;
            }
            let given = match self.given_base_files.get() {
                Some(given) => given,
                None => {
                    let given = GivenBaseFiles::identify(&self.frames.runtime()?)?;
                    self.given_base_files.get_or_init(|| given)
                }
            };
            given.check(wanted, &self.runtime).in_file(&self.path)?;
        }
        Ok(())
    }

    /// Fails unless the base files of the frames with these `numbers` are given.
    fn check_base_files_of(&self, numbers: &[usize]) -> Result<()> {
        let chain_of = |&number: &usize| self.frames.catalog.frames[number].chain;
        self.check_chains(numbers.iter().map(chain_of).collect::<BTreeSet<_>>())
    }

    /// Fails unless the base files of all content are given.
    pub(crate) fn check_all_base_files(&self) -> Result<()> {
        self.check_chains(0..self.frames.catalog.base_files.len())
    }
}

fn total_len(ranges: &[Range<u64>]) -> u64 {
    ranges.iter().fold(0, |len, range| len.saturating_add(range.end - range.start))
}

fn open_regular(path: &Path) -> Result<File> {
    if !path.metadata().in_file(path)?.is_file() {
        return Err(Error::Invalid("this needs the archive as a regular file".into()).in_file(path));
    }
    File::open(path).in_file(path)
}

/// Passes on the parts of the content that lie in sorted `ranges`.
struct RangeFilter<'a> {
    ranges: &'a [Range<u64>],
    number: usize,
    position: u64,
    sink: &'a mut dyn FnMut(usize, &[u8]) -> Result<()>,
}

impl Write for RangeFilter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (start, end) = (self.position, self.position + bytes.len() as u64);
        while let Some(range) = self.ranges.get(self.number).filter(|range| range.start < end) {
            let within = |position: u64| (position.clamp(start, end) - start) as usize;
            (self.sink)(self.number, &bytes[within(range.start)..within(range.end)])
                .map_err(Error::into_io)?;
            if range.end > end {
                break;
            }
            self.number += 1;
        }
        self.position = end;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
