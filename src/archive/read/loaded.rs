//! The texts of a line of descent, replayed from its start as far as they have been needed.

use std::fs::File;

use super::catalog::Catalog;
use crate::container::Frame;
use crate::decode::frame::{self, Outline};
use crate::decode::{Chain, FRAME_BYTES};
use crate::support::error::{Result, locate};
use crate::support::memory::Memory;
use crate::support::runtime::Runtime;
use crate::text::lane::PerLane;

pub struct OpenFrame {
    number: usize,
    pub outline: Outline,
    pub text_starts: PerLane<usize>,
}

pub struct LoadedLine {
    pub chain: Chain,
    frames: Vec<OpenFrame>,
}

impl LoadedLine {
    pub fn new(memory: &Memory) -> Self {
        Self { chain: Chain::new(memory), frames: Vec::new() }
    }

    pub fn frame(&self, number: usize) -> Option<&OpenFrame> {
        let place = self.frames.binary_search_by_key(&number, |frame| frame.number).ok()?;
        Some(&self.frames[place])
    }

    /// Replays the frame of this `number` and those that it descends from.
    pub fn load(
        &mut self,
        number: usize,
        catalog: &Catalog,
        file: &File,
        runtime: &Runtime,
    ) -> Result<()> {
        if self.frame(number).is_some() {
            return Ok(());
        }
        let memory = &runtime.memory;
        let mut line: Vec<_> =
            std::iter::successors(Some(number), |&later| catalog.frames[later].previous).collect();
        line.reverse();
        if self.frames.last().is_some_and(|last| line.binary_search(&last.number).is_err()) {
            *self = Self::new(memory);
        }
        let jobs = line[self.frames.len()..].iter().map(|&number| {
            let entry = &catalog.frames[number];
            let unpack = move || {
                let payload = entry.location.load(file, memory)?;
                let frame = Frame::parse_as(&payload, entry.version)?;
                frame::unpack(&frame, memory, || {
                    let mut outline = Outline::decode(&frame, entry.member_offset, memory)?;
                    Ok((std::mem::take(&mut outline.survey.anchors), outline))
                })
            };
            move || (number, unpack())
        });
        let loaded = runtime.workers.pipeline(|pipeline| {
            pipeline.queue(runtime.depth(FRAME_BYTES)).drain(jobs, |(number, unpacked)| {
                let located = locate(catalog.frames[number].location.record_offset());
                let (texts, outline) = unpacked.map_err(&located)?;
                let text_starts = self.chain.text_lens();
                self.chain.extend(texts).map_err(located)?;
                self.frames.push(OpenFrame { number, outline, text_starts });
                Ok(())
            })
        });
        loaded.inspect_err(|_| *self = Self::new(memory))
    }
}
