//! The binary decisions that spell a byte: a search tree in which frequent bytes lie high.

use crate::entropy::{Coder, Counter};

/// A byte or a fork.
pub type Node = u16;

/// Nodes from this on are leaves, with their byte added. A fork is named by the least byte that
/// goes to its upper side.
pub const LEAF: Node = 256;

/// Bytes that occur come in stretches, such as the letters, so this is learned with a short memory.
const PRESENCE_MEMORY: u8 = 30;

pub struct ByteTree {
    /// The leaves, in order.
    pub bytes: Vec<u8>,
    pub root: Node,
    /// The lower and the upper child of each fork.
    pub children: [[Node; 2]; 256],
}

impl ByteTree {
    /// The tree that spells each byte by its bits, for columns too short to pay for their own.
    pub fn flat() -> Self {
        Self::grow(&(0..=255).collect::<Vec<_>>(), &mut |bytes| bytes.len() / 2)
    }

    /// Codes the tree that balances `weights`. It has at least two leaves.
    pub fn code(coder: &mut impl Coder, weights: &[u32; 256]) -> Self {
        // Whether each byte occurs is predicted by whether the one before it does.
        let mut counters = [Counter::NEW; 2];
        let mut present = false;
        let mut bytes = Vec::new();
        for byte in 0..=255 {
            let wanted = weights[usize::from(byte)] > 0;
            present = counters[usize::from(present)].code(coder, wanted, PRESENCE_MEMORY);
            let is_needed_for_two_leaves = bytes.len() + usize::from(255 - byte) < 2;
            if present || is_needed_for_two_leaves {
                bytes.push(byte);
            }
        }
        Self::grow(&bytes, &mut |bytes| {
            let choices = bytes.len() - 1;
            let width = choices.next_power_of_two().ilog2();
            1 + coder.plain_bits(width, balance(bytes, weights) as u64 - 1) as usize % choices
        })
    }

    /// The tree over `bytes` in which `cut` says how many of a fork's leaves go to its lower side.
    fn grow(bytes: &[u8], cut: &mut impl FnMut(&[u8]) -> usize) -> Self {
        let mut tree = Self { bytes: bytes.to_vec(), root: 0, children: [[LEAF; 2]; 256] };
        tree.root = tree.branch(bytes, cut);
        tree
    }

    fn branch(&mut self, bytes: &[u8], cut: &mut impl FnMut(&[u8]) -> usize) -> Node {
        if let [byte] = *bytes {
            return LEAF + Node::from(byte);
        }
        let (lower, upper) = bytes.split_at(cut(bytes));
        self.children[usize::from(upper[0])] = [self.branch(lower, cut), self.branch(upper, cut)];
        upper[0].into()
    }
}

/// How many of `bytes` go to the lower side for both sides to weigh most alike.
fn balance(bytes: &[u8], weights: &[u32; 256]) -> usize {
    let weight = |byte: &u8| u64::from(weights[usize::from(*byte)]);
    let total: u64 = bytes.iter().map(weight).sum();
    let mut lower = 0;
    let imbalance = |&cut: &usize| {
        lower += weight(&bytes[cut - 1]);
        total.abs_diff(2 * lower)
    };
    (1..bytes.len()).min_by_key(imbalance).unwrap_or(1)
}
