//! A compressor for highly repetitive data.

mod entropy;
mod error;
mod memory;
mod varbyte;

pub use error::{Error, Result};
