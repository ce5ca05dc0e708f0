//! Looking after an archive.

mod info;

pub use info::{Info, StreamInfo, info};
