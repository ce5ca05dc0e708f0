//! Makes the content of a damaged segment, and says which bytes of it are lost.
//!
//! A frame that copies nothing from a hole is checked against its checksum. In one that does, each
//! section is joined once for each base that could stand in the holes. A byte that comes out the
//! same every time does not depend on them.

use super::chain::{HoledChain, LOST};
use super::map::{MappedFrame, MappedSegment};
use super::prefix::unpack_torn;
use crate::container::{Checksum, FramePosition, lone_shard};
use crate::decode::OpenBaseFiles;
use crate::decode::format1::{self, SegmentHash};
use crate::decode::frame::{self, Layout};
use crate::formats::Section;
use crate::support::error::{Error, Result, damaged, ensure};
use crate::support::runtime::Runtime;
use crate::support::version::Version;
use crate::text::lane::{Lane, PerLane};

/// The bytes that are tried in the holes. All four bases are needed, since a translation to amino
/// acids may not tell two of them apart. The last one stands for any byte that is no base.
const STAND_INS: [u8; 5] = *b"ACGTN";

/// The next bytes of a segment's content.
#[derive(Clone, Copy)]
pub enum Outcome<'a> {
    Good(&'a [u8]),
    Lost(u64),
}

impl Outcome<'_> {
    pub fn len(self) -> u64 {
        match self {
            Self::Good(bytes) => bytes.len() as u64,
            Self::Lost(len) => len,
        }
    }

    /// Takes the first `len` bytes off the front and returns them, or all bytes if there are fewer.
    pub fn split_off(&mut self, len: u64) -> Self {
        let len = len.min(self.len());
        match self {
            Self::Good(bytes) => {
                Self::Good(bytes.split_off(..len as usize).expect("so many are there"))
            }
            Self::Lost(left) => {
                *left -= len;
                Self::Lost(len)
            }
        }
    }
}

/// Receives the content of a segment in order.
type Take<'a> = dyn FnMut(Outcome) -> Result<()> + 'a;

/// Recovers the segments of a damaged archive, one after the other.
pub struct Salvager<'a> {
    /// The whole archive.
    bytes: &'a [u8],
    open_base_files: OpenBaseFiles,
    runtime: &'a Runtime,
    chain: HoledChain<'a>,
    /// The length of the content that has been made, in all segments. It is held against the limit
    /// on the output.
    made: u64,
    /// How many more lost anchors may be made up, in all segments. Without a bound, a tiny frame
    /// could claim that any number of them came before it.
    spare_anchors: usize,
    /// Says of each base file and each first shard so far that it is not there.
    pub missing: Vec<String>,
}

/// A frame whose texts have been added to the chain.
struct Replayed {
    layout: Layout,
    /// Where the frame starts in the content of its segment.
    offset: u64,
    /// Where the frame starts in each text of the chain.
    text_starts: PerLane<usize>,
    /// The checksum that the frame states for its content. Format 1 has none.
    checksum: Option<Checksum>,
}

impl<'a> Salvager<'a> {
    pub fn new(bytes: &'a [u8], open_base_files: OpenBaseFiles, runtime: &'a Runtime) -> Self {
        let spare_anchors = runtime.memory.limit() / size_of::<usize>() / 8;
        Self {
            bytes,
            open_base_files,
            runtime,
            chain: HoledChain::new(runtime),
            made: 0,
            spare_anchors,
            missing: Vec::new(),
        }
    }

    /// Shows `take` the content of the next segment, up to its last usable frame. Returns false if
    /// that turns out to contradict the segment's checksum.
    pub fn segment(&mut self, segment: &MappedSegment, take: &mut Take) -> Result<bool> {
        self.begin(segment)?;
        let mut hash = format1::has_segment_hash(segment.version).then(SegmentHash::default);
        let mut shown = 0;
        for mapped in &segment.frames {
            self.chain.is_adrift |= mapped.follows_gap;
            let replayed = match self.replay(mapped, segment.version, shown) {
                Err(Error::Damaged { .. }) => {
                    self.chain.is_adrift = true;
                    continue;
                }
                other => other?,
            };
            take(Outcome::Lost(replayed.offset - shown))?;
            shown = replayed.offset;
            let is_trusted = self.is_trusted(&replayed);
            for section in &replayed.layout.index.sections {
                let len = section.content_len as u64;
                match is_trusted.then(|| self.join(&replayed, section)).flatten() {
                    Some((content, differences)) if differences.is_empty() => {
                        if let Some(hash) = &mut hash {
                            hash.update(&content);
                        }
                        take(Outcome::Good(&content))?;
                    }
                    Some((content, differences)) => show_mixed(&content, &differences, take)?,
                    None if is_trusted => self.show_operations(&replayed, section, take)?,
                    None => take(Outcome::Lost(len))?,
                }
                shown += len;
                self.runtime.progress("salvaging", mapped.payload.end as u64, 0)?;
            }
        }
        let Some((end, check)) = segment.end else {
            self.chain.is_adrift = true;
            return Ok(true);
        };
        self.chain.end_segment(check);
        self.chain.is_adrift |= shown != end.content_len;
        // The hash of format 1 can be compared only if the segment has been shown to its end.
        let whole_hash = hash.filter(|_| shown == end.content_len);
        let hash_agrees = whole_hash.is_none_or(|hash| hash.finish() == end.checksum);
        Ok(shown <= end.content_len && hash_agrees)
    }

    /// Sets the chain to what `segment` builds on. If that is not there, it counts as lost text.
    fn begin(&mut self, segment: &MappedSegment) -> Result<()> {
        let missing = match self.chain.begin_segment(segment.start.as_ref(), self.open_base_files) {
            Ok(()) if segment.is_lone_shard => lone_shard(segment.offset()),
            Err(error) if matches!(error.without_file(), Error::MissingBase(_)) => error,
            other => return other,
        };
        self.chain.forget();
        self.missing.push(missing.to_string());
        Ok(())
    }

    /// Decodes a frame and adds its texts to the chain. `shown` is how much of the segment's
    /// content has been dealt with.
    fn replay(&mut self, mapped: &MappedFrame, version: Version, shown: u64) -> Result<Replayed> {
        let parsed = mapped.parse(self.bytes, version)?;
        let frame = &parsed.frame;
        self.made += frame.sizes.content_len as u64;
        self.runtime.check_output(self.made)?;
        frame::check_limits(frame, self.runtime)?;
        let mut offset = shown;
        if self.chain.is_adrift {
            ensure(version == Version::Two, "a frame of format 1 does not say where it lies")?;
            let position = FramePosition::of(frame)?.unwrap_or_default();
            offset = position.content_len as u64;
            ensure(offset >= shown, "frames overlap")?;
            self.chain.move_to(&position, &mut self.spare_anchors)?;
        }
        let memory = &self.runtime.memory;
        let decode_layout = || {
            let mut layout = Layout::decode(frame, offset as usize, memory)?;
            Ok((std::mem::take(&mut layout.index.anchors), layout))
        };
        let (texts, layout) = self.runtime.workers.run(|| {
            if !mapped.is_torn {
                return frame::unpack(frame, memory, decode_layout);
            }
            let (anchors, layout) = decode_layout()?;
            Ok((unpack_torn(&parsed, anchors, memory)?, layout))
        })?;
        let text_starts = self.chain.chain.text_lens();
        // A failure here leaves a part of the frame in the texts.
        self.chain.extend(texts, mapped.is_torn).inspect_err(|_| self.chain.forget())?;
        Ok(Replayed { layout, offset, text_starts, checksum: frame.sizes.checksum })
    }

    /// Whether the bytes of a frame that do not depend on holes are true.
    fn is_trusted(&self, replayed: &Replayed) -> bool {
        let Some(stated) = replayed.checksum else { return true };
        let mut found = Checksum::default();
        for section in &replayed.layout.index.sections {
            match self.join_with(replayed, section, STAND_INS[0]) {
                Ok((content, false)) => {
                    found = found.then(Checksum::of(&content), content.len() as u64)
                }
                // The checksum cannot vouch for a part, so the texts must be certain.
                _ => return !self.chain.is_presumed,
            }
        }
        found == stated
    }

    /// Shows `take` a section that cannot be joined whole, so that lost notes take only their own
    /// operation with them.
    fn show_operations(
        &self,
        replayed: &Replayed,
        section: &Section,
        take: &mut Take,
    ) -> Result<()> {
        let mut ops = replayed.layout.view().ops(section.start);
        let mut single = *section;
        while single.start.content < section.content().end {
            single.content_len = ops.next_op()?.content_len();
            match self.join(replayed, &single) {
                Some((content, differences)) => show_mixed(&content, &differences, take)?,
                None => take(Outcome::Lost(single.content_len as u64))?,
            }
            single.start = ops.position();
        }
        Ok(())
    }

    /// Makes the content of `section`, and a flag for each byte that says whether it depends on a
    /// hole. The flags are empty if the section meets no hole. Returns `None` if the section cannot
    /// be joined.
    fn join(&self, replayed: &Replayed, section: &Section) -> Option<(Vec<u8>, Vec<bool>)> {
        let (content, meets_hole) = self.join_with(replayed, section, STAND_INS[0]).ok()?;
        let mut differences = Vec::new();
        for &stand_in in STAND_INS[1..].iter().filter(|_| meets_hole) {
            let (other, _) = self.join_with(replayed, section, stand_in).ok()?;
            differences.resize(content.len(), false);
            for (differs, (ours, theirs)) in differences.iter_mut().zip(content.iter().zip(other)) {
                *differs |= *ours != theirs;
            }
        }
        Some((content, differences))
    }

    /// Makes the content of `section` with `stand_in` in place of every lost byte of text. Also
    /// returns whether there was such a byte.
    fn join_with(
        &self,
        replayed: &Replayed,
        section: &Section,
        stand_in: u8,
    ) -> Result<(Vec<u8>, bool)> {
        let mut content = vec![0; section.content_len];
        let mut meets_hole = false;
        let mut marks = Vec::new();
        replayed.layout.view().join(section, &mut content, |lane, at, text| {
            let start = replayed.text_starts[lane] + at;
            self.chain.chain.texts[lane].read(start, text);
            marks.resize(if self.chain.has_holes { text.len() } else { 0 }, 0);
            self.chain.shadow.texts[lane].read(start, &mut marks);
            if !marks.contains(&LOST) {
                return Ok(());
            } else if lane == Lane::Notes {
                return Err(damaged("lost notes could change the meaning of all that follows"));
            }
            meets_hole = true;
            for (byte, &mark) in text.iter_mut().zip(&marks) {
                *byte = if mark == LOST { stand_in } else { *byte };
            }
            Ok(())
        })?;
        Ok((content, meets_hole))
    }
}

/// Shows `take` all of `content`, of which the bytes that have `differences` are lost.
fn show_mixed(mut content: &[u8], differences: &[bool], take: &mut Take) -> Result<()> {
    for stretch in differences.chunk_by(|left, right| left == right) {
        let (bytes, rest) = content.split_at(stretch.len());
        take(if stretch[0] { Outcome::Lost(stretch.len() as u64) } else { Outcome::Good(bytes) })?;
        content = rest;
    }
    take(Outcome::Good(content))
}
