//! Contexts that are made of several small numbers.
//!
//! A model often tells situations apart by a few facts at once, each of which has only a few
//! values. Such facts are *packed* into one number like the digits of a numeral, so that each
//! combination has counters of its own. With `kind` 2 and `size` 1 of 4, `kind.and(size, 4)` is 9.

use std::ops::{Add, Mul};

/// A context, or the first fact of one.
pub trait Pack: Sized {
    /// This context, told apart further by `value`, which is one of `count` values from 0 on.
    fn and(self, value: Self, count: Self) -> Self;

    /// This context, told apart further by whether `fact` holds.
    fn and_whether(self, fact: bool) -> Self;
}

impl<T: Add<Output = T> + Mul<Output = T> + From<u8>> Pack for T {
    #[inline(always)]
    fn and(self, value: Self, count: Self) -> Self {
        self * count + value
    }

    #[inline(always)]
    fn and_whether(self, fact: bool) -> Self {
        self.and(u8::from(fact).into(), 2.into())
    }
}
