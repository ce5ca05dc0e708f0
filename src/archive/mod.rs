//! Archives of named files, and random access to any archive.

mod names;
pub mod read;
pub mod write;
