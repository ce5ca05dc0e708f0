//! Tests of the library and the program as their users see them. All data is generated.

mod damage;
mod data;
mod diverged;
mod fasta_forms;
mod fixtures;
mod foreign;
mod forge;
mod lz77;
mod random_access;
mod round_trips;
mod streaming;

#[cfg(feature = "cli")]
mod cli;
