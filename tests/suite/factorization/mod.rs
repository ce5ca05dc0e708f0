//! LZ77 factorization, from the library and from the program.

#[cfg(feature = "cli")]
mod commands;
mod library;
