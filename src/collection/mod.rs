//! Archives of named files, and random access to any archive.

mod archive;
mod catalog;
mod create;
mod extract;
mod inputs;
mod lexer;
mod records;
mod regions;
mod resolve;

pub use archive::Archive;
pub use catalog::Entry;
pub use create::{Added, append, create};
pub use records::Record;
