//! The sequence records of FASTA, GenBank, EMBL and GFF files, and their bases.
//!
//! | file | its job |
//! |---|---|
//! | `record`, `bases` | where a record lies, and reading from it |
//! | `scanner`, `scan` | the syntax of records, and finding them with little text decoded |
//! | `table`, `summaries` | the two ways to a name, between which `search` chooses |

mod bases;
mod record;
mod scan;
mod scanner;
mod search;
mod summaries;
mod table;

pub use bases::{append_bases, full_header};
pub use record::Record;
pub use search::RecordFinder;
pub use table::RecordTable;
