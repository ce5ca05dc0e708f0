//! Archives of named files, and random access to any archive.

mod append;
mod archive;
mod catalog;
mod create;
mod extract;
mod inputs;
mod lexer;
mod records;
mod regions;
mod resolve;
mod scanner;

pub use append::append;
pub use archive::Archive;
pub use catalog::Entry;
pub use create::{Added, create};
pub use records::Record;
