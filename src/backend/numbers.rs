//! The `numbers` backend: varbyte numbers that come by chance, such as the lengths of masked
//! stretches or of ragged lines.
//!
//! Nothing before such a number tells of it, and a model that looks there only pays for its own
//! learning. This one counts each binary digit exactly, under the digits above it. It keeps apart
//! the odd and the even numbers of a list, since lists of marks alternate and end with a zero.
//!
//! The contigs of an assembly come by falling length. So a stream may be coded as *steps* instead:
//! each number as its difference to the one before, whose size tells how large that may be.

use super::{Coding, Resources};
use crate::entropy::{Coder, RangeDecoder, RangeEncoder, digits};
use crate::support::error::{Result, ensure};
use crate::support::memory::Memory;
use crate::support::varbyte::{self, Cursor, unzigzag, zigzag};

/// Each number is below this, so that a step is below 2^31.
const LIMIT: u64 = 1 << 30;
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

/// How the numbers of a stream relate to each other.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// All numbers share their counts.
    Independent,
    /// The numbers form lists that end with a zero, and odd and even places are counted apart. On
    /// other streams, two sets of counts would only learn more slowly.
    Lists,
    /// Each number is coded as its difference to the one before.
    Steps,
}

struct NumberModel {
    form: Form,
    /// For the even and the odd numbers of a list.
    trees: Vec<[[Odds; 1 << COUNTED_DIGITS]; TREES]>,
    is_odd: bool,
    /// For steps: the number before.
    last: u64,
    /// For steps: a tree for the count of digits of a step, for each count of digits of `last`.
    step_lens: [[Odds; TREES]; TREES],
}

impl NumberModel {
    /// Codes `form`, which opens the stream.
    fn new(coder: &mut impl Coder, form: Form) -> Self {
        let forms = [Form::Independent, Form::Lists, Form::Steps];
        let form = forms[(coder.plain_bits(2, form as u64) as usize).min(forms.len() - 1)];
        let trees = vec![[[Odds::default(); 1 << COUNTED_DIGITS]; TREES]; 2];
        Self { form, trees, is_odd: false, last: 0, step_lens: Default::default() }
    }

    /// Codes a number below [`LIMIT`].
    fn code(&mut self, coder: &mut impl Coder, number: u64) -> u64 {
        if self.form != Form::Steps {
            return self.code_digits(coder, number);
        }
        let step = self.code_digits(coder, zigzag(self.last as i64 - number as i64));
        self.last = self.last.wrapping_sub(unzigzag(step) as u64) % LIMIT;
        self.last
    }

    /// Codes a number below 2^31.
    fn code_digits(&mut self, coder: &mut impl Coder, number: u64) -> u64 {
        let trees = &mut self.trees[usize::from(self.is_odd)];
        let lens = match self.form {
            Form::Steps => &mut self.step_lens[digits(self.last) as usize][..],
            _ => &mut trees[0][..],
        };
        let mut node = 1;
        for place in (0..LENGTH_BITS).rev() {
            let bit = lens[node].code(coder, digits(number) >> place & 1 == 1, 1);
            node = 2 * node + usize::from(bit);
        }
        let len = node - TREES;
        self.is_odd = self.form == Form::Lists && len > 0 && !self.is_odd;
        let Some(lower) = (len as u32).checked_sub(1) else { return 0 };
        let uncounted = lower.saturating_sub(COUNTED_DIGITS);
        node = 1;
        for place in (uncounted..lower).rev() {
            // Lower digits are closer to random, so they start from a stronger belief in even odds.
            let prior = 2 * node.next_power_of_two() as u32;
            let bit = trees[len][node].code(coder, number >> place & 1 == 1, prior);
            node = 2 * node + usize::from(bit);
        }
        (node as u64) << uncounted | coder.plain_bits(uncounted, number)
    }
}

/// `None` unless `data` is numbers below [`LIMIT`], each in its shortest form.
fn encode_as(data: &[u8], form: Form) -> Option<Vec<u8>> {
    let mut encoder = RangeEncoder::new();
    let mut model = NumberModel::new(&mut encoder, form);
    let mut cursor = Cursor(data);
    while !cursor.is_empty() {
        let left = cursor.0.len();
        let number = cursor.size(LIMIT as usize - 1).ok()? as u64;
        if left - cursor.0.len() != digits(number).div_ceil(7).max(1) as usize {
            return None;
        }
        model.code(&mut encoder, number);
    }
    Some(encoder.finish())
}

pub struct Numbers;

impl Coding for Numbers {
    fn encode(&self, data: &[u8], _: Resources) -> Result<Option<Vec<u8>>> {
        let plain = if data.ends_with(&[0]) { Form::Lists } else { Form::Independent };
        let coded = [plain, Form::Steps].map(|form| encode_as(data, form));
        Ok(coded.into_iter().flatten().min_by_key(Vec::len))
    }

    fn decode(&self, payload: &[u8], mut out: &mut [u8], _: &Memory) -> Result<()> {
        let mut decoder = RangeDecoder::new(payload);
        let mut model = NumberModel::new(&mut decoder, Form::Independent);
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
