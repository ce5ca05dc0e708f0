//! Finds the *original* marks, of which all others are copies: those in a store's pool, and those at
//! the borders of its pieces.

use std::collections::BTreeMap;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::letters::is_abnormal;
use super::repeats::avoid_repeats;
use super::scanner::Scanner;
use super::seeds::SeedFinder;
use super::shared_text::SharedText;
use crate::support::error::Result;
use crate::support::memory::Store;
use crate::support::runtime::Runtime;
use crate::text::Text;

/// The marks within one block of this many positions are joined into one.
const CELL_LEN: usize = 256;
/// The bytes of the pool, and the borders, that one job scans.
const POOL_STEP: usize = 1 << 20;
const BORDER_STEP: usize = 8 << 10;
/// The sources of pieces lie all over the store, so each is asked for this many borders early.
const PREFETCH_AHEAD: usize = 8;
/// About the memory that a job takes.
const JOB_BYTES: usize = 1 << 20;
/// Stands between the letters of different borders. It is in no seed.
const SEPARATOR: u8 = b'\n';

/// Seeds start at `first`, at `last` and perhaps between. Their hits lie within `start..end`, which
/// may reach outside the text.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Mark {
    pub first: usize,
    pub last: usize,
    pub start: isize,
    pub end: isize,
}

impl Mark {
    /// Whether this mark and all that sort before it have their seeds before `position`.
    #[inline]
    pub fn is_before(&self, position: usize) -> bool {
        self.first + CELL_LEN <= position
    }
}

/// The marks that one job has found, by their cell.
#[derive(Default)]
struct Cells(BTreeMap<usize, Mark>);

impl Cells {
    fn add(&mut self, at: usize, Range { start, end }: Range<isize>) {
        let mark = self.0.entry(at / CELL_LEN).or_insert(Mark { first: at, last: at, start, end });
        mark.first = mark.first.min(at);
        mark.last = mark.last.max(at);
        mark.start = mark.start.min(start);
        mark.end = mark.end.max(end);
    }
}

/// Each list is in the order of its positions.
pub struct Originals {
    pub in_pool: Store<Mark>,
    pub at_borders: Store<Mark>,
    /// The number of pieces that the text had when it was marked.
    pub piece_count: usize,
}

impl Originals {
    pub fn new(text: SharedText, scanner: &Scanner, runtime: &Runtime) -> Result<Self> {
        let (pool_len, piece_count) = {
            let text = text.lock();
            (text.pool().len(), text.piece_count())
        };
        let moved = avoid_repeats(&scanner.seeds, text, runtime)?;
        let seeds = moved.as_ref().unwrap_or(&scanner.seeds);
        let in_pool = gather(runtime, "scanning", 0..pool_len, POOL_STEP, |part| {
            mark_pool(text.lock().pool(), part, seeds, scanner.longest_hit)
        })?;
        let at_borders = gather(runtime, "following", 1..piece_count, BORDER_STEP, |numbers| {
            mark_borders(&text.lock(), numbers, seeds)
        })?;
        Ok(Self { in_pool, at_borders, piece_count })
    }
}

/// Has the workers call `job` on each `step` of `whole`, and sorts the marks that they find.
fn gather(
    runtime: &Runtime,
    stage: &str,
    whole: Range<usize>,
    step: usize,
    job: impl Fn(Range<usize>) -> Result<Cells> + Sync,
) -> Result<Store<Mark>> {
    let (job, end) = (&job, whole.end);
    let parts = whole.step_by(step).map(|start| start..end.min(start + step));
    let jobs = parts.map(|part| move || (part.end, job(part)));
    let mut marks = runtime.memory.store::<Mark>();
    runtime.stage(stage, || {
        runtime.workers.pipeline(|pipeline| {
            pipeline.queue(runtime.depth(JOB_BYTES)).drain(jobs, |(done, cells)| {
                cells?.0.into_values().try_for_each(|mark| marks.push(mark))?;
                runtime.options.report_progress(stage, done as u64, Some(end as u64), 0);
                runtime.options.check_cancelled()
            })
        })
    })?;
    marks.sort_unstable_by_key(|mark| mark.first);
    Ok(marks)
}

/// Marks the probes that start in `part` of the pool.
fn mark_pool(
    pool: &[u8],
    part: Range<usize>,
    seeds: &SeedFinder,
    longest_hit: usize,
) -> Result<Cells> {
    let mut cells = Cells::default();
    let end = pool.len().min(part.end + seeds.longest_probe);
    seeds.find(&pool[part.start..end], &mut |hit| {
        let pattern = &seeds.patterns[hit.pattern];
        cells.add(part.start + hit.at, pattern.extent(part.start as isize + hit.pattern_start));
        Ok(())
    })?;
    // The store has no partner on the other strand for U or for lower case, and no seed holds
    // them. They are rare in it, so all around them is left to the scanner.
    if pool[part.clone()].iter().fold(false, |any, &byte| any | is_abnormal(byte)) {
        let reach = longest_hit as isize;
        for at in part.filter(|&at| is_abnormal(pool[at])) {
            cells.add(at, at as isize - reach..at as isize + 1 + reach);
        }
    }
    Ok(cells)
}

/// Marks the probes that cross the start of one of the pieces `numbers`.
fn mark_borders(text: &Text, numbers: Range<usize>, seeds: &SeedFinder) -> Result<Cells> {
    let reach = seeds.longest_probe - 1;
    let mut letters = Vec::new();
    // For each window, where it starts in `letters` and in the text. Windows that touch are one.
    let mut windows: Vec<(usize, usize)> = Vec::new();
    let mut read_up_to = 0;
    for number in numbers {
        text.prefetch_piece(number + PREFETCH_AHEAD);
        let border = text.piece(number).text.start;
        let wanted = border.saturating_sub(reach)..text.len().min(border + reach);
        if windows.is_empty() || wanted.start > read_up_to {
            letters.push(SEPARATOR);
            windows.push((letters.len(), wanted.start));
            read_up_to = wanted.start;
        }
        let old_len = letters.len();
        letters.resize(old_len + wanted.end - read_up_to, 0);
        text.read_near_piece(number, read_up_to, &mut letters[old_len..]);
        read_up_to = wanted.end;
    }
    let mut cells = Cells::default();
    seeds.find(&letters, &mut |hit| {
        let (in_letters, in_text) = windows[windows.partition_point(|&(at, _)| at <= hit.at) - 1];
        let pattern_start = hit.pattern_start - in_letters as isize + in_text as isize;
        let extent = seeds.patterns[hit.pattern].extent(pattern_start);
        cells.add(hit.at - in_letters + in_text, extent);
        Ok(())
    })?;
    Ok(cells)
}
