//! Mends damaged archives, and saves what can be saved from those that cannot be mended.
//!
//! Both work on a copy of the archive's bytes, and take damage to be in place: bytes are wrong, or
//! missing at the end, but none have moved. Nothing is believed until a check confirms it. The
//! container's walker goes through the sound blocks, and stops in front of each fault.
//!
//! | file | job |
//! |---|---|
//! | `mend`, `traces` | choose the newest of the mended copies, and see that it lacks nothing |
//! | `attempt` | tries each remedy on each fault of one copy: `parity`, `recommit`, `copies` and `bit` |
//! | `salvage` | decodes around the faults that remain |
//! | `search` | finds the next sound block behind a fault |
//! | `format1` | searches for a wrong bit where the check is a hash |

mod attempt;
mod bit;
mod budget;
mod copies;
mod format1;
mod mend;
mod parity;
mod recommit;
mod salvage;
mod search;
#[cfg(test)]
mod tests;
mod traces;

pub use attempt::is_damage;
pub use format1::Diligence;
pub use mend::{Mending, mend};
pub use salvage::{Recovery, Remains};
