//! Looks in a copy for traces of anything that a mended archive lacks.
//!
//! An old backup is a sound archive, so no check says that files are missing from it. Only the
//! newer copy can, however damaged it is: by a sound block, the sizes of a frame, a commit area, a
//! packet of parity, or in the end by its mere length.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::budget::SearchBudget;
use super::parity::FoundParity;
use super::recommit::shows_append;
use super::search::{SEARCH_PASSES, WayOn, find_way_on};
use crate::container::block::{BlockSpan, MAGIC, kind};
use crate::container::commit::{AREA_LEN, Commit, InForce, Series};
use crate::container::parity::{Geometry, find_packets};
use crate::container::walker::{Passed, Walker};
use crate::container::{FrameSizes, Tail};
use crate::support::varbyte::Cursor;
use crate::support::version::Version;

/// What a copy shows beside the archive.
pub enum Finding {
    Nothing,
    /// It holds, or has held, something that the archive lacks.
    More,
    /// Nothing says that it is a copy of this archive, or of any other.
    Unrecognisable,
    /// Bytes that look like no archive follow its end.
    Garbage {
        offset: usize,
    },
}

/// What a sound archive is made of.
pub struct Inventory<'a> {
    bytes: &'a [u8],
    tail: &'a Tail,
    /// How many blocks have each check. A block is known by that, so that it may have moved.
    checks: HashMap<u64, usize>,
    /// The length and the checksum of the content of each frame of format 2.
    frames: HashSet<(usize, u64)>,
    /// Each series, with the length of its segments.
    series: Vec<(Series, usize)>,
    /// Where each segment ends, counted from the archive's start and from that of its series.
    ends: HashSet<usize>,
    /// Of all parity, with that of archives which are stored as files.
    geometries: HashSet<Geometry>,
}

/// What the blocks of a copy have in common with an archive.
#[derive(Default)]
struct Overlap {
    /// Where the last of those blocks ends in the copy, or its parity.
    end: usize,
    /// Whether there is any but a start, which all archives of one level share.
    is_telling: bool,
}

impl<'a> Inventory<'a> {
    pub fn of(bytes: &'a [u8], tail: &'a Tail) -> Self {
        let mut inventory = Self {
            bytes,
            tail,
            checks: HashMap::new(),
            frames: HashSet::new(),
            series: Vec::new(),
            ends: HashSet::new(),
            geometries: find_packets(bytes).map(|found| found.packet.geometry).collect(),
        };
        let mut walker = Walker::new();
        while let Some(passed) = walker.step_in(bytes) {
            match passed {
                Passed::CommitArea(series) => inventory.series.push((series, 0)),
                Passed::Start(_) => *inventory.checks.entry(walker.seed.previous).or_default() += 1,
                Passed::Block(block) => inventory.add(&block.span, &walker),
                Passed::Filler | Passed::Magic => {}
            }
        }
        inventory
    }

    /// Takes in the block at `span`, which `walker` has just passed.
    fn add(&mut self, span: &BlockSpan, walker: &Walker) {
        *self.checks.entry(walker.seed.previous).or_default() += 1;
        self.frames.extend(frame_id(self.bytes, span.start));
        if span.kind != kind::END {
            return;
        }
        self.ends.insert(span.end());
        if let (Version::Two, Some((series, len))) = (walker.seed.version, self.series.last_mut()) {
            *len = span.end() - series.offset as usize;
            self.ends.insert(*len);
        }
    }

    /// Whether the archive holds all that the sound archive `other` does, parity aside.
    pub fn has_all_blocks_of(&self, other: &[u8]) -> bool {
        other == self.bytes || self.overlap(other, &FoundParity::all_in(other, &[])).is_some()
    }

    /// Holds `copy`, which is one of `copies`, against the archive. If it `is_age_known`, it has
    /// been mended to an archive of its own, and only its blocks can say more than that one.
    pub fn examine(&self, copy: &[u8], is_age_known: bool, copies: &[&[u8]]) -> Finding {
        if copy == self.bytes {
            return Finding::Nothing;
        }
        let parities = FoundParity::all_in(copy, &[]);
        let Some(overlap) = self.overlap(copy, &parities) else { return Finding::More };
        let end = overlap.end.max(self.tail.end() as usize);
        if !is_age_known {
            let commit = self.last_commit_of(copy);
            // An append that did not finish has added nothing.
            if commit.is_some_and(|commit| commit.reserved_len > 0)
                && !self.is_outgrown_by(copy, &[])
            {
                return Finding::Nothing;
            }
            let states_end =
                |copy: &[u8]| self.series.is_empty() || self.last_commit_of(copy).is_some();
            let has_twin =
                copies.iter().any(|other| other.len() == copy.len() && states_end(other));
            let rest = copy.get(end..).unwrap_or_default();
            let garbage = rest.iter().position(|&byte| byte != 0);
            if self.is_outgrown_by(copy, &parities)
                || shows_append(copy, self.tail.segments_end as usize)
                || garbage.is_some_and(|first| rest[first..].starts_with(&MAGIC))
                || rest.len() >= MAGIC.len() && !has_twin
            {
                return Finding::More;
            } else if garbage.is_some() {
                return Finding::Garbage { offset: end };
            }
        }
        if overlap.is_telling || self.resembles(copy) {
            Finding::Nothing
        } else {
            Finding::Unrecognisable
        }
    }

    /// Goes through all that is sound in `copy`, which has these `parities`. `None` means that the
    /// archive lacks some of it.
    fn overlap(&self, copy: &[u8], parities: &[FoundParity]) -> Option<Overlap> {
        let stored: Vec<_> = parities.iter().map(FoundParity::stored).collect();
        let parity_end = stored.iter().map(|stored| stored.end).max().unwrap_or(0);
        let mut overlap = Overlap { end: parity_end, is_telling: false };
        // Format 1 wraps its parity in blocks of other kinds.
        let mut wrappers = stored;
        wrappers.sort_unstable_by_key(|stored| stored.start);
        let is_wrapper = |block: &Range<usize>| {
            let begun = wrappers.partition_point(|stored| stored.start <= block.start);
            wrappers[..begun].last().is_some_and(|stored| block.end <= stored.end)
        };
        let mut unused = self.checks.clone();
        let mut budget = SearchBudget::new(copy.len(), SEARCH_PASSES);
        let mut walker = Walker::new();
        while !walker.is_done(copy) {
            let start = walker.offset;
            let is_start = match walker.step_in(copy) {
                Some(Passed::Start(_)) => true,
                Some(Passed::Block(block)) if block.span.kind != kind::PARITY => false,
                Some(_) => continue,
                None => {
                    let mut is_known = true;
                    let way_on = find_way_on(copy, &mut walker, &mut budget, |frame| {
                        is_known &=
                            frame_id(copy, frame).is_none_or(|id| self.frames.contains(&id));
                        None
                    });
                    match way_on {
                        _ if !is_known => return None,
                        WayOn::None => break,
                        _ => continue,
                    }
                }
            };
            let block = start..walker.offset;
            match unused.get_mut(&walker.seed.previous).filter(|count| **count > 0) {
                Some(count) => *count -= 1,
                // The parity of a tiny archive repeats its blocks, even in a packet that is cut.
                None if self.checks.contains_key(&walker.seed.previous) => continue,
                // A search may lead into an archive that is stored as a file.
                None if self.bytes.get(block.clone()) == copy.get(block.clone()) => {}
                None if is_wrapper(&block) => {}
                None => return None,
            }
            overlap.end = overlap.end.max(block.end);
            overlap.is_telling |= !is_start;
        }
        Some(overlap)
    }

    /// Whether a commit area of `copy`, or one of its `parities`, speaks of further segments.
    fn is_outgrown_by(&self, copy: &[u8], parities: &[FoundParity]) -> bool {
        let commits_more = |(series, len): &(Series, usize)| {
            commit_in(copy, series).is_some_and(|commit| commit.segments_len > *len as u64)
        };
        let covers_more = |parity: &FoundParity| {
            let geometry = parity.geometry;
            let ends = [parity.stored().start, geometry.data_len - geometry.series_offset];
            !self.geometries.contains(&geometry) && !ends.iter().any(|end| self.ends.contains(end))
        };
        self.series.iter().any(commits_more) || parities.iter().any(covers_more)
    }

    /// What `copy` says of the last series of the archive that it reaches.
    fn last_commit_of(&self, copy: &[u8]) -> Option<Commit> {
        let is_reached = |series: &&Series| series.area_offset as usize + AREA_LEN <= copy.len();
        commit_in(copy, self.series.iter().map(|(series, _)| series).rfind(is_reached)?)
    }

    /// Whether a quarter of the bytes of `copy` are those of the archive, zeros aside.
    fn resembles(&self, copy: &[u8]) -> bool {
        let pairs = copy.iter().zip(self.bytes).filter(|&(&byte, _)| byte != 0);
        4 * pairs.clone().filter(|(theirs, ours)| theirs == ours).count() > pairs.count()
    }
}

/// The commit that `copy` has for `series`. Of a damaged area, either slot counts.
fn commit_in(copy: &[u8], series: &Series) -> Option<Commit> {
    let area = copy.get(series.area_offset as usize..)?.first_chunk()?;
    let in_slot = |slot| Commit::in_slot(area, slot, series.start_check).ok();
    let in_force = Commit::read(area, series.start_check).ok().map(|(commit, _)| commit);
    in_force.or_else(|| in_slot(InForce::First)).or_else(|| in_slot(InForce::Second))
}

/// What tells the frame at `offset` from others, if its sizes are sound. These have their own check.
fn frame_id(bytes: &[u8], offset: usize) -> Option<(usize, u64)> {
    let span = BlockSpan::stated_at(bytes, offset).filter(|span| span.kind == kind::FRAME)?;
    let sizes = FrameSizes::read(&mut Cursor(&bytes[span.payload.start..]), Version::Two).ok()?;
    Some((sizes.content_len, sizes.checksum?.0))
}
