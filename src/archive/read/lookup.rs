//! Records by name, and their bases.

use std::ffi::OsStr;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::aliases::split_ordinal;
use super::archive::Archive;
use super::choose::Among;
use super::records::{Record, RecordTable, append_bases};
use crate::decode::access::{Entry, Walker};
use crate::formats::records::doubt_about;
use crate::support::error::{Error, InFile, Remedy, Result, printable, shown};
use crate::support::options::Event;

/// `files` as the records are sought in them: in the order of the content, none within another.
pub fn as_scope(mut files: Vec<Entry>) -> Vec<Entry> {
    files.retain(|file| !file.range().is_empty());
    files.sort_by_key(|file| file.offset);
    files.dedup_by(|later, earlier| later.offset < earlier.range().end);
    files
}

/// Whether some record goes by `name`, in `file` if that is given. Unlike [`Archive::record`], this
/// takes the frames' summaries at their word, so a name that is missing costs no more than another.
pub fn has_record(archive: &Archive, name: &[u8], file: Option<&Path>) -> Result<bool> {
    archive.has_record(name, archive.scope_of(file)?.as_deref())
}

impl Archive {
    /// The records of all files, in order. Only headers and layout are decoded for this, unless
    /// the content was not split when it was compressed.
    pub fn records(&mut self) -> Result<&[Record]> {
        if self.all_records.is_none() {
            let table = self.finder.whole(&self.frames).in_file(&self.path)?;
            let held = self.frames.allowance.hold("the list of records", table.records_bytes());
            held.in_file(&self.path)?;
            self.all_records = Some((0..table.len()).map(|number| table.record(number)).collect());
        }
        Ok(self.all_records.as_deref().unwrap_or_default())
    }

    /// Like [`records`](Self::records), one at a time, so that any number fit the memory bound.
    pub fn iter_records(&self) -> Result<impl Iterator<Item = Record> + use<>> {
        self.listed(None)
    }

    /// The records of only these `files`, which come from [`find_files`](Self::find_files).
    pub fn records_in(&self, files: &[Entry]) -> Result<impl Iterator<Item = Record> + use<>> {
        self.listed(Some(as_scope(files.to_vec())))
    }

    fn listed(&self, scope: Option<Vec<Entry>>) -> Result<impl Iterator<Item = Record> + use<>> {
        let table = self.finder.table(&self.frames, scope.as_deref()).in_file(&self.path)?;
        self.warn_of(&table);
        let is_wanted = move |record: &Record| {
            scope.as_ref().is_none_or(|files| Entry::at(files, record.content.start).is_some())
        };
        Ok((0..table.len()).map(move |number| table.record(number)).filter(is_wanted))
    }

    fn warn_of(&self, table: &RecordTable) {
        let notify = |text: &str| self.runtime.options.report(Event::Notice(text));
        table.hidden.iter().for_each(|reason| notify(reason));
        if let Some(first) = table.repeated().min().map(|number| table.record(number)) {
            let (name, file) = (printable(&first.name), shown(&self.entries()[first.entry].name));
            let others = match table.repeated().count() - 1 {
                0 => String::new(),
                count => format!(", and {count} more records repeat a name of their file"),
            };
            notify(&format!("{name} is in {file} more than once{others}"));
        }
    }

    /// The record with this name or accession. If several files have it, `file` must say which
    /// is meant, as for [`find_files`](Self::find_files). Within a file, the first is taken.
    /// A later one goes by its whole header, and by `NAME#2`, `NAME#3` and so on.
    pub fn record(&self, name: &[u8], file: Option<&Path>) -> Result<Record> {
        let scope = self.scope_of(file)?;
        let scope = scope.as_deref();
        if let Some(record) = self.only_record(name, scope)? {
            return Ok(record);
        }
        self.finder.distrust_summaries();
        self.only_record(name, scope)?.ok_or_else(|| self.no_record(name, scope))
    }

    /// The bases of one of this archive's records, without line ends. They are counted from 0,
    /// and `bases` is cut to the record's length.
    pub fn fetch(&self, record: &Record, bases: Range<u64>) -> Result<Vec<u8>> {
        self.check_own(record)?;
        let end = bases.end.min(record.len);
        let bases = bases.start.min(end)..end;
        self.runtime.check_output(bases.end - bases.start).in_file(&self.path)?;
        let mut fetched = Vec::new();
        let walker = &mut Walker::new(&self.frames);
        append_bases(walker, record, bases, &mut fetched).in_file(&self.path)?;
        if let Some(doubt) = doubt_about(record, &fetched) {
            self.runtime.options.report(Event::Notice(&doubt));
        }
        Ok(fetched)
    }

    /// Fails if `record` cannot be one of this archive's.
    pub(super) fn check_own(&self, record: &Record) -> Result<()> {
        if record.content.end > self.content_len() || record.entry >= self.entries().len() {
            let refusal = Error::Invalid("the record is of another archive".into());
            return Err(refusal.in_file(&self.path));
        }
        Ok(())
    }

    pub(super) fn scope_of(&self, file: Option<&Path>) -> Result<Option<Vec<Entry>>> {
        let files = file.map(|name| self.files_named(name, Among::Members)).transpose()?;
        Ok(files.map(|files| as_scope(files.into_iter().cloned().collect())))
    }

    /// The scope of the one file or tar member among the `chosen` that is called `file`. If several
    /// are, it is the one with the record `name`.
    pub(super) fn file_with_record(
        &self,
        file: &Path,
        name: &[u8],
        chosen: Option<&[Entry]>,
    ) -> Result<Vec<Entry>> {
        let mut files =
            as_scope(self.files_and_members_named(file)?.into_iter().cloned().collect());
        files.retain(|file| chosen.is_none_or(|chosen| Entry::at(chosen, file.offset).is_some()));
        if files.is_empty() && chosen.is_some() {
            let refusal = Error::NotFound(format!("{} is not among the chosen files", shown(file)));
            return Err(refusal.in_file(&self.path));
        } else if files.len() <= 1 {
            return Ok(files);
        }
        // Without its `#N`, the name shows every file from which the line may have come.
        let bare_name = split_ordinal(name).map_or(name, |(bare, _)| bare);
        let mut holders = Vec::new();
        for candidate in files {
            let scope = Some(std::slice::from_ref(&candidate));
            if self.has_record(name, scope)? || self.has_record(bare_name, scope)? {
                holders.push(candidate);
            }
            if holders.len() > 1 {
                let (name, file) = (printable(name), shown(file));
                let refusal =
                    Error::Invalid(format!("{name} is in several files with the name {file}"));
                return Err(refusal.in_file(&self.path));
            }
        }
        Ok(holders)
    }

    pub(super) fn has_record(&self, name: &[u8], scope: Option<&[Entry]>) -> Result<bool> {
        let mut has_one = false;
        let found = &mut |_| {
            has_one = true;
            Ok(false)
        };
        self.each_going_by(scope, name, found).in_file(&self.path)?;
        Ok(has_one)
    }

    /// The first record that goes by `name`, if all that do are in one file.
    pub(super) fn only_record(
        &self,
        name: &[u8],
        scope: Option<&[Entry]>,
    ) -> Result<Option<Record>> {
        let file_of = |record: &Record| {
            let chosen = scope.and_then(|files| Entry::at(files, record.content.start));
            chosen.unwrap_or(&self.entries()[record.entry])
        };
        let mut first: Option<Record> = None;
        let mut count = 0;
        let found = &mut |record: Record| {
            count += 1;
            let other = file_of(&record);
            let one = file_of(first.get_or_insert(record));
            // Files that were chosen by one name cannot be told apart by choosing.
            if one == other || scope.is_some() && one.name == other.name {
                return Ok(true);
            }
            let (name, one, other) = (printable(name), shown(&one.name), shown(&other.name));
            let refusal = format!("{name} is in several files, such as {one} and {other}");
            Err(Error::Invalid(refusal).with_remedy(&self.path, Remedy::ChooseFile))
        };
        self.each_going_by(scope, name, found).in_file(&self.path)?;
        if let Some(first) = first.as_ref().filter(|_| count > 1) {
            self.warn_of_repeats(name, count, &file_of(first).name);
        }
        Ok(first)
    }

    pub(super) fn warn_of_repeats(&self, name: &[u8], count: usize, file: &Path) {
        let (name, file) = (printable(name), shown(file));
        let notice = format!(
            "{count} records in {file} have the name {name}: the first is taken, \
             and the whole header or {name}#2 gives another"
        );
        self.runtime.options.report(Event::Notice(&notice));
    }

    /// The error for a region that names no record, with the likely cause.
    pub(super) fn no_record(&self, region: &[u8], scope: Option<&[Entry]>) -> Error {
        let cause = match self.finder.table(&self.frames, scope) {
            Ok(table) => match &table.hidden {
                Some(reason) => format!(": {reason}"),
                None if table.len() == 0 => ": there is no FASTA, GenBank or EMBL record".into(),
                None => String::new(),
            },
            Err(error) => return error.in_file(&self.path),
        };
        // The URL of a second archive may have been given in place of a region.
        let region = shown(OsStr::from_bytes(region).as_ref());
        Error::NotFound(format!("no record matches {region}{cause}")).in_file(&self.path)
    }
}
