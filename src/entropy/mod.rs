//! The parts that every statistical model is built from, in integer arithmetic alone.
//!
//! A model turns its data into yes-or-no decisions, and gives each a probability. The range coder
//! then spends little on a decision that was thought likely. A [`Counter`] learns the probability
//! in one situation, a [`Mixer`] weighs several such opinions, and a [`ContextModel`] is a hashed
//! table of counters with mixers on top.
//!
//! A model is written once, against [`Coder`], and so serves both directions. Encoder and decoder
//! must agree on every probability to the last bit on every machine, so nothing here uses floats.

mod contexts;
mod counter;
mod mixer;
mod pack;
mod range;

pub use contexts::{ContextModel, Slots, hash};
pub use counter::Counter;
pub use mixer::{Mixer, squash, stretch};
pub use pack::Pack;
pub use range::{Coder, RangeDecoder, RangeEncoder};

/// How many values of [`digits`] a packed context has room for.
pub const DIGIT_COUNTS: u32 = 64;

/// The number of binary digits of `value`.
#[inline]
pub fn digits(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}
