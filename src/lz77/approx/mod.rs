//! The approximation: LPF phrases (*factors* here), with the gaps closed by a hash index.
//!
//! The factors hold the long repeats, and leave *gaps*. Short patterns in and around the gaps are
//! *probes*: each looks up the latest earlier position with its hash, and leaves its own there. A
//! greedy parse then takes the longest match among factors and probes. Every source is compared with
//! the text, so a collision costs a phrase at worst.
//!
//! The text is cut into *blocks* of equal work, and a batch of blocks goes through three parallel
//! steps: hashing by block, exchanging with the index by pattern length, and parsing by block.
//! Each table of the index so sees its patterns in text order, and the phrases are the same on
//! any number of threads.

mod block;
mod index;
mod parse;
mod probes;

use rayon::prelude::*;

use super::Emit;
use super::longest::Longest;
use super::position::Position;
use crate::matching::lpf::SampleIndex;
use crate::support::error::Result;
use crate::support::memory::Memory;
use crate::support::workers::Workers;
use block::TextBlock;
use index::PatternIndex;
use probes::Probes;

/// Blocks in a batch. Their probes should stay in the last cache from one step to the next.
const BATCH: usize = 16;

pub fn factorize<P: Position>(
    text: &[u8],
    tau: usize,
    workers: &Workers,
    memory: &Memory,
    emit: Emit,
) -> Result<()> {
    let factors = workers.run(|| SampleIndex::new(text, tau, memory)?.factors(memory))?;
    let mut index = PatternIndex::<P>::new(text.len(), &factors, memory)?;
    let mut blocks = block::cut(text.len(), &factors);
    let mut probes: Vec<Probes<P>> = (0..BATCH).map(|_| Probes::new()).collect();
    let mut phrases = vec![Vec::new(); BATCH];
    let mut done = 0;
    loop {
        let batch: Vec<TextBlock> = blocks.by_ref().take(BATCH).collect();
        if batch.is_empty() {
            return Ok(());
        }
        workers.run(|| {
            let probes = &mut probes[..batch.len()];
            (&batch, &mut *probes).into_par_iter().for_each(|(block, probes)| {
                probes.collect(text, block);
            });
            index.exchange(probes);
            (&batch, &*probes, &mut phrases).into_par_iter().for_each(|(block, probes, out)| {
                parse::parse(text, block, probes, out);
            });
        });
        for phrases in &phrases[..batch.len()] {
            done = join(text, phrases, done, emit)?;
        }
    }
}

/// Emits what a block's phrases add to the first `done` bytes, and returns the new number.
fn join(text: &[u8], phrases: &[Longest], mut done: usize, emit: Emit) -> Result<usize> {
    for (number, phrase) in phrases.iter().enumerate() {
        if phrase.end() <= done {
            continue;
        }
        let overlap = done - phrase.start;
        let mut phrase =
            Longest { start: done, len: phrase.len - overlap, source: phrase.source + overlap };
        // The end of the block has cut its last phrase short.
        if number + 1 == phrases.len() {
            phrase.offer(text, phrase.source);
        }
        emit(phrase.phrase(text))?;
        done = phrase.end();
    }
    Ok(done)
}
