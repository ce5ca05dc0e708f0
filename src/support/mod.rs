//! What every stage needs: errors, options, the memory bound, threads and varbyte numbers.

pub mod blob;
pub mod clock;
pub mod error;
pub mod gallop;
pub mod memory;
pub mod options;
pub mod prefetch;
pub mod runtime;
pub mod summary;
#[cfg(test)]
pub mod test_texts;
pub mod url;
pub mod varbyte;
pub mod version;
pub mod workers;
