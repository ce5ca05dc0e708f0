//! Reads files, records and ranges from an archive, without decoding all of it.

mod archive;
mod catalog;
mod extract;
mod lexer;
mod loaded;
mod records;
mod regions;
mod scanner;

pub use archive::Archive;
pub(super) use archive::open_regular;
pub use catalog::Entry;
pub use records::Record;
