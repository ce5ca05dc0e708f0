//! Predicts each turn in a byte's tree from the histories of its contexts and from match models.

use super::contexts::{CONTEXTS, ORDERS, Surroundings, WORDS, fold};
use super::estimate::Estimate;
use super::histories::{BitHistory, HistoryTable, TURNS_PER_SLOT};
use super::match_model::{MatchModel, TRUSTS};
use super::network::{CHOICES, INPUTS, Network, ROWS};
use crate::backend::tree::{ByteTree, LEAF};
use crate::entropy::{Coder, Pack, stretch};
use crate::support::error::Result;
use crate::support::memory::Memory;

/// There is a match model for each of these lengths. A short seed finds the latest similar place,
/// and a long seed a place that is more alike.
const SEED_LENS: [usize; MATCH_MODELS] = [5, 12];
const MATCH_MODELS: usize = 2;
/// A match model has no opinion at a fork, or votes for the lower or for the upper side.
const VOTES: usize = 3;
/// A turn has an estimate from each context, one from each match model, and one from the fork
/// together with the expected byte. Each gives two inputs: its log-odds and its probability.
const ESTIMATES: usize = INPUTS / 2;
/// The last estimates are told apart by the expected byte and the fork.
const ESTIMATE_COUNT: usize = (ESTIMATES - 1) * BitHistory::CLASSES + (1 << 16);
/// Scales a probability to about the size of log-odds.
const LINEAR_SHIFT: u32 = 6;

pub struct MixingModel {
    surroundings: Surroundings,
    contexts: [u64; CONTEXTS],
    table: HistoryTable,
    match_models: [MatchModel; MATCH_MODELS],
    /// [`BitHistory::CLASSES`] for each context and match model, and then one for each pair of
    /// bytes.
    estimates: Vec<Estimate>,
    network: Network,
}

/// A place on the way from the root to a byte.
struct Descent {
    fork: usize,
    depth: usize,
    /// The slot of each context in the table of histories.
    slots: [usize; CONTEXTS],
    /// The index of this fork's history within each of those slots.
    within: usize,
    /// Whether the byte that each match model expects lies below the fork.
    possible: [bool; MATCH_MODELS],
}

impl MixingModel {
    pub fn new(table_bits: u32, memory: &Memory) -> Result<Self> {
        let [short, long] = SEED_LENS.map(|len| MatchModel::new(len, table_bits, memory));
        Ok(Self {
            surroundings: Surroundings::new(),
            contexts: [0; CONTEXTS],
            table: HistoryTable::new(table_bits, memory)?,
            match_models: [short?, long?],
            estimates: vec![Estimate::NEW; ESTIMATE_COUNT],
            network: Network::new(),
        })
    }

    /// Codes the `byte` that follows `past`.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, tree: &ByteTree, past: &[u8], byte: u8) -> u8 {
        let mut descent = Descent {
            fork: tree.root.into(),
            depth: 0,
            slots: [0; CONTEXTS],
            within: 1,
            possible: [true; MATCH_MODELS],
        };
        if !past.is_empty() {
            self.contexts = self.surroundings.advance(past);
        }
        while descent.fork < LEAF.into() {
            if descent.depth.is_multiple_of(TURNS_PER_SLOT) {
                let keys = self.prepare_slots(descent.fork);
                // The match models wait for memory too, so they do that meanwhile.
                if descent.depth == 0 && !past.is_empty() {
                    for model in &mut self.match_models {
                        model.advance(past);
                    }
                }
                for (slot, key) in descent.slots.iter_mut().zip(keys) {
                    *slot = self.table.find(key);
                }
                descent.within = 1;
            }
            let wanted = usize::from(byte) >= descent.fork;
            let turn = usize::from(self.code_turn(coder, &mut descent, wanted));
            descent.fork = tree.children[descent.fork][turn].into();
            descent.within = 2 * descent.within + turn;
            descent.depth += 1;
        }
        descent.fork as u8
    }

    #[inline(always)]
    fn prepare_slots(&self, fork: usize) -> [u64; CONTEXTS] {
        let mut keys = [0; CONTEXTS];
        for (number, key) in keys.iter_mut().enumerate() {
            *key = fold(fold(0, self.contexts[number]), (number << 8 | fork) as u64);
            self.table.prepare(*key);
        }
        keys
    }

    /// Codes whether the byte lies on the upper side of the fork.
    #[inline(always)]
    fn code_turn(&mut self, coder: &mut impl Coder, descent: &mut Descent, turn: bool) -> bool {
        let Descent { fork, depth, ref slots, within, ref mut possible } = *descent;
        let table = self.table.all();
        let mut histories = [BitHistory::NEW; ESTIMATES];
        for (history, slot) in histories.iter_mut().zip(slots) {
            *history = table[slot + within];
        }
        let mut classes = [0; ESTIMATES];
        for (class, history) in classes.iter_mut().zip(histories) {
            *class = history.class();
        }
        // 0 for no opinion, 1 for the lower side and 2 for the upper.
        let mut votes = [0; MATCH_MODELS];
        for (number, model) in self.match_models.iter().enumerate() {
            let is_upper = usize::from(model.expected) >= fork;
            votes[number] = usize::from(possible[number]) << u8::from(is_upper);
            classes[CONTEXTS + number] = votes[number].and(model.trust, TRUSTS) as u16;
        }
        classes[ESTIMATES - 1] = u16::from(self.match_models[0].expected) << 8 | fork as u16;

        let tables = &mut self.estimates[..ESTIMATE_COUNT];
        let place = |number: usize| number * BitHistory::CLASSES + usize::from(classes[number]);
        let mut estimates = [Estimate::NEW; ESTIMATES];
        let mut inputs = [0; INPUTS];
        for (number, estimate) in estimates.iter_mut().enumerate() {
            *estimate = tables[place(number)];
            inputs[number] = stretch(estimate.one());
        }
        for (input, estimate) in inputs[ESTIMATES..].iter_mut().zip(estimates) {
            *input = (estimate.one() as i32 - (1 << 15)) >> LINEAR_SHIFT;
        }

        let known = |histories: &[BitHistory]| histories.iter().filter(|one| !one.is_new()).count();
        let (orders, words) = histories[..ORDERS + WORDS].split_at(ORDERS);
        let by_known_contexts = known(orders).and(known(words), WORDS + 1).and(depth.min(7), 8);
        let by_last_byte = self.surroundings.last as usize % ROWS;
        let rough_trust = self.match_models[0].trust / 8;
        let by_votes = votes[0].and(votes[1], VOTES).and(rough_trust, TRUSTS / 8);
        let rows: [usize; CHOICES] = [by_known_contexts, fork, by_last_byte, by_votes];
        let turn = self.network.code(coder, &inputs, rows, turn);

        for (estimate, history) in estimates.iter_mut().zip(&mut histories) {
            *estimate = estimate.after(turn);
            *history = history.after(turn);
        }
        for (number, estimate) in estimates.into_iter().enumerate() {
            tables[place(number)] = estimate;
        }
        for (slot, history) in slots.iter().zip(histories) {
            table[slot + within] = history;
        }
        *possible = votes.map(|vote| vote == 1 + usize::from(turn));
        turn
    }
}
