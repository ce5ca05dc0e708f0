//! The public functions and types, by topic.

mod adapters;
mod care;
mod expand;
mod operations;
mod reading;
mod writing;

pub use adapters::*;
pub use care::*;
pub use expand::*;
pub use operations::*;
pub use reading::*;
pub use writing::*;
