//! The names by which a record can be had when its own is not enough.
//!
//! A record's name is its header up to the first blank, as for samtools and Biopython. That name
//! always wins. But many records may share it, so two more forms are tried where it finds nothing:
//!
//! ```text
//! >virus/New Town/1      virus/New      virus/New Town/1
//! >virus/New Town/2      virus/New#2    virus/New Town/2
//! ```

use super::archive::Archive;
use super::records::{Record, full_header};
use crate::decode::access::{Entry, Walker};
use crate::support::error::Result;

/// Takes a record, and returns whether more are wanted.
type Found<'a> = &'a mut dyn FnMut(Record) -> Result<bool>;

impl Archive {
    /// Hands `found` the records in `scope` that `name` stands for, in order.
    pub(super) fn each_going_by(
        &self,
        scope: Option<&[Entry]>,
        name: &[u8],
        found: Found,
    ) -> Result<()> {
        if let Some(blank) = name.iter().position(|&byte| byte <= b' ') {
            return self.each_with_header(scope, name.split_at(blank), found);
        }
        let mut has_any = false;
        self.each_named(scope, name, &mut |record| {
            has_any = true;
            found(record)
        })?;
        match split_ordinal(name) {
            Some((name, ordinal)) if !has_any => self.each_repeat(scope, name, ordinal, found),
            _ => Ok(()),
        }
    }

    fn each_named(&self, scope: Option<&[Entry]>, name: &[u8], found: Found) -> Result<()> {
        // The summaries know nothing of tar files.
        self.finder.each_named(&self.frames, scope, name, &mut |record| {
            if self.is_outdated(&record)? { Ok(true) } else { found(record) }
        })
    }

    /// The records whose header is `name` and then `description`.
    fn each_with_header(
        &self,
        scope: Option<&[Entry]>,
        (name, description): (&[u8], &[u8]),
        found: Found,
    ) -> Result<()> {
        let walker = &mut Walker::new(&self.frames);
        self.each_named(scope, name, &mut |record| {
            let is_meant = full_header(walker, &record)?.trim_ascii() == description.trim_ascii();
            if is_meant { found(record) } else { Ok(true) }
        })
    }

    /// Of each file's records that go by `name`, the one with this `ordinal`, counted from 1.
    fn each_repeat(
        &self,
        scope: Option<&[Entry]>,
        name: &[u8],
        ordinal: u64,
        found: Found,
    ) -> Result<()> {
        // Thousands of records may share a name, and a BED file may ask for each.
        if let Some(record) = self.finder.nth_named(scope, name, ordinal as usize - 1)
            && !self.is_outdated(&record)?
        {
            return found(record).map(drop);
        }
        let mut entry = None;
        let mut count = 0;
        self.each_named(scope, name, &mut |record| {
            count = if entry.replace(record.entry) == Some(record.entry) { count + 1 } else { 1 };
            if count == ordinal { found(record) } else { Ok(true) }
        })
    }
}

/// The parts of `NAME#N`. The first record of a name needs no number, and names in pangenomes often
/// end in `#1`, so N is at least 2.
pub fn split_ordinal(name: &[u8]) -> Option<(&[u8], u64)> {
    let mark = memchr::memrchr(b'#', name)?;
    let ordinal = str::from_utf8(&name[mark + 1..]).ok()?.parse().ok()?;
    (ordinal >= 2).then_some((&name[..mark], ordinal))
}
