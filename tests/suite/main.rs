//! Tests of the library and the program as their users see them. All data is generated.
//!
//! Each topic has one module, and what several of them need is in `common`. They are one crate so
//! that the library is linked once. A name selects a topic: `cargo test --test suite repair::`.

#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod collections;
mod common;
mod compression;
mod factorization;
mod fixtures;
mod foreign;
mod histories;
mod locate;
#[cfg(feature = "cli")]
mod manual;
#[cfg(all(feature = "mount", target_os = "linux"))]
mod mount;
mod reading;
#[cfg(feature = "cli")]
mod repair;
mod safety;
#[cfg(all(feature = "cli", feature = "http"))]
mod urls;
