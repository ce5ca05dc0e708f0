//! Reads any range of the text by following its phrases back to literals.

use std::fs::File;
use std::ops::Range;
use std::sync::OnceLock;

use bytemuck::{Pod, Zeroable};

use super::catalog::FrameEntry;
use crate::container::{Frame, Stream};
use crate::decode::{FRAME_BYTES, Outline};
use crate::support::error::{Result, locate};
use crate::support::memory::{Memory, Store};
use crate::support::runtime::Runtime;
use crate::text::phrase::{Phrase, Source};
use crate::text::strand::{complement, reverse_complement};

/// Up to this many literals are decoded ahead and in parallel, and more only on demand.
const EAGER_LITERALS: usize = 64 << 20;

/// A search for a phrase starts from a table with an entry for every so many bytes.
const PAGE: usize = 16 << 10;

/// A phrase in a form that a [`Store`] can hold.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Link {
    start: usize,
    len: u32,
    /// The frame's literals before the phrase.
    literals: u32,
    source: usize,
}

impl Link {
    fn new(phrase: &Phrase, literals: usize) -> Self {
        let source = phrase.source.pack();
        Self { start: phrase.start, len: phrase.len as u32, literals: literals as u32, source }
    }

    fn end(&self) -> usize {
        self.start + self.len as usize
    }
}

pub struct OpenFrame {
    pub outline: Outline,
    pub text_start: usize,
    /// The phrases, and an empty one at the frame's end.
    links: Store<Link>,
    /// For each page of the frame's text, the number of the first link that ends after its start.
    pages: Store<u32>,
    literals: OnceLock<Store<u8>>,
}

impl OpenFrame {
    /// The links that end after `position`, which lies in the frame.
    fn links_from(&self, position: usize) -> &[Link] {
        let page = (position - self.text_start) / PAGE;
        let first = self.pages[page] as usize;
        let last = self.pages.get(page + 1).map_or(self.links.len() - 1, |&last| last as usize);
        &self.links
            [first + self.links[first..last].partition_point(|link| link.end() <= position)..]
    }
}

/// The frames of one chain of members, opened from its start as far as they have been needed.
pub struct Chain {
    /// The number of the first frame in the archive.
    pub start: usize,
    pub frames: Vec<OpenFrame>,
    anchors: Store<usize>,
}

/// Text that is still to be put at `out`: as it is, or as its reverse complement.
struct Task {
    text: Range<usize>,
    out: usize,
    reversed: bool,
}

impl Chain {
    pub fn new(start: usize, memory: &Memory) -> Self {
        Self { start, frames: Vec::new(), anchors: memory.store() }
    }

    /// Opens the frames that are still closed among `entries`, which begin with the chain's first.
    pub fn open(&mut self, entries: &[FrameEntry], file: &File, runtime: &Runtime) -> Result<()> {
        let memory = &runtime.memory;
        let eager =
            |frame: &Frame| frame.blob(Stream::Literals).len <= EAGER_LITERALS / entries.len();
        let jobs = entries.iter().skip(self.frames.len()).map(|entry| {
            let unpack = move || {
                let payload = entry.location.load(file, memory)?;
                let frame = Frame::parse(&payload)?;
                let literals = || {
                    eager(&frame).then(|| frame.blob(Stream::Literals).decode(memory)).transpose()
                };
                let (outline, literals) =
                    rayon::join(|| Outline::unpack(&frame, entry.member_offset, memory), literals);
                Result::<_>::Ok((outline?, literals?))
            };
            move || (entry.location.record_offset(), unpack())
        });
        runtime.workers.pipeline(|pipeline| {
            pipeline.queue(runtime.depth(FRAME_BYTES)).drain(jobs, |(offset, unpacked)| {
                unpacked
                    .and_then(|(outline, literals)| self.push(outline, literals, memory))
                    .map_err(locate(offset))
            })
        })
    }

    fn push(
        &mut self,
        mut outline: Outline,
        literals: Option<Store<u8>>,
        memory: &Memory,
    ) -> Result<()> {
        let text_start =
            self.frames.last().map_or(0, |last| last.text_start + last.outline.sizes.text_len);
        let mut phrases = outline.take_phrases(text_start, &mut self.anchors)?;
        phrases.push(Phrase {
            start: text_start + outline.sizes.text_len,
            len: 0,
            source: Source::Fill(0),
        });
        let mut links = memory.zeros(phrases.len())?;
        let (mut pages, mut copied) = (memory.store(), 0);
        for (number, (link, phrase)) in (0..).zip(links.iter_mut().zip(&phrases)) {
            pages.grow((phrase.end() - text_start).div_ceil(PAGE) - pages.len())?.fill(number);
            *link = Link::new(phrase, phrase.start - text_start - copied);
            copied += phrase.len;
        }
        self.frames.push(OpenFrame {
            outline,
            text_start,
            links,
            pages,
            literals: literals.map_or_else(OnceLock::new, OnceLock::from),
        });
        Ok(())
    }

    /// Fills `out` with the text from `start` on. `load(frame)` decodes that frame's literals.
    pub fn read(
        &self,
        start: usize,
        out: &mut [u8],
        load: impl Fn(usize) -> Result<Store<u8>>,
    ) -> Result<()> {
        let mut tasks = vec![Task { text: start..start + out.len(), out: 0, reversed: false }];
        // Stretches of `out` that repeat their first bytes with a period.
        let mut repeats: Vec<(Range<usize>, usize)> = Vec::new();
        while let Some(task) = tasks.pop() {
            let number =
                self.frames.partition_point(|frame| frame.text_start <= task.text.start) - 1;
            let frame = &self.frames[number];
            let mut at = task.text.start;
            // Takes the text up to `end`, and returns it with its place in `out`.
            let mut take = |end: usize| {
                let text = at..end.clamp(at, task.text.end);
                at = text.end;
                let first = task.out
                    + if task.reversed {
                        task.text.end - text.end
                    } else {
                        text.start - task.text.start
                    };
                (text.start, first..first + text.len())
            };
            for link in frame.links_from(task.text.start) {
                let (from, place) = take(link.start);
                if !place.is_empty() {
                    let literals = match frame.literals.get() {
                        Some(literals) => literals,
                        // Not decoded inside the lock: a worker that waits may take up a job that
                        // needs it too.
                        None => {
                            load(number).map(|literals| frame.literals.get_or_init(|| literals))?
                        }
                    };
                    let part = &mut out[place];
                    part.copy_from_slice(
                        &literals[link.literals as usize - (link.start - from)..][..part.len()],
                    );
                    if task.reversed {
                        reverse_complement(part);
                    }
                }
                let (from, place) = take(link.end());
                match Source::unpack(link.source) {
                    _ if place.is_empty() => break,
                    Source::Fill(byte) => {
                        out[place].fill(if task.reversed { complement(byte) } else { byte })
                    }
                    Source::Reverse { mirror } => {
                        tasks.push(Task {
                            text: mirror - from - place.len()..mirror - from,
                            out: place.start,
                            reversed: !task.reversed,
                        });
                    }
                    Source::Forward { distance } => {
                        // An overlapping copy is periodic: fetch one period, the one that comes
                        // first in `out`.
                        let len = place.len().min(distance);
                        let from = if task.reversed { from + place.len() - len } else { from };
                        let source = link.start - distance + (from - link.start) % distance;
                        tasks.push(Task {
                            text: source..source + len,
                            out: place.start,
                            reversed: task.reversed,
                        });
                        if len < place.len() {
                            repeats.push((place, distance));
                        }
                    }
                }
            }
            let (from, place) = take(task.text.end);
            if !place.is_empty() {
                tasks.push(Task {
                    text: from..task.text.end,
                    out: place.start,
                    reversed: task.reversed,
                });
            }
        }
        // A later repeat lies within the first period of an earlier one, or apart from it.
        for (place, period) in repeats.into_iter().rev() {
            (place.start + period..place.end).for_each(|at| out[at] = out[at - period]);
        }
        Ok(())
    }
}
