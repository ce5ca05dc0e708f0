//! Writes operations into the streams of a chunk.

use super::breaks::Breaks;
use super::lines::{Lines, MAX_OP_CONTENT};
use super::numbered::Margin;
use super::op::{Op, opens_record, tag};
use super::streams::Streams;
use crate::support::varbyte;
use crate::text::lane::{Lane, PerLane};

/// The parts of one chunk. Its buffers can be used again.
#[derive(Default)]
pub struct Split {
    pub streams: Streams<Vec<u8>>,
    pub texts: PerLane<Vec<u8>>,
}

/// The lengths of a split's buffers, to which it can go back.
#[derive(Clone, Copy, Default)]
pub struct SplitLens {
    streams: Streams<usize>,
    texts: PerLane<usize>,
}

impl Split {
    pub fn lens(&self) -> SplitLens {
        SplitLens {
            streams: Streams(self.streams.0.each_ref().map(Vec::len)),
            texts: PerLane(self.texts.0.each_ref().map(Vec::len)),
        }
    }

    /// Forgets all that was added since the split had `lens`.
    pub fn truncate(&mut self, lens: SplitLens) {
        let streams = self.streams.0.iter_mut().zip(lens.streams.0);
        let texts = self.texts.0.iter_mut().zip(lens.texts.0);
        streams.chain(texts).for_each(|(buffer, len)| buffer.truncate(len));
    }

    /// Adds all that `other` holds.
    pub fn append(&mut self, other: &Self) {
        let streams = self.streams.0.iter_mut().zip(&other.streams.0);
        let texts = self.texts.0.iter_mut().zip(&other.texts.0);
        streams.chain(texts).for_each(|(buffer, more)| buffer.extend_from_slice(more));
    }

    /// Adds `line` as a header, whose ending starts after `len` bytes.
    pub fn push_line(&mut self, line: &[u8], len: usize) {
        let (line, ending) = line.split_at(len);
        self.push(Op::Header { line, ending });
    }

    /// Adds content that no split understands.
    pub fn push_verbatim(&mut self, bytes: &[u8]) {
        self.texts[Lane::Bytes].extend_from_slice(bytes);
        for piece in bytes.chunks(MAX_OP_CONTENT) {
            self.push(Op::Verbatim(Lane::Bytes, piece.len()));
        }
    }

    /// Adds an operation, whose text the caller adds.
    pub fn push(&mut self, op: Op) {
        debug_assert!((1..=MAX_OP_CONTENT).contains(&op.content_len()));
        let [shapes, counts, _, headers, steps] = &mut self.streams.0;
        match op {
            Op::Verbatim(_, len) => {
                shapes.push(tag::VERBATIM);
                varbyte::push(counts, len as u64);
            }
            Op::Padding(_) => shapes.push(tag::PADDING),
            Op::Header { line, ending } => {
                let odd = ending != b"\n";
                let record = flag(tag::RECORD, opens_record(line));
                shapes.push(tag::HEADER | flag(tag::ODD_ENDING, odd) | record);
                if odd {
                    varbyte::push_bytes(shapes, ending);
                }
                headers.extend_from_slice(line);
                headers.push(b'\n');
            }
            Op::Notes(passage) => {
                shapes.extend([tag::NOTES, passage.style.to_byte()]);
                for len in [passage.content_len, passage.notes_len, passage.residues_len] {
                    varbyte::push(counts, len as u64);
                }
                steps.extend_from_slice(passage.steps);
                steps.push(0);
            }
            Op::Lines(lane, lines) => self.push_lines(lane, &lines, None),
            Op::Uneven(lane, lines, breaks) => self.push_lines(lane, &lines, Some(breaks)),
        }
    }

    fn push_lines(&mut self, lane: Lane, lines: &Lines, breaks: Option<Breaks>) {
        let [shapes, counts, marks, ..] = &mut self.streams.0;
        if lane == Lane::Residues {
            shapes.push(tag::OF_RESIDUES);
        }
        if let Some(breaks) = breaks {
            shapes.push(tag::UNEVEN);
            varbyte::push_bytes(shapes, breaks.ending);
        }
        if let Some(numbering) = lines.numbering {
            shapes.push(match numbering.margin {
                Margin::Left => tag::NUMBERED_LEFT,
                Margin::Right => tag::NUMBERED_RIGHT,
            });
            varbyte::push(counts, numbering.first as u64);
        }
        let wrapped = lines.width > 0;
        let odd = lines.last_ending != b"\n" || wrapped && lines.ending != b"\n";
        let form = flag(tag::ODD_ENDING, odd) | flag(tag::WRAPPED, wrapped);
        let letters = flag(tag::LOWER, lines.lower) | flag(tag::RNA, lines.rna);
        let case = flag(tag::CASE_MARKS, !lines.case_marks.is_empty());
        let gaps = flag(tag::GAP_MARKS, !lines.gap_marks.is_empty());
        shapes.push(tag::LINES | form | letters | case | gaps);
        if wrapped {
            varbyte::push(shapes, lines.width as u64);
        }
        if wrapped && odd {
            varbyte::push_bytes(shapes, lines.ending);
        }
        if odd {
            varbyte::push_bytes(shapes, lines.last_ending);
        }
        varbyte::push(counts, lines.text_len as u64);
        for list in [lines.case_marks, lines.gap_marks, breaks.unwrap_or_default().marks] {
            if !list.is_empty() {
                marks.extend_from_slice(list);
                marks.push(0);
            }
        }
    }
}

fn flag(flag: u8, set: bool) -> u8 {
    if set { flag } else { 0 }
}
