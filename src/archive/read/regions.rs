//! Regions, as `samtools faidx` finds and prints them.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::io::Write;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::archive::Archive;
use super::lookup::as_scope;
use super::positions::parse_positions;
use super::records::{Record, append_bases, full_header};
use crate::archive::names::{readings, unescaped};
use crate::decode::access::{Entry, Walker};
use crate::formats::records::doubt_about;
use crate::support::error::{Error, InFile, Result, printable};
use crate::support::options::Event;

const LINE_WIDTH: usize = 60;
/// The bases that are held at a time.
const STEP: u64 = 2 << 20;

/// The complement of each letter of IUPAC, in its case. Other bytes stay.
const COMPLEMENTS: [u8; 256] = {
    let (letters, complements) = (b"ACGTURYKMBVDH", b"TGCAAYRMKVBHD");
    let mut table = [0; 256];
    let mut at = 0;
    while at < table.len() {
        table[at] = at as u8;
        at += 1;
    }
    at = 0;
    while at < letters.len() {
        table[letters[at] as usize] = complements[at];
        table[letters[at].to_ascii_lowercase() as usize] = complements[at].to_ascii_lowercase();
        at += 1;
    }
    table
};

impl Archive {
    /// Writes a record or a region as `samtools faidx` does: a header that repeats `region`, and
    /// the bases in lines of 60.
    ///
    /// A region is `NAME`, `NAME:FROM` or `NAME:FROM-TO`, counted from 1 and inclusive. It is cut
    /// to the record's length. If several files have the name, `file` must say which is meant.
    /// [`RegionWriter`] has more choices.
    pub fn write_region(
        &mut self,
        region: &[u8],
        file: Option<&Path>,
        output: impl Write,
    ) -> Result<()> {
        RegionWriter { scope: self.scope_of(file)?, ..RegionWriter::new(self) }
            .region(region, false, output)
    }
}

/// Writes regions of an archive as FASTA. [`Options::max_output`](crate::Options::max_output)
/// bounds the bases of all of them together.
///
/// ```
/// # let options = ssszip::Options::new();
/// # let bytes = std::io::Cursor::new(ssszip::compress(b">chr1 first\nGATTACA\n", &options)?);
/// # let archive = ssszip::Archive::from_reader(bytes, "a.fa.sssz", &options)?;
/// let mut fasta = Vec::new();
/// let mut writer = ssszip::RegionWriter::new(&archive).width(3).full_header(true);
/// writer.region(b"chr1:1-4", true, &mut fasta)?;
/// assert_eq!(fasta, b">chr1:1-4/rc first\nAAT\nC\n");
/// # Ok::<(), ssszip::Error>(())
/// ```
#[derive(Debug)]
pub struct RegionWriter<'a> {
    archive: &'a Archive,
    scope: Option<Vec<Entry>>,
    /// Where the files lie that were chosen, and their names. In `scope`, a hard link and its
    /// target are one.
    chosen: HashSet<(u64, PathBuf)>,
    width: usize,
    /// What follows the name on the forward strand, and on the reverse one.
    marks: [Vec<u8>; 2],
    has_full_header: bool,
    is_from_each: bool,
    bases_written: u64,
}

/// What is to be written of a record.
struct Request<'a> {
    /// The region as the header shows it.
    label: &'a [u8],
    /// The ranges of bases that are joined.
    blocks: &'a [Range<u64>],
    is_reverse: bool,
}

impl<'a> RegionWriter<'a> {
    /// A writer that looks in all files and writes as `samtools faidx` does without options.
    pub fn new(archive: &'a Archive) -> Self {
        Self {
            archive,
            scope: None,
            chosen: HashSet::new(),
            width: LINE_WIDTH,
            marks: [Vec::new(), b"/rc".into()],
            has_full_header: false,
            is_from_each: false,
            bases_written: 0,
        }
    }

    /// Looks only in the files that `names` stand for: see [`Archive::find_files`].
    pub fn files(self, names: &[PathBuf]) -> Result<Self> {
        let files = self.archive.find_files(names)?;
        let chosen = files.iter().map(|file| (file.offset, file.name.clone())).collect();
        Ok(Self { scope: Some(as_scope(files)), chosen, ..self })
    }

    /// Breaks lines after this many bases, or never for 0.
    pub fn width(self, width: usize) -> Self {
        Self { width: if width == 0 { usize::MAX } else { width }, ..self }
    }

    /// Puts these behind the name on each strand, in place of nothing and `/rc`.
    pub fn strand_marks(self, forward: &[u8], reverse: &[u8]) -> Self {
        Self { marks: [forward.into(), reverse.into()], ..self }
    }

    /// Adds the rest of the record's own header, or the description of a GenBank or EMBL record.
    pub fn full_header(self, has_full_header: bool) -> Self {
        Self { has_full_header, ..self }
    }

    /// Writes a region from every file and tar member that has it, as `>FILE:REGION`.
    pub fn from_each_file(self, is_from_each: bool) -> Self {
        Self { is_from_each, ..self }
    }

    /// Writes `NAME`, `NAME:FROM` or `NAME:FROM-TO`, counted from 1 and inclusive, or the reverse
    /// complement of that. A name may stand in braces.
    pub fn region(&mut self, region: &[u8], reverse: bool, mut output: impl Write) -> Result<()> {
        // No name starts or ends with a blank.
        let region = region.trim_ascii();
        if self.try_region(region, reverse, &mut output)? {
            return Ok(());
        }
        self.archive.finder.distrust_summaries();
        // A header may have been pasted with its mark.
        let unmarked = region.strip_prefix(b">").unwrap_or(region);
        for reading in readings(OsStr::from_bytes(unmarked).as_ref()) {
            if self.try_region(reading.as_os_str().as_bytes(), reverse, &mut output)? {
                return Ok(());
            }
        }
        Err(self.archive.no_record(region, self.scope.as_deref()))
    }

    /// Like [`region`](Self::region), for `bases` of the record `name` as BED gives them: counted
    /// from 0 and half open. The header has them counted from 1.
    pub fn interval(
        &mut self,
        name: &[u8],
        bases: Range<u64>,
        reverse: bool,
        mut output: impl Write,
    ) -> Result<()> {
        let positions = format!(":{}-{}", bases.start.saturating_add(1), bases.end);
        let label = &[name, positions.as_bytes()].concat();
        self.spliced(name, &[bases], label, reverse, &mut output)
    }

    /// Joins `blocks` of the record `name`, such as the exons of a gene, and writes them under the
    /// header `label`. They are counted from 0 and half open. With `reverse`, it writes the reverse
    /// complement of what was joined.
    pub fn spliced(
        &mut self,
        name: &[u8],
        blocks: &[Range<u64>],
        label: &[u8],
        reverse: bool,
        mut output: impl Write,
    ) -> Result<()> {
        let request = Request { label, blocks, is_reverse: reverse };
        if self.write_named(name, &request, &mut output)? {
            return Ok(());
        }
        self.archive.finder.distrust_summaries();
        // A name may be as it was printed, with escapes.
        for reading in [name, &unescaped(name)] {
            if self.write_named(reading, &request, &mut output)? {
                return Ok(());
            }
        }
        Err(self.archive.no_record(name, self.scope.as_deref()))
    }

    /// Writes all of one of the archive's records, or the reverse complement of that.
    pub fn record(&mut self, record: &Record, reverse: bool, mut output: impl Write) -> Result<()> {
        self.archive.check_own(record)?;
        let whole = 0..record.len;
        let request = &Request { label: &record.name, blocks: &[whole], is_reverse: reverse };
        if self.is_from_each {
            return self.write_for_each(&self.files_holding(record)?, record, request, &mut output);
        }
        self.write(record, request, &mut output).in_file(&self.archive.path)
    }

    /// Returns false if the region names no record.
    fn try_region(
        &mut self,
        region: &[u8],
        is_reverse: bool,
        output: &mut dyn Write,
    ) -> Result<bool> {
        let (name, positions) = self.split(region)?;
        if let Some(bases) = parse_positions(positions) {
            let request = Request { label: region, blocks: &[bases], is_reverse };
            return self.write_named(name, &request, output);
        }
        if !self.archive.has_record(name, self.scope.as_deref())? {
            return Ok(false);
        }
        let refusal = Error::Invalid(format!("{} is no valid region", printable(region)));
        Err(refusal.in_file(&self.archive.path))
    }

    /// The name and the positions of `region`. A record that has all of it as its name wins.
    fn split<'r>(&self, region: &'r [u8]) -> Result<(&'r [u8], &'r [u8])> {
        if let Some(braced) = region.strip_prefix(b"{")
            && let Some(end) = memchr::memrchr(b'}', braced)
        {
            let rest = &braced[end + 1..];
            return Ok((&braced[..end], rest.strip_prefix(b":").unwrap_or(rest)));
        }
        let Some(colon) = memchr::memrchr(b':', region) else { return Ok((region, b"")) };
        let (name, positions) = (&region[..colon], &region[colon + 1..]);
        let has_record = |name| self.archive.has_record(name, self.scope.as_deref());
        if !has_record(region)? {
            return Ok((name, positions));
        }
        if parse_positions(positions).is_some() && has_record(name)? {
            let [region, name, positions] = [region, name, positions].map(printable);
            let choice = format!("as {{{region}}}, and not as {{{name}}}:{positions}");
            self.notify(&format!("{region} is ambiguous: it is taken {choice}"));
        }
        Ok((region, b""))
    }

    fn notify(&self, text: &str) {
        self.archive.runtime.options.report(Event::Notice(text));
    }

    /// Returns false if no record goes by `name`.
    fn write_named(
        &mut self,
        name: &[u8],
        request: &Request,
        output: &mut dyn Write,
    ) -> Result<bool> {
        let archive = self.archive;
        if !self.is_from_each {
            let Some(record) = archive.only_record(name, self.scope.as_deref())? else {
                return Ok(false);
            };
            return self.write(&record, request, output).in_file(&archive.path).map(|()| true);
        }
        archive.finder.search_fully();
        // The first record of each file, and how many it has. Hard links give a file more names.
        let mut firsts: Vec<(Vec<Entry>, Record, usize)> = Vec::new();
        let found = &mut |record: Record| {
            let files = self.files_holding(&record)?;
            match firsts.last_mut() {
                Some((last, _, count)) if *last == files => *count += 1,
                _ => firsts.push((files, record, 1)),
            }
            Ok(true)
        };
        archive.each_going_by(self.scope.as_deref(), name, found).in_file(&archive.path)?;
        for (files, record, count) in &firsts {
            if *count > 1 {
                archive.warn_of_repeats(name, *count, &files[0].name);
            }
            self.write_for_each(files, record, request, output)?;
        }
        Ok(!firsts.is_empty())
    }

    /// Writes `record` once for each of `files`, with that name before the label.
    fn write_for_each(
        &mut self,
        files: &[Entry],
        record: &Record,
        request: &Request,
        output: &mut dyn Write,
    ) -> Result<()> {
        for file in files {
            let file_name = printable(file.name.as_os_str().as_encoded_bytes());
            let label = &[file_name.as_bytes(), request.label].join(&b':');
            self.write(record, &Request { label, ..*request }, output)
                .in_file(&self.archive.path)?;
        }
        Ok(())
    }

    /// The chosen tar members that hold `record`, or else its stored file.
    fn files_holding(&self, record: &Record) -> Result<Vec<Entry>> {
        let is_chosen = |file: &Entry| self.chosen.contains(&(file.offset, file.name.clone()));
        let stored = &self.archive.entries()[record.entry];
        let mut members = self.archive.tar_members_of(record)?;
        if self.scope.is_some() && !is_chosen(stored) {
            members.retain(is_chosen);
        }
        Ok(if members.is_empty() { vec![stored.clone()] } else { members })
    }

    fn write(&mut self, record: &Record, request: &Request, output: &mut dyn Write) -> Result<()> {
        let reaches_past = |&Range { start, end }: &Range<u64>| {
            start >= record.len && start > 0 || end != u64::MAX && end > record.len
        };
        if request.blocks.iter().any(reaches_past) {
            let label = printable(request.label);
            self.notify(&format!("{label} reaches past the record's {} bases", record.len));
        }
        let cut = |block: &Range<u64>| block.start..block.end.min(record.len);
        // The blocks that are left, with the next one last.
        let mut blocks: Vec<_> =
            request.blocks.iter().map(cut).filter(|cut| !cut.is_empty()).collect();
        if !request.is_reverse {
            blocks.reverse();
        }
        let lens = blocks.iter().map(|block| block.end - block.start);
        let bases_written = lens.fold(self.bases_written, u64::saturating_add);
        self.archive.runtime.check_output(bases_written)?;
        self.bases_written = bases_written;

        let walker = &mut Walker::new(&self.archive.frames);
        let mut lines =
            [b">", request.label, &self.marks[usize::from(request.is_reverse)]].concat();
        if self.has_full_header {
            lines.extend(full_header(walker, record)?);
        }
        lines.push(b'\n');
        let mut column = 0;
        let mut bases = Vec::new();
        let mut doubt = doubt_about(record, &bases);
        while let Some(left) = blocks.last_mut() {
            let len = STEP.min(left.end - left.start);
            bases.clear();
            if request.is_reverse {
                left.end -= len;
                append_bases(walker, record, left.end..left.end + len, &mut bases)?;
                bases.reverse();
                bases.iter_mut().for_each(|base| *base = COMPLEMENTS[usize::from(*base)]);
            } else {
                append_bases(walker, record, left.start..left.start + len, &mut bases)?;
                left.start += len;
            }
            blocks.pop_if(|left| left.is_empty());
            doubt = doubt.or_else(|| doubt_about(record, &bases));
            column = wrap(&bases, self.width, column, &mut lines);
            output.write_all(&lines)?;
            lines.clear();
            self.archive.frames.check_cancelled()?;
        }
        if let Some(doubt) = doubt {
            self.notify(&doubt);
        }
        if column > 0 {
            lines.push(b'\n');
        }
        Ok(output.write_all(&lines)?)
    }
}

/// Calls `write` while `writer` looks in `file` alone for the record `name`.
pub fn write_from_file(
    writer: &mut RegionWriter,
    file: &Path,
    name: &[u8],
    write: impl FnOnce(&mut RegionWriter) -> Result<()>,
) -> Result<()> {
    let narrowed = writer.archive.file_with_record(file, name, writer.scope.as_deref())?;
    let scope = writer.scope.replace(narrowed);
    let is_from_each = std::mem::take(&mut writer.is_from_each);
    let written = write(writer);
    writer.scope = scope;
    writer.is_from_each = is_from_each;
    written
}

/// Appends `bases` to `lines` whose last has `column` bases. Returns how many the last has then.
fn wrap(mut bases: &[u8], width: usize, mut column: usize, lines: &mut Vec<u8>) -> usize {
    while let Some(line) = bases.split_off(..width - column) {
        lines.extend_from_slice(line);
        lines.push(b'\n');
        column = 0;
    }
    lines.extend_from_slice(bases);
    column + bases.len()
}
