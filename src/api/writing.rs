//! Making and changing archives of named files.

pub use crate::archive::write::{Added, append, create, remove, repack};
