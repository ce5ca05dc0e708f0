//! The plan for alz's format, which has no reverse copies and no cheap way to resume a source.
//!
//! alz takes every match that spans two of its samples. So the denser the samples, the smaller its
//! output, and the less a block sorter then gains. The price of a literal follows τ in the same way.

use super::plan::Plan;
use crate::matching::{Alphabet, Tuning};

/// The τ of the first prices below. Each further one is for twice the τ.
const FIRST_TAU: usize = 32;
/// In 64ths of a bit. At these, the output is a little smaller than that of alz at the same density.
const BASE_PRICES: [u64; 7] = [64, 52, 42, 32, 20, 8, 4];
const LEAST_BYTE_PRICES: [u64; 7] = [64, 44, 35, 24, 18, 12, 8];

pub fn for_plain_copies(plan: Plan, tau: usize) -> Plan {
    let step = ((tau / FIRST_TAU).max(1).ilog2() as usize).min(BASE_PRICES.len() - 1);
    let literal_price = match plan.tuning.alphabet {
        Alphabet::Bases => BASE_PRICES[step],
        _ => plan.tuning.literal_price.max(LEAST_BYTE_PRICES[step]),
    };
    let tuning = Tuning {
        literal_price,
        alphabet: Alphabet::Bytes,
        reverses: false,
        substitutes: false,
        ..plan.tuning
    };
    Plan { tuning, challenge: None, ..plan }
}
