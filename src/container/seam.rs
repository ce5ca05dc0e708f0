//! What a stream has between series and after the last: parity, padding, and unfinished appends.
//!
//! A reader takes the commit area once, so it sees the archive as it was at that moment, whatever
//! an append does meanwhile. What lies beyond the committed length is ignored only on evidence that
//! an append put it there, and never if that could drop an archive that was joined on behind it.

use std::io::Read;

use memchr::memmem;

use super::block::{APPENDED_MAGIC, MAGIC, Seed, kind};
use super::commit::Series;
use super::input::BlockInput;
use super::parity::{self, Geometry, Packet};
use crate::support::error::{Error, Result, ensure, locate};

/// The rest of an input is searched in pieces of this length.
const SEARCH_LEN: u64 = 1 << 20;
/// What every archive starts with.
const OPENING: [u8; 5] = [MAGIC[0], MAGIC[1], MAGIC[2], MAGIC[3], kind::START];
const JOINED_TO_COPY: &str = "an archive is joined to a copy that was made during an append";

/// Passes over bytes without reading them, in an input that can seek.
pub type Hop<R> = fn(&mut BlockInput<R>, u64) -> Result<()>;

/// What comes after a seam.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Beyond {
    Nothing,
    Segment,
}

/// The crossing from the end of a series, or from the start of the archive, past the next magic.
pub struct Seam<'a, R> {
    pub input: &'a mut BlockInput<R>,
    pub hop: Option<Hop<R>>,
    /// The parity that was passed.
    pub parity: Option<Geometry>,
    /// Whether an append that did not finish was passed.
    pub is_interrupted: bool,
}

impl<R: Read> Seam<'_, R> {
    /// Crosses behind the last segment of `series`, whose last block left `seed`.
    pub fn cross_behind(&mut self, series: &Series, seed: Seed) -> Result<Beyond> {
        let offset = self.input.offset;
        let segments_end = series.offset + series.commit.segments_len;
        let is_exact = offset == segments_end || series.commit.segments_len == 0;
        ensure(is_exact, "a segment exceeds the committed length").map_err(locate(offset))?;
        match self.leave_series(series, seed) {
            Err(Error::Damaged { .. } | Error::Truncated { .. })
                if series.commit.protection > 0 && self.is_overtaken(series, offset)? =>
            {
                self.is_interrupted = true;
                Ok(Beyond::Nothing)
            }
            other => other,
        }
    }

    fn leave_series(&mut self, series: &Series, seed: Seed) -> Result<Beyond> {
        let is_appending = series.commit.reserved_len > 0;
        self.is_interrupted = is_appending;
        let next = self.input.peek()?;
        if next == Some(APPENDED_MAGIC[0]) {
            self.is_interrupted = true;
            return self.pass_uncommitted(series);
        }
        // An append may have removed the parity already.
        if series.commit.protection > 0 && (!is_appending || next == Some(kind::PARITY)) {
            self.parity = Some(self.pass_parity(series, seed)?);
        }
        self.cross()
    }

    /// Crosses where no series says what comes next.
    pub fn cross(&mut self) -> Result<Beyond> {
        let is_first = self.input.offset == 0;
        if !is_first {
            // Tapes and `dd` pad with zeros.
            self.input.drop_zeros()?;
        }
        let offset = self.input.offset;
        let found = self.input.take_up_to(MAGIC.len() as u64)?;
        let agreeing = found.iter().zip(MAGIC).filter(|(found, wanted)| **found == *wanted).count();
        match found.len() {
            _ if agreeing == MAGIC.len() => Ok(Beyond::Segment),
            0 if is_first => Err(Error::NotAnArchive("not an ssszip archive: it is empty".into())),
            0 => Ok(Beyond::Nothing),
            len if agreeing == len => Err(Error::Truncated { offset: self.input.offset }),
            _ if agreeing + 1 == MAGIC.len() => {
                Err(Error::Damaged { offset, reason: "the magic number is wrong" })
            }
            _ if is_first => Err(Error::NotAnArchive("not an ssszip archive".into())),
            _ => Err(Error::Damaged { offset, reason: "trailing garbage follows the archive" }),
        }
    }

    fn pass_parity(&mut self, series: &Series, mut seed: Seed) -> Result<Geometry> {
        let segments_end = self.input.offset;
        // While an append is under way, the commit area is not the one that the parity covers.
        let covered_end = series.is_at_rest().then_some(segments_end);
        let geometry = self.read_packet(&mut seed, 0, None, covered_end)?;
        let covered_start = segments_end.saturating_sub(geometry.data_len as u64);
        if let Some(hop) = self.hop.filter(|_| !self.input.padding.has_padding_from(covered_start))
        {
            let rest = (geometry.packet_count() - 1) * geometry.packet_len();
            hop(self.input, rest as u64 - 1)?;
            self.input.array::<1>()?;
        } else {
            for number in 1..geometry.packet_count() {
                self.read_packet(&mut seed, number, Some(geometry), covered_end)?;
            }
        }
        Ok(geometry)
    }

    /// With a `covered_end`, the packet is also held against the padding before that.
    fn read_packet(
        &mut self,
        seed: &mut Seed,
        number: usize,
        expected: Option<Geometry>,
        covered_end: Option<u64>,
    ) -> Result<Geometry> {
        let offset = self.input.offset;
        let mut read = || {
            let head = self.input.head(*seed)?;
            ensure(head.kind() == kind::PARITY, "parity is missing")?;
            let (payload, check) = self.input.payload(&head)?;
            seed.previous = check;
            let packet = Packet::parse(&payload)?;
            let fits = expected.is_none_or(|expected| expected == packet.geometry);
            ensure(fits && packet.number == number, "parity is out of place")?;
            covered_end.map_or(Ok(()), |end| self.input.padding.check(&packet, end))?;
            Ok(packet.geometry)
        };
        read().map_err(locate(offset))
    }

    /// Passes what an append wrote beyond the committed length. It has written the first byte of
    /// its magic alone, or has given the file the whole length that it reserved.
    fn pass_uncommitted(&mut self, series: &Series) -> Result<Beyond> {
        let offset = self.input.offset;
        self.input.array::<1>()?;
        if series.commit.reserved_len == 0 {
            // The append began after the area was read.
            let rest = self.input.take_up_to(APPENDED_MAGIC.len() as u64 - 1)?;
            let mut pairs = rest.iter().zip(&APPENDED_MAGIC[1..]);
            // Where it replaces parity, old bytes stand in place of the zeros.
            let is_append = series.commit.protection > 0
                || pairs.all(|(found, wanted)| found == wanted || *found == 0);
            ensure(is_append, "trailing garbage follows the archive").map_err(locate(offset))?;
            return self.ignore_rest(&rest, offset);
        }
        // Old parity behind the mark may start like the magic, but never has all of it.
        if *self.input.take_up_to(MAGIC.len() as u64)? == MAGIC {
            return Ok(Beyond::Segment);
        }
        let reserved_end = series.offset + series.commit.reserved_len;
        self.input.drop_up_to(reserved_end.saturating_sub(self.input.offset))?;
        self.input.drop_zeros()?;
        match self.input.peek()? {
            Some(byte) if byte == MAGIC[0] => self.cross(),
            // A later append has taken the place of the one that the area spoke of.
            _ => self.ignore_rest(&[], offset),
        }
    }

    /// Reads to the end of the input, and fails if an archive seems to start there or in `taken`.
    fn ignore_rest(&mut self, taken: &[u8], offset: u64) -> Result<Beyond> {
        let holds_archive = self.search_rest(taken, OPENING.len(), |_, _| {})?;
        ensure(!holds_archive, JOINED_TO_COPY).map_err(locate(offset))?;
        Ok(Beyond::Nothing)
    }

    /// Whether an append has overwritten the series' parity while it was being read. Then the rest of
    /// the input holds parity for the same series, grown beyond `segments_end`, and no other archive.
    fn is_overtaken(&mut self, series: &Series, segments_end: u64) -> Result<bool> {
        let mut has_grown = false;
        let holds_archive = self.search_rest(&[], parity::MAX_PACKET_LEN, |bytes, offset| {
            let mut packets = parity::find_packets(bytes);
            has_grown = has_grown
                || packets.any(|found| {
                    let geometry = found.packet.geometry;
                    let series_len = (geometry.data_len - geometry.series_offset) as u64;
                    let before_packet = (found.packet.number * geometry.packet_len()) as u64;
                    let is_ours =
                        series.offset + series_len + before_packet == offset + found.offset as u64;
                    is_ours && series.offset + series_len > segments_end
                });
        })?;
        ensure(!(has_grown && holds_archive), JOINED_TO_COPY).map_err(locate(segments_end))?;
        Ok(has_grown)
    }

    /// Whether an archive seems to start in the bytes just `taken` or the rest of the input. Up to
    /// there, `visit` is shown them in pieces that overlap by `overlap` bytes, each with its offset.
    fn search_rest(
        &mut self,
        taken: &[u8],
        overlap: usize,
        mut visit: impl FnMut(&[u8], u64),
    ) -> Result<bool> {
        let mut window = taken.to_vec();
        loop {
            let piece = self.input.take_up_to(SEARCH_LEN)?;
            window.extend_from_slice(&piece);
            visit(&window, self.input.offset - window.len() as u64);
            let is_found = memmem::find(&window, &OPENING).is_some();
            if is_found || piece.is_empty() {
                return Ok(is_found);
            }
            window.drain(..window.len().saturating_sub(overlap));
        }
    }
}
