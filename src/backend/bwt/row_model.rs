//! The strong model: each row either continues the run or starts one, as the hints suggest.
//!
//! Every row takes one decision, whether the run *ends*. A row that starts a run then takes the
//! *turns* that spell its byte. The contexts of both are listed at the end of this file, and are
//! part of the format. The number beside a counter's context is its memory: short where the context
//! is a byte, whose habits change from one part of the column to the next.

use super::hints::{HINTS, HintView, Targets};
use super::history::{Fork, LEVELS, RunHistory, grade};
use super::mixing::{BitContexts, Predictor, by};
use crate::backend::tree::ByteTree;
use crate::entropy::Coder;

/// The rate is low, because the steps of all sets of weights add up, and a stripe has long to
/// learn.
const LEARNING_RATE: i32 = 32;

/// The memory of counters whose contexts mean the same all over the column.
const SETTLED: u8 = 255;

pub struct RowModel {
    history: RunHistory,
    targets: Targets,
    run: OpenRun,
    turns: Predictor<2>,
    ends: Predictor<2>,
}

/// The run so far.
#[derive(Clone, Copy, Default)]
struct OpenRun {
    len: usize,
    /// The hints of its first row.
    first_arriving: usize,
    first_leaving: usize,
    /// The highest arriving hint among the rows after its first.
    passed: usize,
}

/// The hints around one row.
#[derive(Clone, Copy)]
struct RowHints<'a> {
    row: usize,
    hints: HintView<'a>,
    targets: &'a Targets,
}

impl RowHints<'_> {
    #[inline(always)]
    fn arriving(self) -> usize {
        self.hints.arriving(self.row)
    }

    /// The hints that this row and the next would follow if they held `byte`.
    #[inline(always)]
    fn leaving(self, byte: usize) -> [usize; 2] {
        let target = self.targets.peek(byte);
        [self.hints.leaving(target), self.hints.leaving(target + 1)]
    }
}

impl RowModel {
    pub fn new(tree: ByteTree, targets: Targets, hints: HintView) -> Self {
        let history = RunHistory::new(tree);
        let run = OpenRun::default();
        let place = RowHints { row: 0, hints, targets: &targets };
        let turns = Predictor::new(&turn_contexts(&history, Fork::default(), place));
        let ends = Predictor::new(&end_contexts(&history, run, place));
        Self { history, targets, run, turns, ends }
    }

    /// Codes the byte of `row`. Rows come in order.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, hints: HintView, row: usize, byte: u8) -> u8 {
        let place = RowHints { row, hints, targets: &self.targets };
        let last = self.history.recent(0) as u8;
        let ends = self.run.len == 0
            || self.ends.code(coder, end_contexts(&self.history, self.run, place), byte != last);
        let byte = if ends {
            if self.run.len > 0 {
                self.history.end_run(self.run.len);
            }
            let byte = self.history.code_byte(
                byte,
                #[inline(always)]
                |history, fork, turn| {
                    self.turns.code(coder, turn_contexts(history, fork, place), turn)
                },
            );
            let first_arriving = place.arriving();
            let [first_leaving, _] = place.leaving(byte.into());
            self.run = OpenRun { len: 1, first_arriving, first_leaving, passed: 0 };
            byte
        } else {
            self.run.len += 1;
            self.run.passed = self.run.passed.max(place.arriving());
            last
        };
        self.targets.advance(row, byte);
        byte
    }
}

#[inline(always)]
fn turn_contexts(history: &RunHistory, fork: Fork, place: RowHints) -> BitContexts<7, 5> {
    let [lower, upper] = fork.ranks;
    // The favourite is the most recent byte that can still come.
    let best = lower.min(upper);
    let side = usize::from(upper < lower);
    let favourite = history.recent(best + 1);
    let nearest = by(best.min(7), 8).and(side, 2);
    let node = by(fork.node, 256);
    let all = history.all;
    let arriving = place.arriving();
    let [leaving, leaving_next] = place.leaving(favourite);
    BitContexts {
        counters: [
            (by(history.recent(0), 256).and(fork.node, 256), 16),
            (by(fork.last_side, 3).and(fork.turns, 256), SETTLED),
            (node.and(fork.second_side, 3), 16),
            (by(history.recent(1), 256).and(fork.node, 256), 24),
            (node.and(arriving, HINTS), 64),
            (nearest.and(all.last_two(), 256).and(history.rank.min(3), 4), SETTLED),
            (nearest.and(leaving, HINTS).and(place.leaving(history.recent(0))[0], HINTS), SETTLED),
        ],
        sets: [
            node.and(fork.last_side, 3),
            by(lower, LEVELS).and(upper, LEVELS),
            nearest.and(history.own(favourite).mean(), LEVELS).and(all.last(), LEVELS),
            nearest.and(arriving, HINTS),
            by(side, 2).and(leaving, HINTS).and(leaving_next, HINTS),
        ],
        rate: LEARNING_RATE,
    }
}

#[inline(always)]
fn end_contexts(history: &RunHistory, run: OpenRun, place: RowHints) -> BitContexts<7, 5> {
    let byte = history.recent(0);
    let all = history.all;
    let own = history.own(byte);
    let len = by(grade(run.len), LEVELS);
    let arriving = place.arriving();
    let [leaving, leaving_next] = place.leaving(byte);
    let arriving_next = place.hints.arriving(place.row + 1);
    BitContexts {
        counters: [
            (len.and(byte, 256), 32),
            (len.and(own.last_two(), 256), SETTLED),
            (len.and(arriving, HINTS).and(run.first_arriving, HINTS), SETTLED),
            (len.and(arriving, HINTS).and(run.passed, HINTS), SETTLED),
            (len.and(leaving, HINTS).and(run.first_leaving, HINTS), SETTLED),
            (len.and(leaving, HINTS).and(place.leaving(history.recent(1))[0], HINTS), SETTLED),
            (by(byte, 256).and(arriving, HINTS), 64),
        ],
        sets: [
            len.and(own.mean(), LEVELS).and(history.rank.min(3), 4),
            len.and(all.mean(), LEVELS).and(all.last(), LEVELS),
            by(arriving, HINTS).and(arriving_next, HINTS),
            by(leaving, HINTS).and(leaving_next, HINTS),
            by(arriving, HINTS).and(leaving, HINTS),
        ],
        rate: LEARNING_RATE,
    }
}
