//! An open archive, with the names that C callers borrow from it.

use std::ffi::c_char;
use std::path::Path;
use std::sync::OnceLock;

use ssszip::{Archive, Entry, Error, Options, Record, Result};

/// An open archive.
pub struct Handle {
    pub(crate) archive: Archive,
    file_names: OnceLock<Names>,
    /// Only the functions that count or number records need these, so a fetch by name stays cheap.
    records: OnceLock<RecordList>,
}

// C callers share a handle between threads, and no compiler checks that for them.
const _: () = {
    const fn is_shared<T: Send + Sync>() {}
    is_shared::<Handle>();
};

/// Strings in a row, each with a NUL behind it.
#[derive(Default)]
struct Names {
    bytes: Vec<u8>,
    starts: Vec<usize>,
}

impl Names {
    fn push(&mut self, name: &[u8]) {
        self.starts.push(self.bytes.len());
        self.bytes.extend_from_slice(name);
        self.bytes.push(0);
    }

    fn get(&self, kind: &str, number: i64) -> Result<*const c_char> {
        Ok(self.bytes[*numbered(&self.starts, kind, number)?..].as_ptr().cast())
    }
}

#[derive(Default)]
struct RecordList {
    names: Names,
    /// For each record, the number of its file.
    files: Vec<usize>,
}

/// The item with this `number`. `kind` says what the items are.
fn numbered<'a, T>(items: &'a [T], kind: &str, number: i64) -> Result<&'a T> {
    let item = usize::try_from(number).ok().and_then(|number| items.get(number));
    item.ok_or_else(|| {
        Error::NotFound(format!("there is no {kind} {number} among {}", items.len()))
    })
}

impl Handle {
    pub(crate) fn open(path: &Path, options: &Options) -> Result<Self> {
        let archive = Archive::open(path, options)?;
        Ok(Self { archive, file_names: OnceLock::new(), records: OnceLock::new() })
    }

    pub(crate) fn file(&self, number: i64) -> Result<&Entry> {
        numbered(self.archive.entries(), "file", number)
    }

    pub(crate) fn file_name(&self, number: i64) -> Result<*const c_char> {
        let names = self.file_names.get_or_init(|| {
            let mut names = Names::default();
            for file in self.archive.entries() {
                names.push(file.name.as_os_str().as_encoded_bytes());
            }
            names
        });
        names.get("file", number)
    }

    pub(crate) fn record(&self, file: Option<&Path>, name: Option<&[u8]>) -> Result<Record> {
        let name = name.ok_or_else(|| Error::Invalid("the name is a null pointer".into()))?;
        self.archive.record(name, file)
    }

    pub(crate) fn record_count(&self) -> Result<usize> {
        Ok(self.records()?.files.len())
    }

    pub(crate) fn record_name(&self, number: i64) -> Result<*const c_char> {
        self.records()?.names.get("record", number)
    }

    pub(crate) fn record_file(&self, number: i64) -> Result<usize> {
        numbered(&self.records()?.files, "record", number).copied()
    }

    fn records(&self) -> Result<&RecordList> {
        if let Some(list) = self.records.get() {
            return Ok(list);
        }
        let records = self.archive.iter_records()?;
        Ok(self.records.get_or_init(|| {
            let mut list = RecordList::default();
            for record in records {
                list.names.push(&record.name);
                list.files.push(record.entry);
            }
            list
        }))
    }
}
