//! Writes one member: read and split, sample, index, and then parse, code and write side by side.

mod frames;
mod index;
mod levels;
mod load;
mod pack;
mod plan;

use std::io::{Read, Write};
use std::sync::Arc;

use crate::backend::{self, Codec, Resources};
use crate::container::{IndexEntry, Start, Writer};
use crate::matching::lpf::{BYTES_PER_SAMPLE, SampleIndex};
use crate::matching::parse::{Cover, Parser};
use crate::matching::sync::{self, TAU_RANGE};
use crate::support::error::Result;
use crate::support::memory::Store;
use crate::support::options::{Backend, Options};
use crate::support::runtime::Runtime;
use crate::support::summary::Summary;
use frames::{FrameBuilder, FrameLimits};
use index::encode_index;
use levels::Level;
pub use load::{Loaded, Loader, load};
use plan::Plan;

/// About what the phrases of a chunk take while it is parsed.
pub const CHUNK_BYTES: usize = 2 << 20;

/// The members that a new one continues. Their text is the start of the loaded text.
pub struct Earlier {
    pub anchors: Store<usize>,
    pub last_check: u64,
}

/// Fails on options that cannot work, so that no input is read in vain.
pub fn check_options(options: &Options) -> Result<()> {
    Level::of(options)?;
    if options.backend == Backend::Bsc { backend::require(Codec::Bsc) } else { Ok(()) }
}

/// Samples and covers `text`, with a τ of at least `wanted` for which the index fits in memory.
fn index_text<'t>(
    text: &'t [u8],
    wanted: usize,
    runtime: &Runtime,
) -> Result<(SampleIndex<'t>, Cover)> {
    let memory = &runtime.memory;
    let mut tau = wanted;
    while 2 * (text.len() / tau) > (memory.limit() / 2 / BYTES_PER_SAMPLE).min(1 << 29)
        && tau < *TAU_RANGE.end()
    {
        tau = (2 * tau).min(*TAU_RANGE.end());
    }
    if tau != wanted {
        runtime.detail(&format!(
            "memory is short, so the sampling is sparser: tau is {tau}, not {wanted}"
        ));
    }
    let samples = runtime.parallel_stage("sync", || sync::samples(text, tau, memory))?;
    let index =
        runtime.parallel_stage("sort", || SampleIndex::from_samples(text, tau, samples, memory))?;
    let cover = runtime.parallel_stage("lpf", || Cover::new(&index, memory))?;
    Ok((index, cover))
}

/// A parser for formats that have only plain copies, and that a block sorter will finish.
pub fn plain_parser<'t>(text: &'t [u8], runtime: &Runtime) -> Result<Parser<'t>> {
    let (level, memory) = (Level::of(&runtime.options)?, &runtime.memory);
    let (index, cover) = index_text(text, level.tau, runtime)?;
    runtime.parallel_stage("gap index", || {
        let plan =
            Plan::choose(text, &cover, level, Backend::Bwt, Resources { memory, zstd_level: 1 })?;
        Parser::new(index, cover, plan.for_plain_copies(), memory)
    })
}

/// Writes `loaded` as one member, with an index if it is made of `files`.
pub fn write_member(
    loaded: &Loaded,
    earlier: Option<Earlier>,
    files: Option<&[IndexEntry]>,
    output: &mut dyn Write,
    runtime: &Runtime,
) -> Result<Summary> {
    let (level, memory) = (Level::of(&runtime.options)?, &runtime.memory);
    let resources = Resources { memory, zstd_level: level.zstd_level };
    let (index, cover) = index_text(&loaded.text, level.tau, runtime)?;
    let plan = runtime.parallel_stage("plan", || {
        Plan::choose(&loaded.text, &cover, level, runtime.options.backend, resources)
    })?;
    runtime.detail(&format!(
        "{} samples, {} bytes in gaps, literals by {}",
        index.samples().len(),
        cover.gap_len(),
        plan.literals.name()
    ));
    let continues = earlier.as_ref().map(|earlier| earlier.last_check);
    let start = Start {
        continues,
        level: level.number.into(),
        tau: index.tau() as u64,
        ..Start::default()
    };
    let parser =
        runtime.parallel_stage("gap index", || Parser::new(index, cover, plan.tuning, memory))?;

    let mut writer = Writer::start(output, start)?;
    let anchors = earlier.map_or_else(|| memory.store(), |earlier| earlier.anchors);
    let limits = FrameLimits::new(level, plan, loaded.text.len(), memory.limit());
    let builder = FrameBuilder::new(loaded, anchors, limits);
    runtime.stage("parse and code", || {
        write_frames(parser, builder, plan, resources, &mut writer, runtime)
    })?;
    let index = files.map(|files| encode_index(files, resources)).transpose()?;
    let end = loaded.end();
    let archive_len = writer.finish(index.as_deref(), end)?;
    runtime.report_spill();
    Ok(Summary { content_len: end.content_len, archive_len })
}

/// Parses chunks, codes frames and writes them, side by side.
fn write_frames<'a>(
    parser: Parser,
    mut builder: FrameBuilder<'a>,
    plan: Plan,
    resources: Resources,
    writer: &mut Writer,
    runtime: &Runtime,
) -> Result<()> {
    let (loaded, limits, workers) = (builder.loaded, builder.limits, runtime.workers.count());
    // Sorting a block keeps two workers busy, and takes six times its size. So sorts are few at a
    // time, and wait until the parser has freed its indexes, unless their phrases pile up.
    let (depth, max_held_phrases) = if plan.sorts_blocks() {
        ((workers / 2).saturating_sub(1), 2 * limits.phrases)
    } else {
        (workers, 0)
    };
    runtime.workers.pipeline(|pipeline| {
        let mut packed = pipeline.queue(runtime.depth(limits.frame_bytes()).min(depth));
        let mut pack = |draft: pack::Draft<'a>| {
            let done = packed.submit(move || draft.pack(plan, resources));
            done.map_or(Ok(()), |payload| writer.frame(&payload?))
        };
        // The jobs own the parser, so its indexes go with the last of them.
        let parser = Arc::new(parser);
        let jobs = loaded.cuts.windows(2).map(move |cuts| {
            let parser = Arc::clone(&parser);
            move || (cuts[1], parser.parse(cuts[0].text..cuts[1].text))
        });
        let mut held = Vec::new();
        pipeline.queue(runtime.depth(CHUNK_BYTES)).drain(jobs, |(cut, phrases)| {
            held.extend(builder.add(cut, &phrases)?);
            if held.iter().map(|draft| draft.tokens.len() + 1).sum::<usize>() > max_held_phrases {
                held.drain(..).try_for_each(&mut pack)?;
            }
            Ok(())
        })?;
        held.into_iter().chain(builder.finish()?).try_for_each(pack)?;
        packed.try_for_each(|payload| writer.frame(&payload?))
    })
}

/// Writes all of `input` as one member without names.
pub fn compress(
    input: &mut dyn Read,
    output: &mut dyn Write,
    runtime: &Runtime,
) -> Result<Summary> {
    let loaded = load(runtime.memory.store(), runtime, |loader| loader.add(input).map(drop))?;
    write_member(&loaded, None, None, output, runtime)
}
