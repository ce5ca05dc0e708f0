//! The sequence records of a file: where each lies, and what it is called.

mod doubt;
mod glued;
mod record;
mod scanner;
mod sequel;

pub use doubt::doubt_about;
pub use record::{Bookmark, Record};
pub use scanner::{RecordScanner, Stage};
pub use sequel::Sequel;
