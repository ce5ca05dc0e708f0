//! The `numbers` backend: varbyte numbers that come by chance, such as the lengths of masked
//! stretches or of ragged lines.
//!
//! Nothing before such a number tells of it, and a model that looks there only pays for its own
//! learning. This one counts each binary digit exactly, under the digits above it. It keeps apart
//! the odd and the even numbers of a list, since lists of marks alternate and end with a zero.

use super::{Coding, Resources};
use crate::entropy::{Coder, RangeDecoder, RangeEncoder, digits};
use crate::support::error::{Result, ensure};
use crate::support::memory::Memory;
use crate::support::varbyte::{self, Cursor};

/// The decisions that give a number's count of digits, which is below 32.
const LENGTH_BITS: u32 = 5;
/// So many digits after the leading one are counted. Lower ones are as good as random.
const COUNTED_DIGITS: u32 = 7;
/// A tree of decisions for the count of digits, and one for the digits of each such count.
const TREES: usize = 1 << LENGTH_BITS;

/// How often one decision went each way, in halves.
#[derive(Clone, Copy, Default)]
struct Odds([u32; 2]);

impl Odds {
    /// Codes `bit`, as if each way had been taken `prior` half times before.
    #[inline]
    fn code(&mut self, coder: &mut impl Coder, bit: bool, prior: u32) -> bool {
        let [zeros, ones] = self.0.map(|count| u64::from(count + prior));
        let one = ((ones << 16) / (zeros + ones)).clamp(1, u16::MAX.into());
        let bit = coder.bit(one as u32, bit);
        self.0[usize::from(bit)] += 2;
        bit
    }
}

struct NumberModel {
    /// For the even and the odd numbers of a list.
    trees: Vec<[[Odds; 1 << COUNTED_DIGITS]; TREES]>,
    is_odd: bool,
    /// Whether the stream is lists. Without that, counting in two halves only learns slower.
    has_lists: bool,
}

impl NumberModel {
    fn new(has_lists: bool) -> Self {
        let trees = vec![[[Odds::default(); 1 << COUNTED_DIGITS]; TREES]; 2];
        Self { trees, is_odd: false, has_lists }
    }

    /// Codes a number below 2^31.
    fn code(&mut self, coder: &mut impl Coder, number: u64) -> u64 {
        let trees = &mut self.trees[usize::from(self.is_odd)];
        let mut node = 1;
        for place in (0..LENGTH_BITS).rev() {
            let bit = trees[0][node].code(coder, digits(number) >> place & 1 == 1, 1);
            node = 2 * node + usize::from(bit);
        }
        let len = node - TREES;
        self.is_odd = self.has_lists && len > 0 && !self.is_odd;
        let Some(lower) = (len as u32).checked_sub(1) else { return 0 };
        let uncounted = lower.saturating_sub(COUNTED_DIGITS);
        node = 1;
        for place in (uncounted..lower).rev() {
            // The lower a digit, the more it takes to believe that it is not even.
            let prior = 2 * node.next_power_of_two() as u32;
            let bit = trees[len][node].code(coder, number >> place & 1 == 1, prior);
            node = 2 * node + usize::from(bit);
        }
        (node as u64) << uncounted | coder.plain_bits(uncounted, number)
    }
}

pub struct Numbers;

impl Coding for Numbers {
    fn encode(&self, data: &[u8], _: Resources) -> Result<Option<Vec<u8>>> {
        let mut encoder = RangeEncoder::new();
        let has_lists = encoder.plain_bits(1, data.ends_with(&[0]).into()) == 1;
        let mut model = NumberModel::new(has_lists);
        let mut cursor = Cursor(data);
        while !cursor.is_empty() {
            let left = cursor.0.len();
            let Ok(number) = cursor.size(i32::MAX as usize) else { return Ok(None) };
            if left - cursor.0.len() != digits(number as u64).div_ceil(7).max(1) as usize {
                return Ok(None);
            }
            model.code(&mut encoder, number as u64);
        }
        Ok(Some(encoder.finish()))
    }

    fn decode(&self, payload: &[u8], mut out: &mut [u8], _: &Memory) -> Result<()> {
        let mut decoder = RangeDecoder::new(payload);
        let mut model = NumberModel::new(decoder.plain_bits(1, 0) == 1);
        let mut bytes = Vec::new();
        while !out.is_empty() {
            bytes.clear();
            varbyte::push(&mut bytes, model.code(&mut decoder, 0));
            ensure(bytes.len() <= out.len(), "a number does not fit its stream")?;
            let (place, rest) = out.split_at_mut(bytes.len());
            place.copy_from_slice(&bytes);
            out = rest;
        }
        Ok(())
    }
}
