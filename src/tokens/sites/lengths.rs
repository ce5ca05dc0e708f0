//! Codes the length of a match by where earlier matches have ended.
//!
//! The length is found by yes-or-no questions about ranges. The first kind asks whether it lies in
//! the next of a row of growing *buckets*: 0 to 3, 4 to 19, 20 to 83 and so on. The second kind
//! halves that bucket again and again. A length of 9 takes these answers:
//!
//! | is it in | 0 to 3 | 4 to 19 | 4 to 11 | 4 to 7 | 8 to 9 | 8 |
//! |---|---|---|---|---|---|---|
//! | answer | no | yes | yes | no | yes | no |
//!
//! Each answer is expected to favour the range whose columns have had more events, and the range in
//! which the source itself has one. If many earlier matches have ended 9 columns from here and none
//! elsewhere, every answer is foreseen, and the length costs little.

use super::variants::{EventsPassed, VariantCounts};
use crate::entropy::{Coder, Counter, Mixer, Pack, digits, stretch};

/// Bucket k has 2^(2k + 2) lengths. The last reaches beyond any frame.
const BUCKETS: usize = 16;
/// Every cause and every pace of a [`History`] is below these.
const CAUSES: usize = 16;
pub const PACES: usize = 16;
/// The cause of a match that follows a substitution. Any other match is the first of its phrase.
pub const AFTER_SUBSTITUTION: usize = 0;
/// The cause of the one match of a fill. The higher causes stand for kinds of copies.
pub const FILL: usize = 1;
/// The strong style mixes the opinions of this many counters with the lean of a question.
const COUNTERS: usize = 4;
/// Every context of a question is below this. Each of the contexts has a table of its own.
const TABLE_LEN: usize = 1 << 14;
const MIXER_SETS: usize = 64;
const INERTIA: u32 = 15;
const MEMORY: u8 = 255;
/// The halvings of a bucket form a tree, with node 1 at the root and the nodes 2 and 3 below it. At
/// these *early* nodes the shorter half is likelier. At later ones, both halves are alike but for
/// their events.
const SKEWED_NODES: usize = 4;
/// A context counts a range's source events as none, one, two, or more.
const EVENT_COUNTS: usize = 4;
/// The source has events in neither half of a range, in the upper, in the lower, or in both.
const SIDES: usize = 4;
/// Of the last two bounds of a question, none, one or both lie beyond the end of the record.
const OVERHANGS: usize = 3;
/// How rare the events of a bucket are among all. The last value stands for none at all.
const RARITIES: usize = 16;
/// A bucket has no weight, some, far more than the buckets before it, or the end of the record.
const ATTRACTIONS: usize = 4;
/// A context has room for this many grades of a lean.
const ODDS: usize = 32;
/// The digits of a half's weight are told apart below this.
const WEIGHT_SIZES: usize = 8;
/// The early halvings are numbered from this stage on, behind the late ones.
const FIRST_EARLY_STAGE: usize = 8;
/// The tables of the two questions.
const BUCKET_TABLE: usize = 0;
const HALF_TABLE: usize = 1;

/// What came before a match.
#[derive(Clone, Copy)]
pub struct History {
    /// What the match follows: a substitution, or else the start of a certain kind of token.
    pub cause: usize,
    /// The *pace* of a match is the number of binary digits of its length. These are the paces of
    /// the last match and of the one before it.
    pub paces: [usize; 2],
}

/// What is known about one yes-or-no question. The fast style uses only the first context.
struct Question {
    contexts: [usize; COUNTERS],
    /// Roughly the log-odds of a yes that the weights of the columns alone would give.
    lean: i32,
    /// Which mixer weighs the counters and the lean.
    mixer_set: usize,
}

pub struct LengthModel<const STRONG: bool> {
    counters: Vec<Counter>,
    mixers: Vec<Mixer<{ COUNTERS + 1 }>>,
}

/// The binary logarithm of `value`, which is not 0, in 256ths and linear between powers of two.
#[inline(always)]
fn log(value: u64) -> i32 {
    let exponent = value.ilog2();
    (exponent << 8) as i32 + (value << 8 >> exponent) as i32 - 256
}

impl<const STRONG: bool> LengthModel<STRONG> {
    pub fn new() -> Self {
        let tables = if STRONG { 2 * COUNTERS } else { 2 };
        Self {
            counters: vec![Counter::NEW; tables * TABLE_LEN],
            mixers: vec![Mixer::NEW; MIXER_SETS],
        }
    }

    /// Codes `len`, the length of the match that `variants` has begun. Its record has `room` bytes
    /// left.
    #[inline(always)]
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        variants: &mut VariantCounts,
        history: History,
        room: usize,
        len: usize,
    ) -> usize {
        let mut low = EventsPassed::default();
        let mut bucket = 0;
        let mut high = loop {
            let high = variants.passed(low.len + (4 << (2 * bucket)));
            let question = in_bucket(history, bucket, [low, high], room, variants.weights.total);
            if bucket == BUCKETS - 1 || self.ask(coder, BUCKET_TABLE, question, len < high.len) {
                break high;
            }
            low = high;
            bucket += 1;
        };
        let mut node = 1;
        for level in (0..2 * bucket + 2).rev() {
            // Past the early nodes, the lengths of a range without events are all alike, so the
            // rest takes plain bits.
            let is_bare = high.weight == low.weight && high.source_events == low.source_events;
            if node >= SKEWED_NODES && is_bare && high.len <= room {
                let rest = len.wrapping_sub(low.len) as u64;
                return low.len + coder.plain_bits(level as u32 + 1, rest) as usize;
            }
            let middle = variants.passed(low.len + (1 << level));
            let question = in_lower_half(history, bucket, node, level, [low, middle, high], room);
            let is_lower = self.ask(coder, HALF_TABLE, question, len < middle.len);
            (low, high) = std::hint::select_unpredictable(is_lower, (low, middle), (middle, high));
            node = 2 * node + usize::from(is_lower);
        }
        low.len
    }

    /// Codes the `answer` to `question` by the counters of `table`, and learns from it.
    #[inline(always)]
    fn ask(
        &mut self,
        coder: &mut impl Coder,
        table: usize,
        question: Question,
        answer: bool,
    ) -> bool {
        let place = |input: usize| (2 * input + table) * TABLE_LEN + question.contexts[input];
        if !STRONG {
            return self.counters[place(0)].code(coder, answer, MEMORY);
        }
        let opinion = |input| match input {
            COUNTERS => question.lean,
            _ => stretch(self.counters[place(input)].one()),
        };
        let inputs = std::array::from_fn(opinion);
        let answer = self.mixers[question.mixer_set].code(coder, inputs, answer, INERTIA);
        (0..COUNTERS).for_each(|input| self.counters[place(input)].update(answer, MEMORY));
        answer
    }
}

/// The question whether a match that has come to `low` ends before `high`. All columns together
/// have had `total` events.
#[inline(always)]
fn in_bucket(
    history: History,
    bucket: usize,
    [low, high]: [EventsPassed; 2],
    room: usize,
    total: u32,
) -> Question {
    let History { cause, paces: [pace, earlier_pace] } = history;
    let weight = u64::from(high.weight.wrapping_sub(low.weight));
    let rarity = digits(total.into()).saturating_sub(digits(weight)).min(14) as usize;
    let rarity = if weight == 0 { RARITIES - 1 } else { rarity };
    let events = (high.source_events - low.source_events).min(EVENT_COUNTS - 1);
    let earlier_events = low.source_events.min(EVENT_COUNTS - 1);
    let overhang = usize::from(room < high.len) + usize::from(room < low.len);
    let attraction = match weight {
        _ if overhang > 0 => 3,
        0 => 0,
        _ => 1 + usize::from(weight > 2 * u64::from(low.weight) + 2),
    };
    let rough_pace = (pace + earlier_pace) / 4;

    let situation = bucket.and(cause, CAUSES).and_whether(events > 0);
    let by_attraction = situation.and(rough_pace, PACES / 2).and(attraction, ATTRACTIONS);
    let by_paces = bucket.and(earlier_pace, PACES).and(pace, PACES);
    let by_rarity = bucket.and(rarity, RARITIES).and(overhang, OVERHANGS).and(cause, CAUSES);
    let source_events = bucket.and(events, EVENT_COUNTS).and(earlier_events, EVENT_COUNTS);
    let by_source = source_events.and(cause, CAUSES);
    let contexts = [by_attraction, by_paces, by_rarity, by_source];
    let lean = (log(2 * weight + 1) - log(2 * u64::from(low.weight) + 1)) / 2;
    Question { contexts, lean, mixer_set: bucket }
}

/// The question whether a match that ends between `low` and `high` does so before `middle`. Each
/// half has 2 to the power of `level` lengths, and `node` is the place in the tree of halvings.
#[inline(always)]
fn in_lower_half(
    history: History,
    bucket: usize,
    node: usize,
    level: usize,
    [low, middle, high]: [EventsPassed; 3],
    room: usize,
) -> Question {
    let History { cause, paces: [pace, _] } = history;
    let lower = u64::from(middle.weight.wrapping_sub(low.weight));
    let upper = u64::from(high.weight.wrapping_sub(middle.weight));
    let lean = log(2 * lower + 1) - log(2 * upper + 1);
    let rough_lean = (((lean + 64) >> 7).clamp(-15, 15) + 15) as usize;
    let lower_events = (middle.source_events - low.source_events).min(EVENT_COUNTS - 1);
    let upper_events = (high.source_events - middle.source_events).min(EVENT_COUNTS - 1);
    let earlier_events = low.source_events.min(EVENT_COUNTS - 1);
    let sides = lower_events.min(1).and(upper_events.min(1), 2);
    let [lower_digits, upper_digits] =
        [lower, upper].map(|weight| (digits(weight) as usize).min(WEIGHT_SIZES - 1));
    let overhang = usize::from(room < high.len) + usize::from(room <= middle.len);
    let skew = if node < SKEWED_NODES { node } else { 0 };
    let depth = match node {
        1 => 0,
        2..4 => 1,
        _ => 2 + (level / 3).min(3),
    };
    let is_fill = cause == FILL;
    // The early halvings tell buckets apart, which spreads them over more counters. So that each
    // counter still comes up often, they grade the lean more coarsely.
    let (stage, odds) = match skew {
        0 => ((level / 3).min(3).and_whether(is_fill), rough_lean),
        _ => (FIRST_EARLY_STAGE + bucket.min(8).and(skew - 1, SKEWED_NODES - 1), rough_lean / 2),
    };

    let by_odds = stage.and(sides, SIDES).and(overhang, OVERHANGS).and(odds, ODDS);
    let by_pace = bucket.and(skew, SKEWED_NODES).and(pace, PACES);
    let weights = level.min(15).and(lower_digits, WEIGHT_SIZES).and(upper_digits, WEIGHT_SIZES);
    let by_weights = weights.and_whether(is_fill);
    let source_events =
        lower_events.and(upper_events, EVENT_COUNTS).and(earlier_events, EVENT_COUNTS);
    let by_source = source_events.and((level / 4).min(2), 3).and(cause, CAUSES);
    let contexts = [by_odds, by_pace, by_weights, by_source];
    Question { contexts, lean, mixer_set: BUCKETS + depth.and(sides, SIDES) }
}
