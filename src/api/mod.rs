//! The public functions and adapters that are built from several modules. `lib.rs` exports them.

pub mod adapters;
pub mod expand;
pub mod maintenance;
pub mod operations;
