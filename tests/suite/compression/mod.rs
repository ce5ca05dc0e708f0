//! Every kind of content comes back from the library, and its archive is small.

mod adapters;
#[cfg(feature = "cli")]
mod annotated;
#[cfg(feature = "cli")]
mod approaches;
mod diverged;
mod fasta_forms;
mod round_trips;
mod streaming;
