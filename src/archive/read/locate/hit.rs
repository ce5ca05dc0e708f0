//! One result of a search.

use std::ops::Range;

use crate::decode::access::Entry;
use crate::formats::records::Record;
use crate::text::strand::reverse_complement;

/// A place in a record where a query fits. [`Archive::locate`](crate::Archive::locate) finds them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hit<'a> {
    /// The file that has the record. Within a tar file, it is the member, and a hard link to
    /// that has the hit once more.
    pub file: &'a Entry,
    /// The record.
    pub record: &'a Record,
    /// The index of the query in [`Search::queries`](crate::Search::queries).
    pub query: usize,
    /// Whether the query fits the reverse strand.
    pub is_reverse: bool,
    /// The place on the forward strand, counted from 0, as [`fetch`](crate::Archive::fetch) takes it.
    pub bases: Range<u64>,
    /// The number of letters that are replaced, inserted or deleted.
    pub differences: u32,
    /// The letters on the forward strand.
    pub(super) letters: &'a [u8],
}

impl Hit<'_> {
    /// The record's letters at this place, on the query's strand, in upper case and with T for U.
    pub fn matched(&self) -> Vec<u8> {
        let mut letters = self.letters.to_vec();
        if self.is_reverse {
            reverse_complement(&mut letters);
        }
        letters
    }
}
