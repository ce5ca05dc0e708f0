//! The public functions that work on one input or one archive.

pub mod expand;
pub mod info;
pub mod operations;
