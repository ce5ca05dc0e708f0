//! The public functions and types, by topic.

mod adapters;
mod expand;
mod maintenance;
mod operations;
mod reading;
mod writing;

pub use adapters::*;
pub use expand::*;
pub use maintenance::*;
pub use operations::*;
pub use reading::*;
pub use writing::*;
