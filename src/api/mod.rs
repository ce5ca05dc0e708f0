//! The public functions and types, by topic.

mod care;
mod expand;
mod operations;
mod reading;
mod writing;

pub use care::*;
pub use expand::*;
pub use operations::*;
pub use reading::*;
pub use writing::*;
