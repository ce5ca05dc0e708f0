//! Makes archives of named files, and adds to them.

mod append;
mod create;
mod inputs;

pub use append::append;
pub use create::{Added, create};
