//! The helpers that the topics share.

// The tests that run the program are the only users of some of these.
#![cfg_attr(not(feature = "cli"), allow(dead_code))]

pub mod data;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub mod faults;
pub mod folder;
pub mod forge;
