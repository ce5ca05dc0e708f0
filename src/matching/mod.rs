//! Finds repeats at any distance, in memory that follows the novel content.
//!
//! The text of a lane comes in chunks. For each of them:
//!
//! 1. The upper rungs of the [`ladder`] name earlier text that is like it, and [`cover`] follows
//!    those copies for as long as they hold.
//! 2. [`sync`] samples what is left, and the lower rungs find where its stretches came last. With
//!    those, [`cover`] completes the LPF phrases, which leave the novel bytes as gaps.
//! 3. [`gap_index`] enters the gaps, so that short and diverged repeats are found too.
//! 4. [`parse`] chooses the phrases that pay, comparing with the text that [`window`] holds.
//! 5. [`align`] lets those of a sequence run on over substitutions.
//!
//! Each step takes many chunks side by side, and gives what it would give for one at a time.
//! [`lpf`] has the exact neighbours of all samples of a text in memory, for the factorizations.

mod align;
mod chunk_view;
mod cover;
mod gap_index;
mod kmers;
mod ladder;
pub mod lpf;
mod matcher;
mod parse;
pub mod sync;
#[cfg(test)]
mod tests;
mod window;

pub use align::Alignment;
pub use chunk_view::ChunkView;
pub use cover::Cover;
pub use kmers::Alphabet;
pub use ladder::{POST_SPACING, Rungs, Sampling};
pub use matcher::{Matcher, Usage};
pub use parse::{BIT, Tuning};
