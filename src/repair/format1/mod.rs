//! The search for a wrong bit in format 1, whose check is a hash.

pub mod xxh3;
