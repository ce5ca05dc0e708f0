//! Predicts bases in genes, without being told where the genes are.
//!
//! Six hypotheses, three reading frames on each of two strands, compete by how well they have
//! predicted. Each learns in proportion to its weight, so the tables sort themselves into the
//! positions of a codon.

const STRANDS: usize = 2;
const PHASES: usize = 3;
const HYPOTHESES: usize = STRANDS * PHASES;
/// Bases of context: the codon so far and most of the one before, few enough to learn fast.
const ORDER: usize = 4;
/// Counts start as if each base had been seen twice.
const FIRST_COUNT: u32 = 2 * 256;
const ONE: u64 = 1 << 16;
/// What each hypothesis gets back at every base, in 65536ths: a gene lasts about a thousand bases.
const REVIVAL: u64 = 24;
/// Counts are halved at this sum, which is some thousands of bases.
const MAX_TOTAL: u32 = 1 << 20;

pub struct Codons {
    /// For each strand, phase and context, how often each base has followed, in 256ths.
    counts: Vec<[u32; 4]>,
    /// For each strand and phase of the next base, in 65536ths.
    weights: [u64; HYPOTHESES],
    /// Each hypothesis's probability of each base, in 65536ths.
    predictions: [[u64; 4]; HYPOTHESES],
    context: usize,
}

impl Codons {
    pub fn new() -> Self {
        // Equal weights would stay equal, so the first hypothesis starts ahead.
        let weights = std::array::from_fn(|state| if state == 0 { ONE / 2 } else { REVIVAL });
        Self {
            counts: vec![[FIRST_COUNT; 4]; HYPOTHESES << (2 * ORDER)],
            weights,
            predictions: Default::default(),
            context: 0,
        }
    }

    /// The chances of the next base, in proportion.
    pub fn predict(&mut self) -> [u64; 4] {
        let mut chances = [1; 4];
        for (state, prediction) in self.predictions.iter_mut().enumerate() {
            let counts = self.counts[self.context * HYPOTHESES + state];
            let scale = u64::from(u32::MAX / counts.iter().sum::<u32>());
            *prediction = counts.map(|count| ((u64::from(count) * scale) >> 16) + 1);
            for (chance, share) in chances.iter_mut().zip(*prediction) {
                *chance += self.weights[state] * share;
            }
        }
        chances
    }

    /// Reweighs the hypotheses by Bayes' rule, and lets each learn `base` by its new weight.
    pub fn update(&mut self, base: usize) {
        let joint: [u64; HYPOTHESES] =
            std::array::from_fn(|state| self.weights[state] * self.predictions[state][base]);
        let scale = ((ONE - HYPOTHESES as u64 * REVIVAL) << 32) / joint.iter().sum::<u64>();
        for (state, joint) in joint.into_iter().enumerate() {
            let weight = (joint * scale) >> 32;
            let counts = &mut self.counts[self.context * HYPOTHESES + state];
            counts[base] += (weight >> 8) as u32;
            if counts.iter().sum::<u32>() > MAX_TOTAL {
                *counts = counts.map(|count| count / 2 + 1);
            }
            // The next base lies one phase further, on the same strand.
            let next_state = state - state % PHASES + (state + 1) % PHASES;
            self.weights[next_state] = weight + REVIVAL;
        }
        self.context = (self.context << 2 | base) % (1 << (2 * ORDER));
    }
}
