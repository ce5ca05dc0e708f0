//! The parts that every statistical model is built from, in integer arithmetic alone.
//!
//! A model is written once, against [`Coder`], and so serves both directions.

mod contexts;
mod counter;
mod mixer;
mod range;

pub use contexts::{ContextModel, Slots, hash};
pub use counter::Counter;
pub use mixer::{Mixer, squash, stretch};
pub use range::{Coder, RangeDecoder, RangeEncoder};
pub use range::{RangeDecoder as Decoder, RangeEncoder as Encoder};

/// The number of binary digits of `value`.
#[inline]
pub fn digits(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}
