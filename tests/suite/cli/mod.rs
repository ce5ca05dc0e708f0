//! The program, run in a folder of its own.

mod basics;
mod collections;
mod drop_in;
mod factorize;
mod folder;
mod safety;

pub use folder::{Folder, PROGRAM};
