//! The `cm` backend: context mixing, the strongest and by far the slowest coder of bytes.
//!
//! A byte is spelled as turns in a tree, in which frequent bytes lie high. At each fork, every one
//! of the [`contexts`] recalls the turns that it has seen there ([`histories`]), and an
//! [`estimate`] says what has followed such a history. Two match models ([`match_model`]) add their
//! votes, and a [`network`] weighs it all. [`model`] ties these together.
//!
//! The payload is the number of bits of the tables' sizes, and then the range coder's bytes.

mod contexts;
mod estimate;
mod histories;
mod match_model;
mod model;
mod network;

use super::tree::{ByteTree, LEAF, Node};
use super::{Coding, Resources};
use crate::entropy::{Coder, RangeDecoder, RangeEncoder};
use crate::support::error::{Result, ensure};
use crate::support::memory::Memory;
use crate::support::varbyte::Cursor;
use model::MixingModel;

/// The model takes a moment to set up, which a shorter stream would never repay.
const MIN_LEN: usize = 1 << 10;
/// The tables take this many bytes for each of their places, and have at most 2 to this power.
const BYTES_PER_PLACE: usize = 72;
const MAX_TABLE_BITS: u32 = 22;
/// The share of the memory bound that the tables may take. Several frames are coded at once.
const MEMORY_SHARE: usize = 6;
/// No byte may take more turns, which bounds the work that a forged tree can ask for.
const MAX_DEPTH: usize = 16;
/// Every byte that occurs gets this share of the weight on top, which keeps the tree that shallow.
const LEAST_WEIGHT_SHARE: usize = 1 << 10;

pub struct ContextMixing;

impl Coding for ContextMixing {
    fn encode(&self, data: &[u8], resources: Resources) -> Result<Option<Vec<u8>>> {
        let mut coder = RangeEncoder::new();
        let tree = ByteTree::code(&mut coder, &weights(data));
        if data.len() < MIN_LEN || depth(&tree, tree.root) > MAX_DEPTH {
            return Ok(None);
        }
        let affordable = resources.memory.limit() / MEMORY_SHARE / BYTES_PER_PLACE;
        let table_bits = max_table_bits(data.len()).min(affordable.max(MIN_LEN).ilog2());
        let mut bytes = resources.memory.store();
        bytes.extend(data)?;
        code(&mut coder, &tree, &mut MixingModel::new(table_bits, resources.memory)?, &mut bytes);
        Ok(Some([vec![table_bits as u8], coder.finish()].concat()))
    }

    fn decode(&self, payload: &[u8], out: &mut [u8], memory: &Memory) -> Result<()> {
        ensure(out.len() >= MIN_LEN, "a stream is too short for its backend")?;
        let mut cursor = Cursor(payload);
        let table_bits = u32::from(cursor.byte()?);
        let fits = (MIN_LEN.ilog2()..=max_table_bits(out.len())).contains(&table_bits);
        ensure(fits, "the tables of a stream do not fit its length")?;
        let mut coder = RangeDecoder::new(cursor.0);
        let tree = ByteTree::code(&mut coder, &[0; 256]);
        ensure(depth(&tree, tree.root) <= MAX_DEPTH, "a tree of bytes is too deep")?;
        code(&mut coder, &tree, &mut MixingModel::new(table_bits, memory)?, out);
        Ok(())
    }
}

fn max_table_bits(len: usize) -> u32 {
    (len.ilog2() + 2).min(MAX_TABLE_BITS)
}

fn weights(data: &[u8]) -> [u32; 256] {
    let mut counts = [0; 256];
    data.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    counts.map(|count| count + u32::from(count > 0) * (data.len() / LEAST_WEIGHT_SHARE) as u32)
}

fn depth(tree: &ByteTree, node: Node) -> usize {
    if node >= LEAF {
        return 0;
    }
    let [lower, upper] = tree.children[usize::from(node)];
    1 + depth(tree, lower).max(depth(tree, upper))
}

/// Codes all of `bytes`, which a decoder overwrites.
#[allow(unsafe_code)]
fn code(coder: &mut impl Coder, tree: &ByteTree, model: &mut MixingModel, bytes: &mut [u8]) {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2")]
        fn with_avx2(
            coder: &mut impl Coder,
            tree: &ByteTree,
            model: &mut MixingModel,
            bytes: &mut [u8],
        ) {
            code_plainly(coder, tree, model, bytes);
        }
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has the feature.
            return unsafe { with_avx2(coder, tree, model, bytes) };
        }
    }
    code_plainly(coder, tree, model, bytes);
}

#[inline(always)]
fn code_plainly(
    coder: &mut impl Coder,
    tree: &ByteTree,
    model: &mut MixingModel,
    bytes: &mut [u8],
) {
    for at in 0..bytes.len() {
        bytes[at] = model.code(coder, tree, &bytes[..at], bytes[at]);
    }
}
