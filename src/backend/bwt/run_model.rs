//! The fast model: each run is a byte and a length.
//!
//! Its time goes by runs and not by rows, so it is fastest on the most repetitive text. The
//! contexts at the end of this file are part of the format. The number beside a counter's context
//! is its memory: about how many recent decisions it averages over.

use super::history::{Fork, LEVELS, RunHistory};
use super::mixing::{BitContexts, Predictor, by};
use crate::backend::tree::ByteTree;
use crate::entropy::Coder;

/// Widths that are told apart as contexts. Longer runs are too rare to learn from.
const WIDTHS: u32 = 16;

/// Each width has two questions: whether the length is wider, and what its second digit is.
const QUESTIONS: usize = 2 * WIDTHS as usize;

/// Between what suits long texts (100) and short or mixed data (250).
const LEARNING_RATE: i32 = 128;

pub struct RunModel {
    history: RunHistory,
    turns: Predictor<1>,
    lengths: Predictor<1>,
}

impl RunModel {
    pub fn new(tree: ByteTree) -> Self {
        let history = RunHistory::new(tree);
        let turns = Predictor::new(&turn_contexts(&history, Fork::default()));
        let lengths = Predictor::new(&length_contexts(&history, 0));
        Self { history, turns, lengths }
    }

    /// Codes a run, whose byte differs from that of the last.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, byte: u8, len: usize) -> (u8, usize) {
        let byte = self.history.code_byte(
            byte,
            #[inline(always)]
            |history, fork, turn| self.turns.code(coder, turn_contexts(history, fork), turn),
        );
        let len = self.code_length(coder, len);
        self.history.end_run(len);
        (byte, len)
    }

    /// Elias's gamma code. Only the first bit of the mantissa is skewed enough to model.
    #[inline(always)]
    fn code_length(&mut self, coder: &mut impl Coder, len: usize) -> usize {
        let mut width = 0;
        while width < super::MAX_LEN.ilog2() {
            let contexts = length_contexts(&self.history, width.min(WIDTHS - 1) as usize);
            if !self.lengths.code(coder, contexts, len >> width > 1) {
                break;
            }
            width += 1;
        }
        let Some(rest) = width.checked_sub(1) else { return 1 };
        let contexts = length_contexts(&self.history, (WIDTHS + rest.min(WIDTHS - 1)) as usize);
        let second = self.lengths.code(coder, contexts, len >> rest & 1 == 1);
        (2 + usize::from(second)) << rest | coder.plain_bits(rest, len as u64) as usize
    }
}

#[inline(always)]
fn turn_contexts(history: &RunHistory, fork: Fork) -> BitContexts<3, 3> {
    let [lower, upper] = fork.ranks;
    let second_run = history.own(history.recent(1)).last();
    BitContexts {
        counters: [
            (by(history.recent(0), 256).and(fork.node, 256), 16),
            (by(fork.last_side, 3).and(fork.turns, 256), 128),
            (by(fork.node, 256).and(fork.second_side, 3), 16),
        ],
        sets: [
            by(fork.node, 256).and(fork.last_side, 3),
            by(lower, LEVELS).and(upper, LEVELS),
            by(history.all.last(), LEVELS).and(second_run, LEVELS).and(fork.second_side, 3),
        ],
        rate: LEARNING_RATE,
    }
}

#[inline(always)]
fn length_contexts(history: &RunHistory, question: usize) -> BitContexts<3, 2> {
    let byte = history.recent(0);
    let all = history.all;
    let own = history.own(byte);
    BitContexts {
        counters: [
            (by(byte, 256).and(question, QUESTIONS), 32),
            (by(own.last_two(), 256).and(question, QUESTIONS), 128),
            (by(history.rank.min(3), 4).and(question, QUESTIONS), 40),
        ],
        sets: [
            by(own.mean(), LEVELS).and(history.rank, LEVELS).and(question, QUESTIONS),
            by(all.mean(), LEVELS).and(all.last(), LEVELS).and(question, QUESTIONS),
        ],
        rate: LEARNING_RATE,
    }
}
