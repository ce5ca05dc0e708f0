//! A compressor for highly repetitive data.

mod entropy;
mod error;
mod lce;
mod lpf;
mod memory;
mod sync;
#[cfg(test)]
mod test_texts;
mod varbyte;

pub use error::{Error, Result};
