//! The sequence records of FASTA, GenBank, EMBL and GFF files, and their bases.
//!
//! | file | its job |
//! |---|---|
//! | `scan` | finding records with little text decoded; `formats` knows their syntax |
//! | `bases` | reading from a record |
//! | `table`, `summaries` | the two ways to a name, between which `search` chooses |

mod bases;
mod scan;
mod search;
mod summaries;
mod table;

pub use crate::formats::records::Record;
pub use bases::{append_bases, full_header};
pub use search::RecordFinder;
pub use table::RecordTable;
