//! The classical factorization, from the suffix array of the whole text.
//!
//! The best source of a position is one of its two *neighbours*: the earlier suffixes nearest to it
//! in sorted order (the paper's PSV and NSV).

use std::io;

use libsais::{IsValidOutputFor, OutputElement, SuffixArrayConstruction};

use super::Emit;
use super::longest::Longest;
use super::position::Position;
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};

pub fn factorize(text: &[u8], memory: &Memory, emit: Emit) -> Result<()> {
    if text.len() < i32::MAX as usize {
        factorize_with::<i32>(text, memory, emit)
    } else {
        factorize_with::<i64>(text, memory, emit)
    }
}

fn factorize_with<P>(text: &[u8], memory: &Memory, emit: Emit) -> Result<()>
where
    P: Position + OutputElement + IsValidOutputFor<u8>,
{
    // The suffixes join a sorted list one by one, each behind its lower neighbour, which yields
    // the upper one. A link is read before it is needed for the list, so one array serves both.
    let links = &mut *lower_neighbours::<P>(text, memory)?;
    let mut next_phrase = 0;
    for position in 0..text.len() {
        let lower = links[position + 1].get();
        let upper = std::mem::replace(&mut links[lower], P::new(position + 1));
        links[position + 1] = upper;
        if position == next_phrase {
            let mut best = Longest::at(position);
            for source in [lower, upper.get()].into_iter().filter_map(|link| link.checked_sub(1)) {
                best.offer(text, source);
            }
            emit(best.phrase(text))?;
            next_phrase = best.end();
        }
    }
    Ok(())
}

/// Each position's lower neighbour. Positions count from 1 here, and 0 stands for none.
fn lower_neighbours<P>(text: &[u8], memory: &Memory) -> Result<Store<P>>
where
    P: Position + OutputElement + IsValidOutputFor<u8>,
{
    let mut order = memory.zeros::<P>(text.len())?;
    if !text.is_empty() {
        SuffixArrayConstruction::for_text(text)
            .in_borrowed_buffer(&mut order)
            .single_threaded()
            .run()
            .map_err(|_| io::Error::from(io::ErrorKind::OutOfMemory))?;
    }
    let mut store = memory.zeros::<P>(text.len() + 1)?;
    let (order, links) = (&mut *order, &mut *store);
    // The stack of rising positions lies in the part of the order that has been read.
    let mut depth = 0;
    for rank in 0..order.len() {
        let position = order[rank].get() + 1;
        while depth > 0 && order[depth - 1].get() > position {
            depth -= 1;
        }
        links[position] = if depth > 0 { order[depth - 1] } else { P::new(0) };
        order[depth] = P::new(position);
        depth += 1;
    }
    Ok(store)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::test_texts::any_text;

    proptest! {
        #[test]
        fn both_widths_give_the_same_phrases(text in any_text(2000)) {
            let [narrow, wide] = [factorize_with::<i32>, factorize_with::<i64>].map(|factorize| {
                let mut phrases = Vec::new();
                let emit = &mut |phrase| {
                    phrases.push(phrase);
                    Ok(())
                };
                factorize(&text, &Memory::unlimited(), emit).unwrap();
                phrases
            });
            prop_assert_eq!(narrow, wide);
        }
    }
}
