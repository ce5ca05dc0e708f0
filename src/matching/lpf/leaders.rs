//! Groups equal keys in parallel, through one shared hash table.
//!
//! A slot is 0, or one more than the least number seen with its key. Slots only ever change to a
//! lower number of the same key, so the outcome does not depend on the order of the threads.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::support::prefetch::prefetch;

/// Keys whose slots are loaded ahead: about as many cache misses as a core keeps in flight.
const LOOKAHEAD: usize = 16;

/// For each key, the number of its *leader*: the first key that equals it.
pub fn leaders(keys: &[u64], memory: &Memory) -> Result<Store<u32>> {
    // A third of the slots stay free even if all keys differ.
    let mut slots = memory.zeros::<u32>(keys.len() + keys.len() / 2 + 1)?;
    let slots = slots.as_atomic();
    // These hold each key's slot at first, since its leader is known only once all are entered.
    let mut leaders = memory.zeros::<u32>(keys.len())?;
    leaders.par_iter_mut().enumerate().for_each(|(number, slot)| {
        prefetch(slots, keys.get(number + LOOKAHEAD).map_or(0, |&later| home(later, slots)));
        *slot = enter(slots, keys, number) as u32;
    });
    leaders.par_iter_mut().for_each(|leader| *leader = slots[*leader as usize].load(Relaxed) - 1);
    Ok(leaders)
}

/// Where the search for `key` starts.
#[inline]
fn home(key: u64, slots: &[AtomicU32]) -> usize {
    ((u128::from(key) * slots.len() as u128) >> 64) as usize
}

/// Enters the key of this number, and returns its slot.
#[inline]
fn enter(slots: &[AtomicU32], keys: &[u64], number: usize) -> usize {
    let key = keys[number];
    let mine = number as u32 + 1;
    let mut slot = home(key, slots);
    loop {
        let held = match slots[slot].load(Relaxed) {
            0 => slots[slot].compare_exchange(0, mine, Relaxed, Relaxed).err().unwrap_or(mine),
            held => held,
        };
        if keys[held as usize - 1] == key {
            if mine < held {
                slots[slot].fetch_min(mine, Relaxed);
            }
            return slot;
        }
        slot = if slot + 1 == slots.len() { 0 } else { slot + 1 };
    }
}
