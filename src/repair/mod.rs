//! Mends damaged archives, and saves what can be saved from those that cannot be mended.
//!
//! Both work on a copy of the archive's bytes, and take damage to be in place: bytes are wrong, or
//! missing at the end, but none have moved. Nothing is believed until a check confirms it.
//!
//! | file | job |
//! |---|---|
//! | `walk` | goes through the sound blocks, up to the first fault |
//! | `mend` | tries each remedy on each fault: `parity`, `recommit`, `copies` and `bit` |
//! | `salvage` | decodes around the faults that remain |

mod bit;
mod budget;
mod copies;
mod format1;
mod mend;
mod parity;
mod recommit;
mod salvage;
#[cfg(test)]
mod tests;
mod walk;

pub use bit::Diligence;
pub use mend::{is_damage, mend};
pub use salvage::{FileRemains, Remains};
