//! What release 2.1.0 promised beyond 2.0.0, under the same rules.

mod damage;
mod habits;
mod locate;
#[cfg(feature = "cli")]
mod mount;
mod untidy_files;
#[cfg(feature = "http")]
mod urls;
