//! Flags and numbers, each coded under the contexts of its field.
//!
//! The context model predicts only bits, so a number is spelled as a row of yes-or-no *decisions*.
//! Each decision has a *node*, which gives it counters of its own within a context, and a *set*,
//! which chooses the mixers that weigh the contexts.

use crate::entropy::{Coder, ContextModel, Counter, Slots, digits, hash};

/// The contexts of a field. The fast model uses the first alone, and the strong one mixes all.
pub const CONTEXTS: usize = 5;
/// Mixer sets for each field.
const SETS: usize = 32;
/// A count of digits is spelled by its group of four, in unary, and then by two bits. The sets
/// below `HIGH_BIT_SET` are those of the groups.
const LAST_GROUP: usize = 15;
const HIGH_BIT_SET: usize = 16;
const LOW_BIT_SET: usize = 17;
const FIRST_DIGIT_SET: usize = 18;
/// Each group has four nodes. After those of all groups, each count of digits has a tree of nodes
/// for the leading digits.
const FIRST_DIGIT_NODE: usize = 4 * (LAST_GROUP + 1);
/// This leaves room for the deepest tree, and is odd so as to spread the trees over the cache.
const NODES_PER_COUNT: usize = 1031;

/// What is being coded. Fields share neither contexts nor mixers. Their numbers are part of the
/// format.
#[derive(Clone, Copy)]
pub enum Field {
    Gap,
    Kind,
    Value,
    Shift,
    Sign,
    EndsRecord,
    Len,
    EndsBeforeMark,
    EndsAtMark,
    LenBeforeMark,
    LinesUp,
    Phase,
    Changes,
    Change,
}

/// Codes fields by the first `N` of their contexts.
pub struct FieldCoder<'a, C, const N: usize> {
    pub coder: &'a mut C,
    model: ContextModel<'a, N>,
}

impl<'a, C: Coder, const N: usize> FieldCoder<'a, C, N> {
    pub fn new(coder: &'a mut C, counters: &'a mut [Counter]) -> Self {
        let fields = Field::Change as usize + 1;
        Self { coder, model: ContextModel::new(counters, SETS * fields) }
    }

    #[inline(always)]
    fn slots(&self, field: Field, contexts: [u32; CONTEXTS]) -> Slots<N> {
        self.model.slots(std::array::from_fn(|input| hash(hash(0, field as u32), contexts[input])))
    }

    #[inline(always)]
    fn decide(
        &mut self,
        field: Field,
        slots: Slots<N>,
        node: usize,
        set: usize,
        bit: bool,
    ) -> usize {
        usize::from(self.model.bit(self.coder, slots, node, field as usize * SETS + set, bit))
    }

    /// Codes `value`, which is at most `limit`, as that many ones and, below the limit, a zero.
    #[inline(always)]
    pub fn unary(
        &mut self,
        field: Field,
        contexts: [u32; CONTEXTS],
        limit: usize,
        value: usize,
    ) -> usize {
        let slots = self.slots(field, contexts);
        let mut step = 0;
        while step < limit && self.decide(field, slots, step, step, value > step) == 1 {
            step += 1;
        }
        step
    }

    #[inline(always)]
    pub fn flag(&mut self, field: Field, contexts: [u32; CONTEXTS], flag: bool) -> bool {
        self.unary(field, contexts, 1, flag.into()) == 1
    }

    /// Codes how many binary digits `value` has, and then the digits after its leading 1. The model
    /// learns the first `depth` of those, where `depth` is at most 10, and the rest are plain bits.
    ///
    /// For example, 22 is 10110 in binary. Its count of 5 digits is coded as group 1 and the bits
    /// 01. With a `depth` of 2, the model then codes 01, and 10 follows plainly.
    #[inline(always)]
    pub fn number(
        &mut self,
        field: Field,
        contexts: [u32; CONTEXTS],
        depth: u32,
        value: u64,
    ) -> u64 {
        let slots = self.slots(field, contexts);
        let wanted = digits(value) as usize;
        let mut group = 0;
        while group < LAST_GROUP
            && self.decide(field, slots, 4 * group, group, wanted / 4 > group) == 1
        {
            group += 1;
        }
        let high = self.decide(field, slots, 4 * group + 1, HIGH_BIT_SET, wanted & 2 != 0);
        let low = self.decide(field, slots, 4 * group + 2 + high, LOW_BIT_SET, wanted & 1 != 0);
        let count = 4 * group + 2 * high + low;

        // The first digit is always a one.
        let Some(mut digits_left) = (count as u32).checked_sub(1) else { return 0 };
        let mut leading = 1;
        let tree = FIRST_DIGIT_NODE + count * NODES_PER_COUNT;
        for level in 0..digits_left.min(depth) as usize {
            digits_left -= 1;
            let digit = value >> digits_left & 1 == 1;
            leading = leading << 1
                | self.decide(field, slots, tree + leading, FIRST_DIGIT_SET + level, digit);
        }
        (leading as u64) << digits_left | self.coder.plain_bits(digits_left, value)
    }
}
