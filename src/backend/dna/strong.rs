//! Each base from a mix of many context lengths, earlier copies on both strands, and codons.

use std::array::from_fn;

use super::codons::Codons;
use super::followers::Followers;
use super::tallies::{RecentBases, Tallies};
use crate::entropy::{Coder, Counter, Mixer, stretch};
use crate::support::error::Result;
use crate::support::memory::Memory;

/// Contexts that come up often enough for a counter to settle.
const SHORT_ORDERS: [usize; 3] = [2, 4, 7];
/// Contexts that come up a few times at most. A counter learns what their tallies mean.
const LONG_ORDERS: [usize; 3] = [9, 11, 14];
const FOLLOWER_ORDER: usize = 11;
/// Each strand has a follower.
const COUNTERS: usize = SHORT_ORDERS.len() + LONG_ORDERS.len() + 2;
const INPUTS: usize = COUNTERS + 1;
/// Places for each input's counters: enough for the longest short context.
const COUNTERS_PER_INPUT: usize = 3 << (2 * SHORT_ORDERS[SHORT_ORDERS.len() - 1]);
const INERTIA: u32 = 15;
const MEMORY: u8 = 255;

/// A base takes two decisions. Node 0 is the first, and nodes 1 and 2 are the second after each
/// outcome. This gives the sums of `values` for the bases on both sides of a node.
fn sides(values: [u64; 4], node: usize) -> (u64, u64) {
    match node {
        0 => (values[0] + values[1], values[2] + values[3]),
        _ => (values[2 * node - 2], values[2 * node - 1]),
    }
}

pub fn code(coder: &mut impl Coder, bases: &mut [u8], memory: &Memory) -> Result<()> {
    let table_bits = (bases.len().max(1).ilog2() + 3).clamp(12, 24);
    let mut tallies = LONG_ORDERS
        .iter()
        .map(|&order| Tallies::new(order, table_bits.min(2 * order as u32), memory))
        .collect::<Result<Vec<_>>>()?;
    let mut followers =
        Followers::new(FOLLOWER_ORDER, table_bits.min(2 * FOLLOWER_ORDER as u32), memory)?;
    let (mut codons, mut recent) = (Codons::new(), RecentBases::default());
    let mut counters = vec![Counter::NEW; COUNTERS * COUNTERS_PER_INPUT];
    let mut mixers = [[Mixer::<INPUTS>::NEW; 3]; 10];
    for at in 0..bases.len() {
        let counts: [_; LONG_ORDERS.len()] = from_fn(|long| tallies[long].counts(recent));
        let (leads, chances) = (followers.predict(bases), codons.predict());
        let fewest_misses = leads
            .iter()
            .flatten()
            .map(|(_, misses)| misses.count_ones() as usize)
            .min()
            .unwrap_or(9);
        let mut decide = |node: usize, bit: bool| {
            let short = SHORT_ORDERS.map(|order| recent.contexts(order)[0] as usize);
            let long = counts
                .map(|counts| sides(counts, node))
                .map(|(zeros, ones)| (zeros * 32 + ones) as usize);
            let led = leads.map(|lead| {
                lead.map_or(0, |(base, misses)| {
                    1 + (misses.count_ones() as usize * 8 + usize::from(misses & 7)) * 4 + base
                })
            });
            let mut contexts = short.into_iter().chain(long).chain(led);
            let places: [_; COUNTERS] = from_fn(|input| {
                input * COUNTERS_PER_INPUT + 3 * contexts.next().unwrap_or(0) + node
            });
            let (zeros, ones) = sides(chances, node);
            let inputs = from_fn(|input| {
                stretch(
                    places.get(input).map_or(((ones << 16) / (zeros + ones)) as u32, |&place| {
                        counters[place].one()
                    }),
                )
            });
            let bit = mixers[fewest_misses][node].code(coder, inputs, bit, INERTIA);
            places.iter().for_each(|&place| counters[place].update(bit, MEMORY));
            usize::from(bit)
        };
        let high = decide(0, bases[at] & 2 != 0);
        let base = 2 * high + decide(1 + high, bases[at] & 1 != 0);
        bases[at] = base as u8;
        recent.push(base);
        codons.update(base);
        tallies.iter_mut().for_each(|tallies| tallies.update(recent));
        followers.update(&bases[..=at], recent);
    }
    Ok(())
}
