//! The integer type of the large arrays: 32 bits where the text allows, since that halves them.

use bytemuck::Pod;

/// Holds any position in the text, and so any count or rank of positions.
pub trait Position: Pod + Ord + Send + Sync {
    /// Above every position.
    const MAX: Self;
    fn new(value: usize) -> Self;
    fn get(self) -> usize;
}

macro_rules! positions {
    ($($integer:ty),*) => {$(
        impl Position for $integer {
            const MAX: Self = <$integer>::MAX;

            #[inline(always)]
            fn new(value: usize) -> Self {
                value as Self
            }

            #[inline(always)]
            fn get(self) -> usize {
                self as usize
            }
        }
    )*};
}

// The signed ones are for libsais.
positions!(u32, u64, i32, i64);
