//! Reading files, records and ranges.

pub use crate::archive::read::{Archive, Entry, Record, RegionWriter};
