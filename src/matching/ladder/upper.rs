//! The stretches of the upper rungs, which run from one post to the next of some rank.
//!
//! They span the places where relatives differ, so the highest known one names the nearest
//! relative. A key is made from sums, so it costs the same at any length.

use super::posts::{self, MARK_SPAN, Post};
use super::rungs::{MAX_RANK, Rungs, Sampling, query};
use super::shard::Query;
use crate::matching::sync::Strands;

impl Rungs {
    /// The upper rungs of `text`, which is one chunk.
    pub fn upper(text: &[u8], sampling: Sampling) -> Self {
        let Sampling { tau, strands, first_rank, .. } = sampling;
        let posts = posts::find(text, strands, first_rank);
        // Each post has its number on the rung beneath.
        let mut ends: Vec<_> = posts.iter().enumerate().collect();
        let mut max_span_beneath = 0;
        let mut rungs = Vec::new();
        for rank in (first_rank..=MAX_RANK).step_by(sampling.thinning as usize) {
            ends.retain(|(_, post)| post.rank() >= rank);
            let max_span = if rank >= sampling.first_doubled { 2 } else { 1 };
            for span in (1..=max_span).filter(|&span| span < ends.len()) {
                let pairs = ends.iter().zip(&ends[span..]);
                let new = pairs.filter(|(from, to)| to.0 - from.0 > max_span_beneath);
                // A short stretch says little, and tandem repeats would flood the rung with them.
                let long = new.filter(|(from, to)| to.1.position - from.1.position >= tau / 2);
                let mut rung = Vec::with_capacity(ends.len());
                rung.extend(long.map(|(from, to)| stretch(from.1, to.1, strands)));
                rungs.push(rung);
            }
            ends.iter_mut().enumerate().for_each(|(number, end)| end.0 = number);
            max_span_beneath = max_span;
        }
        Self::new(&rungs, Vec::new())
    }
}

fn stretch(from: &Post, to: &Post, strands: Strands) -> Query {
    let range = from.position..to.position + MARK_SPAN;
    let sum = to.sum_before.wrapping_sub(from.sum_before);
    let content = (range.len() as u64) << u32::BITS | u64::from(sum);
    let is_reversed = strands == Strands::Both && to.name < from.name;
    query(from.name.wrapping_add(to.name) ^ content, is_reversed, range)
}
