//! Looking after an archive.

mod info;

pub use info::{BaseInfo, Info, ParityInfo, StreamInfo, info};
