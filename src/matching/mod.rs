//! Finds repeats: samples the text, finds where each sample came before, and chooses phrases.

mod cover;
mod gap_index;
mod kmers;
mod ladder;
pub mod lpf;
pub mod parse;
mod scene;
pub mod sync;
mod window;
