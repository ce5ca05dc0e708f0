//! Each base from a mix of many context lengths, earlier copies on both strands, and codons.
//!
//! A base is two decisions, its high and its low bit. For each, eight counters and the codon model
//! give a probability, and a mixer weighs them. Which mixer depends on how well the best follower
//! is doing, since a good copy outweighs all else.

use std::array::from_fn;

use super::codons::Codons;
use super::followers::{Followers, MAX_MISSES};
use super::tallies::{RecentBases, Tallies};
use crate::entropy::{Coder, Counter, Mixer, Pack, stretch};
use crate::support::error::Result;
use crate::support::memory::Memory;

/// Contexts that come up often enough for a counter to settle.
const SHORT_ORDERS: [usize; 3] = [2, 4, 7];
/// Contexts that come up a few times at most. A counter learns what their tallies mean.
const LONG_ORDERS: [usize; 3] = [9, 11, 14];
/// The seed by which a follower finds a copy: short enough to survive one change in ten bases.
const FOLLOWER_ORDER: usize = 11;
/// Each strand has a follower.
const COUNTERS: usize = SHORT_ORDERS.len() + LONG_ORDERS.len() + 2;
const INPUTS: usize = COUNTERS + 1;
/// Places for each input's counters: enough for the longest short context.
const COUNTERS_PER_INPUT: usize = NODES << (2 * SHORT_ORDERS[SHORT_ORDERS.len() - 1]);
/// Mixers and counters learn slowly, since most of a genome is close to random.
const INERTIA: u32 = 15;
const MEMORY: u8 = 255;
/// The first decision, and the second after each outcome of the first.
const NODES: usize = 3;
/// Tables have up to eight slots for each base, and from 16 KiB to 64 MiB.
const SPARE_TABLE_BITS: u32 = 3;
const MIN_TABLE_BITS: u32 = 12;
const MAX_TABLE_BITS: u32 = 24;

/// The sums of `values` for the bases on both sides of a node.
fn sides(values: [u64; 4], node: usize) -> (u64, u64) {
    match node {
        0 => (values[0] + values[1], values[2] + values[3]),
        _ => (values[2 * node - 2], values[2 * node - 1]),
    }
}

/// The context of a tally. Each side sums two counts of at most 15.
fn tally_context(counts: [u64; 4], node: usize) -> usize {
    let (zeros, ones) = sides(counts, node);
    zeros.and(ones, 32) as usize
}

/// The context of a follower: its number of misses, its last three outcomes, and its base.
fn follower_context(lead: Option<(usize, u16)>) -> usize {
    lead.map_or(0, |(base, misses)| {
        let last_three = usize::from(misses & 7);
        let reliability = (misses.count_ones() as usize).and(last_three, 8);
        1 + reliability.and(base, 4)
    })
}

pub fn code(coder: &mut impl Coder, bases: &mut [u8], memory: &Memory) -> Result<()> {
    let most_bits =
        (bases.len().max(1).ilog2() + SPARE_TABLE_BITS).clamp(MIN_TABLE_BITS, MAX_TABLE_BITS);
    let table_bits = |order: usize| most_bits.min(2 * order as u32);
    let tallies = LONG_ORDERS.iter().map(|&order| Tallies::new(order, table_bits(order), memory));
    let mut tallies = tallies.collect::<Result<Vec<_>>>()?;
    let mut followers = Followers::new(FOLLOWER_ORDER, table_bits(FOLLOWER_ORDER), memory)?;
    let mut codons = Codons::new();
    let mut recent = RecentBases::default();
    let mut counters = vec![Counter::NEW; COUNTERS * COUNTERS_PER_INPUT];
    let mut mixers = [[Mixer::<INPUTS>::NEW; NODES]; MAX_MISSES as usize + 1];
    for at in 0..bases.len() {
        let counts: [_; LONG_ORDERS.len()] = from_fn(|long| tallies[long].counts(recent));
        let leads = followers.predict(bases);
        let chances = codons.predict();
        let misses = leads.iter().flatten().map(|(_, misses)| misses.count_ones());
        let fewest_misses = misses.min().unwrap_or(MAX_MISSES) as usize;
        let mut decide = |node: usize, bit: bool| {
            let short = SHORT_ORDERS.map(|order| recent.contexts(order)[0] as usize);
            let long = counts.map(|counts| tally_context(counts, node));
            let mut contexts = short.into_iter().chain(long).chain(leads.map(follower_context));
            let places: [_; COUNTERS] = from_fn(|input| {
                input * COUNTERS_PER_INPUT + NODES * contexts.next().unwrap_or(0) + node
            });
            let (zeros, ones) = sides(chances, node);
            let by_codons = ((ones << 16) / (zeros + ones)) as u32;
            let opinion =
                |input| places.get(input).map_or(by_codons, |&at: &usize| counters[at].one());
            let inputs = from_fn(|input: usize| stretch(opinion(input)));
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
