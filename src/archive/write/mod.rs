//! Makes archives of named files, and adds to them.

mod append;
mod create;
mod feed;
mod inputs;
mod packed;

pub use append::append;
pub use create::{Added, create};
