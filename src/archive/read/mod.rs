//! Reads files, records and ranges from an archive, without decoding all of it.
//!
//! `decode::access` gives any range of the content. `tar` and `records` find what lies in it.
//! `archive` holds these together, and the other files each add one kind of request to it.

mod aliases;
mod archive;
mod bgzf;
mod choose;
mod extract;
mod headers;
mod holes;
mod locate;
mod lookup;
mod members;
mod named_output;
mod namesakes;
mod plain_stores;
mod positions;
mod records;
mod regions;
mod served;
mod tar;
mod targets;

pub use crate::decode::access::Entry;
pub use archive::Archive;
pub use choose::{choose_among, range_as_stored};
pub use extract::keep_each_once_in_order;
pub use locate::Hit;
pub use lookup::has_record;
pub use named_output::{check_as_named, write_as_named};
pub use namesakes::Namesakes;
pub use records::Record;
pub use regions::{RegionWriter, write_from_file};
pub use served::ServedArchive;
pub use targets::TargetFolder;
