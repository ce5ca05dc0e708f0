//! The exact factorization, from an index of two sets of samples.
//!
//! Each phrase must be the longest match that starts earlier. A suffix array finds it, but takes
//! eight times the text's size. Here the approximation runs first and gives each phrase a good
//! match, and a small index then only has to answer: is there one that is a byte longer?
//!
//! A match is *split* at a position that is a sample in its source. The *head* runs up to the
//! split and the *tail* from it on, and both include its byte. The samples are sorted by their
//! heads and by their tails (the paper's PA_C and SA_C), so a match is a point in a rectangle.
//!
//! The paper's set C is two sets here, and a match falls to one of three searches:
//!
//! | the match | its search | splits to try |
//! |---|---|---|
//! | holds a synchronizing sample and 2τ bytes from it on | [`long`] | one |
//! | does not, and is shorter than 3τ − 1 | [`short`], on the approximation's phrase starts | all |
//! | does not, and is longer, and so periodic | [`periodic`] | none |
//!
//! A phrase starts where the one before ends, which is sequential. So threads parse *regions* from
//! guessed starts. A wrong guess soon falls in step with the true parse, which takes it from there.
//!
//! "The paper" is Ellert and Nalbach, "Practical and Space-Efficient LZ77 and LZ Pre-Compression via
//! String Synchronizing Sets". τ is the window of the synchronizing set.

mod contexts;
mod intervals;
mod long;
mod periodic;
mod plane;
mod short;
mod side;

use rayon::prelude::*;

use super::longest::Longest;
use super::position::Position;
use super::{Emit, Options, Phrase, approx};
use crate::matching::sync;
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::support::workers::Workers;
use long::LongMatches;
use periodic::PeriodicStretches;
use short::ShortMatches;

/// Short matches cost time in proportion to τ, and the samples memory in inverse proportion.
const MAX_TAU: usize = 256;
/// Approximate phrases in a region: enough that mending its start is a small part of the work.
const REGION: usize = if cfg!(test) { 16 } else { 1024 };
/// Regions in a batch, for each thread: enough that few threads idle at its end.
const REGIONS_PER_THREAD: usize = 32;

pub fn factorize<P: Position>(
    text: &[u8],
    options: &Options,
    workers: &Workers,
    memory: &Memory,
    emit: Emit,
) -> Result<()> {
    let approximation = Approximation::<P>::new(text, options, workers, memory)?;
    let tau = options.tau.min(MAX_TAU);
    let samples = workers.run(|| sync::samples(text, tau, memory))?;
    let finder =
        workers.run(|| MatchFinder::new(text, tau, &approximation, &samples, options, memory))?;

    let starts = approximation.starts.iter().step_by(REGION).map(|start| start.get());
    let bounds: Vec<usize> = starts.chain([text.len()]).collect();
    let regions: Vec<&[usize]> = bounds.windows(2).collect();
    let mut done = 0;
    for batch in regions.chunks(REGIONS_PER_THREAD * workers.count()) {
        let parse = |region: &&[usize]| finder.parse(region[0].max(done), region[1]);
        let parses: Vec<_> = workers.run(|| batch.par_iter().with_max_len(1).map(parse).collect());
        // A region's parse starts at a guess. It holds from where the true parse meets it.
        for guess in parses.iter().flatten() {
            while done < guess.end() {
                let phrase = if guess.start == done { *guess } else { finder.longest(done) };
                emit(phrase.phrase(text))?;
                done = phrase.end();
            }
        }
    }
    Ok(())
}

/// The approximate factorization.
struct Approximation<P> {
    starts: Store<P>,
    /// The source of each phrase, or for a literal the first position of its byte.
    sources: Store<P>,
    /// The first position of each byte value.
    firsts: [usize; 256],
}

impl<P: Position> Approximation<P> {
    fn new(text: &[u8], options: &Options, workers: &Workers, memory: &Memory) -> Result<Self> {
        let mut starts = memory.store();
        let mut sources = memory.store();
        let mut firsts = [usize::MAX; 256];
        let mut start = 0;
        approx::factorize::<P>(text, options.tau, workers, memory, &mut |phrase| {
            options.check_cancelled()?;
            let (source, len) = match phrase {
                Phrase::Copy { source, len } => (source as usize, len as usize),
                Phrase::Literal(byte) => {
                    let first = &mut firsts[usize::from(byte)];
                    *first = start.min(*first);
                    (*first, 1)
                }
            };
            starts.push(P::new(start))?;
            start += len;
            sources.push(P::new(source))
        })?;
        Ok(Self { starts, sources, firsts })
    }
}

/// Finds the longest previous match at any position.
struct MatchFinder<'a, P> {
    text: &'a [u8],
    tau: usize,
    approximation: &'a Approximation<P>,
    samples: &'a [u64],
    short: ShortMatches<'a, P>,
    long: LongMatches<'a, P>,
    periodic: PeriodicStretches<P>,
}

impl<'a, P: Position> MatchFinder<'a, P> {
    fn new(
        text: &'a [u8],
        tau: usize,
        approximation: &'a Approximation<P>,
        samples: &'a [u64],
        options: &Options,
        memory: &Memory,
    ) -> Result<Self> {
        let long = LongMatches::new(text, tau, samples, memory)?;
        options.check_cancelled()?;
        let sample_intervals = !options.low_memory;
        let short =
            ShortMatches::new(text, &approximation.starts, 3 * tau, sample_intervals, memory)?;
        let periodic = PeriodicStretches::new(text, tau, samples, memory)?;
        Ok(Self { text, tau, approximation, samples, short, long, periodic })
    }

    /// The phrases from `start` on that start before `end`.
    fn parse(&self, start: usize, end: usize) -> Vec<Longest> {
        let phrase_at = |start: usize| (start < end).then(|| self.longest(start));
        std::iter::successors(phrase_at(start), |last| phrase_at(last.end())).collect()
    }

    fn longest(&self, start: usize) -> Longest {
        let Self { text, tau, approximation, .. } = *self;
        // Each search only asks for one byte more than the best, so a good start saves most.
        let mut best = Longest::at(start);
        let next_border = approximation.starts.partition_point(|border| border.get() <= start);
        for phrase in next_border - 1..approximation.starts.len().min(next_border + 1) {
            best.offer_aligned(
                text,
                approximation.starts[phrase].get(),
                approximation.sources[phrase].get(),
            );
        }
        // A byte that has never occurred before is a literal.
        if best.len == 0 && !best.offer(text, approximation.firsts[usize::from(text[start])]) {
            return best;
        }

        // A match of `long_len` bytes or more holds the next sample and 2τ bytes from it on.
        let sample = self.samples.partition_point(|&at| (at as usize) < start);
        let long_len =
            self.samples.get(sample).map_or(usize::MAX, |&at| at as usize + 2 * tau - start);
        let periodic_len = 3 * tau - 1;
        self.short.improve(&mut best, next_border, long_len.min(periodic_len));
        if (periodic_len..long_len).contains(&(best.len + 1))
            && let Some(source) = self.periodic.source(start)
        {
            best.offer(text, source);
        }
        if best.len + 1 >= long_len {
            self.long.improve(&mut best, sample);
        }
        best
    }
}
