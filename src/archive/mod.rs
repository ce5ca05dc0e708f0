//! Archives of named files, and random access to any archive.

pub mod base_file;
pub mod exclusions;
pub mod names;
pub mod read;
pub mod seams;
pub mod write;
