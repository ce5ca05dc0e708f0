//! An open archive, and reading ranges of its content.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::catalog::{Catalog, Entry};
use super::loaded::{LoadedLine, OpenFrame};
use super::records::RecordTable;
use crate::decode::{self, SECTION_BYTES};
use crate::support::error::{Error, InFile, Result, locate};
use crate::support::options::Options;
use crate::support::runtime::Runtime;
use crate::text::lane::Lane;

/// Following phrases is slower per byte than decoding everything, by about this factor.
const RESOLVE_COST: u64 = 8;

/// The one text of a chain of format 1.
pub struct BasesLane {
    pub history: crate::text::Text,
    pub anchors: crate::support::memory::Store<usize>,
}

/// A reader with random access to any `.sssz` file.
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
    pub(crate) path: PathBuf,
    pub(crate) file: File,
    pub(crate) runtime: Runtime,
    pub(crate) catalog: Catalog,
    /// The chain that was read last.
    line: LoadedLine,
    pub(crate) records: Option<RecordTable>,
}

impl std::fmt::Debug for Archive {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Archive").field("path", &self.path).finish_non_exhaustive()
    }
}

impl Archive {
    /// Opens an archive and reads its index. A frame is checked when it is first needed.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let path = path.as_ref();
        Self::from_file(open_regular(path)?, path, Runtime::new(options, None)?)
    }

    pub(crate) fn from_file(file: File, path: &Path, runtime: Runtime) -> Result<Self> {
        let catalog = Catalog::read(&file, path, &runtime).in_file(path)?;
        let line = LoadedLine::new(&runtime.memory);
        Ok(Self { path: path.to_owned(), file, runtime, catalog, line, records: None })
    }

    /// The files, in their stored order.
    pub fn entries(&self) -> &[Entry] {
        &self.catalog.entries
    }

    /// The length of the content, which is all files in a row.
    pub fn content_len(&self) -> u64 {
        self.catalog.content_len
    }

    /// Writes `len` bytes from `offset` on, or as many as there are: of the stored `file`, or else
    /// of the whole content. An offset beyond the end is an error.
    pub fn write_range(
        &mut self,
        offset: u64,
        len: u64,
        file: Option<&Path>,
        mut output: impl Write,
    ) -> Result<()> {
        let entry = file.map(|name| self.find_entry(name)).transpose().in_file(&self.path)?;
        let whole = entry.map_or(0..self.content_len(), |entry| self.entries()[entry].range());
        let available = whole.end - whole.start;
        if offset > available {
            return Err(Error::Invalid(format!(
                "offset {offset} is beyond the end, at {available}"
            ))
            .in_file(&self.path));
        }
        let range = whole.start + offset..whole.start + available.min(offset.saturating_add(len));
        self.runtime.check_output(range.end - range.start).in_file(&self.path)?;
        self.read_ranges(&[range], &mut |_, bytes| Ok(output.write_all(bytes)?))?;
        Ok(output.flush()?)
    }

    /// Hands `sink` the bytes of each of `ranges`, in order and with the range's number.
    pub(crate) fn read_ranges(
        &mut self,
        ranges: &[Range<u64>],
        sink: &mut dyn FnMut(usize, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let wanted: u64 = ranges.iter().map(|range| range.end - range.start).sum();
        let in_one_pass = ranges.is_sorted_by(|a, b| a.end <= b.start)
            && self.runtime.check_output(self.content_len()).is_ok();
        if in_one_pass && wanted >= self.content_len().div_ceil(RESOLVE_COST) {
            let mut filter = RangeFilter { ranges, number: 0, position: 0, sink };
            return self.decode_all(&mut filter).map(drop);
        }
        let mut resolve = |(number, range): (usize, &Range<u64>)| {
            self.resolve(range.clone(), &mut |bytes| sink(number, bytes))
        };
        ranges.iter().enumerate().try_for_each(&mut resolve).in_file(&self.path)
    }

    pub(crate) fn decode_all(&self, output: &mut dyn Write) -> Result<BasesLane> {
        (&self.file).rewind().in_file(&self.path)?;
        let (_, chain) =
            decode::decode(&mut &self.file, output, &self.runtime).in_file(&self.path)?;
        let ([history, ..], [anchors, ..]) = (chain.texts.0, chain.anchors.0);
        Ok(BasesLane { history, anchors })
    }

    /// Opens the frame of this number and those that it may refer to.
    pub(super) fn open_through(&mut self, number: usize) -> Result<&OpenFrame> {
        self.line.load(number, &self.catalog, &self.file, &self.runtime)?;
        Ok(self.line.frame(number).expect("it was loaded"))
    }

    /// Reads `range` by following phrases.
    pub(crate) fn resolve(
        &mut self,
        mut range: Range<u64>,
        sink: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        while !range.is_empty() {
            let number =
                self.catalog.frames.partition_point(|frame| frame.content_start <= range.start) - 1;
            self.open_through(number)?;
            let entry = &self.catalog.frames[number];
            let within = |position: u64| {
                ((position - entry.content_start) as usize).min(entry.sizes.content_len)
            };
            let wanted = within(range.start)..within(range.end);
            range.start += wanted.len() as u64;
            self.resolve_in_frame(number, wanted, sink)
                .map_err(locate(entry.location.record_offset()))?;
        }
        Ok(())
    }

    fn resolve_in_frame(
        &self,
        number: usize,
        wanted: Range<usize>,
        sink: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let frame = self.line.frame(number).expect("it was opened");
        let texts = &self.line.chain.texts;
        let layout = frame.outline.layout();
        let sections = &frame.outline.survey.sections;
        let sections =
            &sections[sections.partition_point(|section| section.content().end <= wanted.start)..];
        let jobs = sections.iter().take_while(|section| section.start.content < wanted.end).map(
            |section| {
                let wanted =
                    wanted.start.max(section.start.content)..wanted.end.min(section.content().end);
                move || {
                    let narrowed = layout.narrow(section, &wanted)?;
                    let mut content = vec![0; narrowed.content_len];
                    layout.join(&narrowed, &mut content, |lane: Lane, at, out| {
                        texts[lane].read(frame.text_starts[lane] + at, out);
                        Ok(())
                    })?;
                    content.drain(..wanted.start - narrowed.start.content);
                    content.truncate(wanted.len());
                    Result::<_>::Ok(content)
                }
            },
        );
        self.runtime.workers.pipeline(|pipeline| {
            pipeline.queue(self.runtime.depth(SECTION_BYTES)).drain(jobs, |content| sink(&content?))
        })
    }
}

pub(crate) fn open_regular(path: &Path) -> Result<File> {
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
