//! Finds repeats: samples the text, finds where each sample came before, and chooses phrases.

mod ladder;
pub mod lpf;
pub mod parse;
pub mod sync;
