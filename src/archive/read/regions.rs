//! Records and regions by name, as `samtools faidx` finds and prints them.

use std::io::Write;
use std::ops::Range;
use std::path::Path;

use super::archive::Archive;
use super::lexer::{Lexeme, Lexer};
use super::records::{Bookmark, Record, RecordTable};
use crate::support::error::{Error, InFile, Result, printable, shown};
use crate::support::options::Event;

const LINE_WIDTH: u64 = 60;
/// The first names are found by a scan, which is faster than sorting them all.
const SCANS_BEFORE_SORTING: usize = 8;

impl Archive {
    /// Writes a record or a region as `samtools faidx` does: a header that repeats `region`, and
    /// the bases in lines of 60.
    ///
    /// A region is `NAME`, `NAME:FROM` or `NAME:FROM-TO`, counted from 1 and inclusive. It is cut
    /// to the record's length. If several files have the name, `file` must say which is meant.
    pub fn write_region(
        &mut self,
        region: &[u8],
        file: Option<&Path>,
        mut output: impl Write,
    ) -> Result<()> {
        let (record, bases) = self.find_region(region, file).in_file(&self.path)?;
        if bases.start >= record.len || bases.end != u64::MAX && bases.end > record.len {
            let notice =
                format!("{} reaches past the record's {} bases", printable(region), record.len);
            self.runtime.options.report(Event::Notice(&notice));
        }
        let bases = bases.start.min(record.len)..bases.end.min(record.len);
        self.runtime.check_output(bases.end - bases.start).in_file(&self.path)?;
        let (Bookmark { position, bases: mut seen, mut lexer }, end) =
            self.record_table()?.span(&record, &bases);

        let mut lines = [b">", region, b"\n"].concat();
        self.read_ranges(std::slice::from_ref(&(position..end)), &mut |_, piece| {
            lexer.feed(piece, |lexeme| {
                let Lexeme::Bases(word) = lexeme else { return };
                let within =
                    |base: u64| (base.clamp(seen, seen + word.len() as u64) - seen) as usize;
                wrap(
                    &word[within(bases.start)..within(bases.end)],
                    seen.saturating_sub(bases.start),
                    &mut lines,
                );
                seen += word.len() as u64;
            });
            output.write_all(&lines)?;
            lines.clear();
            Ok(())
        })?;
        if !(bases.end - bases.start).is_multiple_of(LINE_WIDTH) {
            lines.push(b'\n');
        }
        Ok(output.write_all(&lines)?)
    }

    fn find_region(&mut self, region: &[u8], file: Option<&Path>) -> Result<(Record, Range<u64>)> {
        let entry = file.map(|name| self.find_entry(name)).transpose()?;
        let (name, positions) = match region {
            [b'{', braced @ ..] if braced.contains(&b'}') => {
                let end = memchr::memrchr(b'}', braced).expect("it has one");
                (&braced[..end], braced[end + 1..].strip_prefix(b":").unwrap_or(&braced[end + 1..]))
            }
            _ if !self.record_table()?.find(region, entry).is_empty() => (region, &[][..]),
            _ => memchr::memrchr(b':', region)
                .map_or((region, &[][..]), |colon| (&region[..colon], &region[colon + 1..])),
        };
        let found = self.record_table()?.find(name, entry);
        let first = found
            .first()
            .ok_or_else(|| Error::NotFound(format!("no record matches {}", printable(region))))?;
        if let Some(other) = found.iter().find(|other| other.entry != first.entry) {
            let [one, other] =
                [first, other].map(|record| shown(&self.entries()[record.entry].name));
            let name = printable(name);
            return Err(Error::Invalid(format!(
                "{name} is in several files, such as {one} and {other}: choose one with --file"
            )));
        }
        let invalid = || Error::Invalid(format!("{} is no valid region", printable(region)));
        Ok((first.clone(), parse_positions(positions).ok_or_else(invalid)?))
    }
}

impl RecordTable {
    /// The records of this name, in order, within one file or all.
    fn find(&mut self, name: &[u8], entry: Option<usize>) -> Vec<Record> {
        let records = &self.records;
        self.searches += 1;
        if self.searches == SCANS_BEFORE_SORTING {
            self.by_name = (0..records.len()).collect();
            self.by_name.sort_by_key(|&number| &records[number].name);
        }
        let is_wanted = |record: &&Record| {
            record.name == name && entry.is_none_or(|entry| entry == record.entry)
        };
        if self.by_name.is_empty() {
            return records.iter().filter(is_wanted).cloned().collect();
        }
        let from_name = &self.by_name
            [self.by_name.partition_point(|&number| records[number].name[..] < *name)..];
        from_name
            .iter()
            .map(|&number| &records[number])
            .take_while(|record| record.name == name)
            .filter(is_wanted)
            .cloned()
            .collect()
    }

    /// Where to start and to stop reading for these `bases` of `record`.
    fn span(&self, record: &Record, bases: &Range<u64>) -> (Bookmark, u64) {
        let before = |position: u64| {
            self.bookmarks.partition_point(|bookmark| bookmark.position <= position)
        };
        let within = &self.bookmarks[before(record.content.start)..before(record.content.end)];
        let header = Bookmark { position: record.content.start, bases: 0, lexer: Lexer::LineStart };
        let (early, late) =
            within.split_at(within.partition_point(|bookmark| bookmark.bases <= bases.start));
        let end = late
            .iter()
            .find(|bookmark| bookmark.bases >= bases.end)
            .map_or(record.content.end, |bookmark| bookmark.position);
        (*early.last().unwrap_or(&header), end)
    }
}

/// Appends `bases` to lines that hold `written` bases already.
fn wrap(mut bases: &[u8], written: u64, lines: &mut Vec<u8>) {
    let mut room = (LINE_WIDTH - written % LINE_WIDTH) as usize;
    while let Some(line) = bases.split_off(..room) {
        lines.extend_from_slice(line);
        lines.push(b'\n');
        room = LINE_WIDTH as usize;
    }
    lines.extend_from_slice(bases);
}

/// `FROM-TO` as a range counted from 0. Either number may be missing, and may have commas.
fn parse_positions(positions: &[u8]) -> Option<Range<u64>> {
    let positions = str::from_utf8(positions).ok()?.replace(',', "");
    let (from, to) = positions.split_once('-').unwrap_or((&positions, ""));
    let number = |digits: &str, default: u64| {
        let scale = match digits.bytes().last() {
            None => return Some(default),
            Some(b'k' | b'K') => 1_000,
            Some(b'm' | b'M') => 1_000_000,
            Some(b'g' | b'G') => 1_000_000_000,
            Some(_) => return digits.parse().ok(),
        };
        digits[..digits.len() - 1].parse::<u64>().ok()?.checked_mul(scale)
    };
    let (from, to) = (number(from, 1)?.max(1), number(to, u64::MAX)?);
    (1..=to).contains(&from).then(|| from - 1..to)
}
