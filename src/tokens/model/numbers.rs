//! Flags and numbers, each coded under the contexts of its field.

use crate::entropy::{Coder, ContextModel, Counter, Slots, digits, hash};

/// The contexts of a field. The fast model uses the first alone, and the strong one mixes all.
pub const CONTEXTS: usize = 5;
/// Mixer sets for each field.
const SETS: usize = 32;
/// The strong model learns at least this many leading digits of every number.
const STRONG_DEPTH: u32 = 10;

#[derive(Clone, Copy)]
pub enum TokenField {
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
}

pub struct FieldCoder<'a, C, const N: usize> {
    coder: &'a mut C,
    model: ContextModel<'a, N>,
}

impl<'a, C: Coder, const N: usize> FieldCoder<'a, C, N> {
    pub fn new(coder: &'a mut C, counters: &'a mut [Counter]) -> Self {
        Self {
            coder,
            model: ContextModel::new(counters, SETS * (TokenField::LenBeforeMark as usize + 1)),
        }
    }

    #[inline(always)]
    fn slots(&self, field: TokenField, contexts: [u32; CONTEXTS]) -> Slots<N> {
        self.model.slots(std::array::from_fn(|input| hash(hash(0, field as u32), contexts[input])))
    }

    /// Codes `value`, which is at most `limit`, as that many ones and then a zero.
    #[inline(always)]
    pub fn unary(
        &mut self,
        field: TokenField,
        contexts: [u32; CONTEXTS],
        limit: usize,
        value: usize,
    ) -> usize {
        let (slots, sets) = (self.slots(field, contexts), field as usize * SETS);
        (0..limit)
            .take_while(|&step| self.model.bit(self.coder, slots, step, sets + step, value > step))
            .count()
    }

    #[inline(always)]
    pub fn flag(&mut self, field: TokenField, contexts: [u32; CONTEXTS], flag: bool) -> bool {
        self.unary(field, contexts, 1, flag.into()) == 1
    }

    /// Codes how many digits `value` has, then `depth` digits by the model, and the rest plainly.
    #[inline(always)]
    pub fn number(
        &mut self,
        field: TokenField,
        contexts: [u32; CONTEXTS],
        depth: u32,
        value: u64,
    ) -> u64 {
        let (slots, sets) = (self.slots(field, contexts), field as usize * SETS);
        let mut bit = |node: usize, set: usize, bit: bool| {
            usize::from(self.model.bit(self.coder, slots, node, sets + set, bit))
        };
        let wanted = digits(value) as usize;
        let group =
            (0..15).take_while(|&group| bit(4 * group, group, wanted / 4 > group) == 1).count();
        let high = bit(4 * group + 1, 16, wanted & 2 != 0);
        let count = 4 * group + 2 * high + bit(4 * group + 2 + high, 17, wanted & 1 != 0);
        let Some(mut left) = (count as u32).checked_sub(1) else { return 0 };
        let mut number = 1;
        for level in 0..left.min(if N > 1 { STRONG_DEPTH } else { depth }) as usize {
            left -= 1;
            // The stride leaves room for the deepest tree, and is odd so as to spread over the
            // cache.
            number =
                number << 1 | bit(64 + count * 1031 + number, 18 + level, value >> left & 1 == 1);
        }
        (number as u64) << left | self.coder.plain_bits(left, value)
    }
}
