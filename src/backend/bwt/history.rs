//! What both models remember of the runs so far, and the walk that spells the byte of the next.
//!
//! The byte of a run is mostly one that a recent run had. A move-to-front coder would code its rank
//! among those. Here the byte itself is coded, as turns in a [`ByteTree`], and the ranks on both
//! sides of each fork serve as contexts. So the model learns of bytes and of ranks at once.

use std::hint::select_unpredictable as select;

use super::simd::at_least;
use crate::backend::tree::{ByteTree, LEAF, Node};

/// Grades, ranks and means are all below this.
pub const LEVELS: usize = 16;

/// A mean follows about 2 to the power of this many runs. One byte's runs come seldom, so their
/// mean has to follow faster than that of all.
const ALL_INERTIA: u32 = 3;
const OWN_INERTIA: u32 = 2;

/// A length on a logarithmic scale: 1, 2, 3, 4, 6, 8, 12, 16 and so on start the grades from 1.
#[inline(always)]
pub fn grade(len: usize) -> usize {
    const GRADES: [u8; 256] = {
        let mut grades = [1; 256];
        let mut len = 2_usize;
        while len < 256 {
            let log = len.ilog2();
            grades[len] = (2 * log as usize + (len >> (log - 1) & 1)) as u8;
            len += 1;
        }
        grades
    };
    usize::from(GRADES[len.min(255)]) % LEVELS
}

/// The lengths of some runs.
#[derive(Clone, Copy, Default)]
pub struct RunLengths {
    /// The last two grades, the latest in the low half.
    grades: u8,
    /// A running mean of the grades, in 256ths.
    mean: u16,
}

impl RunLengths {
    #[inline(always)]
    pub fn last(self) -> usize {
        usize::from(self.grades) % LEVELS
    }

    #[inline(always)]
    pub fn last_two(self) -> usize {
        self.grades.into()
    }

    #[inline(always)]
    pub fn mean(self) -> usize {
        usize::from(self.mean >> 8) % LEVELS
    }

    #[inline(always)]
    fn record(&mut self, grade: usize, inertia: u32) {
        self.grades = self.grades << 4 | grade as u8;
        self.mean = self.mean - (self.mean >> inertia) + ((grade as u16) << (8 - inertia));
    }
}

/// What is known at one fork of the tree. A side is 0 for neither, 1 for lower and 2 for upper.
#[derive(Clone, Copy, Default)]
pub struct Fork {
    pub node: usize,
    /// The last eight turns taken here.
    pub turns: usize,
    /// The side of the last run's byte, which cannot come next.
    pub last_side: usize,
    /// The side of the byte before that, which most often does.
    pub second_side: usize,
    /// The rank of the most recent byte on the lower side, and on the upper side. The byte of the
    /// run before last has rank 0, and 15 means that the side has no recent byte.
    pub ranks: [usize; 2],
}

pub struct RunHistory {
    tree: ByteTree,
    /// The last eight turns at each fork.
    turns: [u8; 256],
    /// The bytes of the latest runs, moved to the front at each use. The lowest is the latest.
    recent: u128,
    /// The leaf of the last run's byte, or no node before the first run.
    excluded: Node,
    /// The rank that the latest byte had, at most 14.
    pub rank: usize,
    /// The lengths of all runs, and of those of each byte.
    pub all: RunLengths,
    own: [RunLengths; 256],
}

impl RunHistory {
    pub fn new(tree: ByteTree) -> Self {
        let all = RunLengths::default();
        let own = [RunLengths::default(); 256];
        let recent = u128::from_le_bytes([tree.bytes[0]; LEVELS]);
        Self { tree, turns: [0; 256], recent, excluded: 0, rank: 0, all, own }
    }

    /// The byte at `place` in the list of recent ones, where the latest is at 0.
    #[inline(always)]
    pub fn recent(&self, place: usize) -> usize {
        self.recent.to_le_bytes()[place % LEVELS].into()
    }

    /// The lengths of the runs of `byte`.
    #[inline(always)]
    pub fn own(&self, byte: usize) -> RunLengths {
        self.own[byte % 256]
    }

    /// Starts a run. `code_turn` codes whether its byte lies on the upper side of a fork.
    #[inline(always)]
    pub fn code_byte(
        &mut self,
        byte: u8,
        mut code_turn: impl FnMut(&Self, Fork, bool) -> bool,
    ) -> u8 {
        let mut node = self.tree.root;
        // A bit for each recent byte that lies below `node`.
        let mut below = (1 << LEVELS) - 1;
        while node < LEAF {
            let fork = usize::from(node);
            let children = self.tree.children[fork];
            let upper = below & at_least(self.recent.to_le_bytes(), node as u8);
            let lower = below ^ upper;
            let turn = if children.contains(&self.excluded) {
                // Two runs in a row differ, so this turn is known.
                children[0] == self.excluded
            } else {
                let side = |place: u32| ((lower >> place & 1) + 2 * (upper >> place & 1)) as usize;
                let known = Fork {
                    node: fork,
                    turns: self.turns[fork].into(),
                    last_side: side(0),
                    second_side: side(1),
                    ranks: [lower, upper].map(|side| first_place(side >> 1)),
                };
                let turn = code_turn(self, known, Node::from(byte) >= node);
                self.turns[fork] = self.turns[fork] << 1 | u8::from(turn);
                turn
            };
            (node, below) = select(turn, (children[1], upper), (children[0], lower));
        }
        let place = first_place(below);
        self.move_to_front(place, node as u8);
        self.excluded = node;
        self.rank = place.saturating_sub(1);
        node as u8
    }

    /// Puts `byte` first among the recent ones, and drops the one at `place`.
    #[inline(always)]
    fn move_to_front(&mut self, place: usize, byte: u8) {
        let behind_place = (u128::MAX << 8) << (8 * place);
        let unmoved = self.recent & behind_place;
        let moved_back = self.recent << 8 & !behind_place;
        self.recent = unmoved | moved_back | u128::from(byte);
    }

    /// Ends the run that `code_byte` started.
    #[inline(always)]
    pub fn end_run(&mut self, len: usize) {
        self.all.record(grade(len), ALL_INERTIA);
        self.own[self.recent(0)].record(grade(len), OWN_INERTIA);
    }
}

/// The lowest set bit of `places`, or the last place if there is none.
#[inline(always)]
fn first_place(places: u32) -> usize {
    (places | 1 << (LEVELS - 1)).trailing_zeros() as usize
}
