//! Finds the sources that the tokens of a frame name, without the anchors of earlier frames.
//!
//! A token may name its source as "the same column, so many records back". The distance is then
//! that between two anchors, and either can lie in any earlier frame of the lineage. The tokens of
//! one frame name hundreds of such records, of which a short read needs one or two.
//!
//! So such a source stays *open*: it says which anchors it needs, and what to add to their
//! distance. Take a frame whose first record starts at 9000:
//!
//! ```text
//! token                        source
//! 3 records back, shifted by 5   9005 - (the third last anchor before the frame)
//! the same, shifted by -1        9004 - (the third last anchor before the frame)
//! a distance of 700              700
//! ```

use std::collections::VecDeque;

use bytemuck::{Pod, Zeroable};

use crate::support::error::{Result, damaged};
use crate::text::phrase::Source;
use crate::tokens::{KnownSources, Token, TokenKind, remember_source};

pub const NO_SOURCE: &str = "a phrase has no valid source";

/// Gives the position of an anchor that lies before the frame, or `None` if it is not at hand. The
/// argument says how many anchors to skip, going backwards: 0 is the last one before the frame.
pub type EarlierAnchor<'a> = &'a mut dyn FnMut(u64) -> Result<Option<usize>>;

/// A forward source whose distance depends on anchors that lie before the frame.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct OpenSource {
    /// The sum of all shifts, plus the anchor of the phrase's own record if that is in the frame.
    known: i64,
    /// The anchor that is subtracted from that, as [`EarlierAnchor`] counts.
    back: u64,
    /// 1 if the phrase's record began before the frame, so that the last anchor there is added.
    adds_last_anchor: u64,
}

impl OpenSource {
    /// The source, unless an anchor is not at hand. It may yet be unsound for its phrase.
    pub fn resolve(&self, anchor: EarlierAnchor) -> Result<Option<Source>> {
        // Both are asked for at once, so that the caller learns of all that is missing.
        let added = if self.adds_last_anchor == 1 { anchor(0)? } else { Some(0) };
        let Some((added, subtracted)) = added.zip(anchor(self.back)?) else { return Ok(None) };
        let distance = self.known.checked_add(added as i64 - subtracted as i64);
        let distance = distance.and_then(|distance| usize::try_from(distance).ok());
        Ok(Some(Source::Forward { distance: distance.ok_or_else(|| damaged(NO_SOURCE))? }))
    }
}

/// What a token names.
#[derive(Clone, Copy)]
pub enum NamedSource {
    Known(Source),
    Open(OpenSource),
}

impl NamedSource {
    fn shifted(self, shift: i64) -> Option<Self> {
        match self {
            Self::Known(source) => source.shifted(shift).map(Self::Known),
            Self::Open(source) => {
                Some(Self::Open(OpenSource { known: source.known.checked_add(shift)?, ..source }))
            }
        }
    }
}

/// Goes through the tokens of one lane of a frame, in order.
pub struct SourceNamer<'a> {
    /// It knows the frame's own anchors, and resolves all that needs nothing else.
    own: KnownSources<'a>,
    /// The recent sources, latest first.
    recent: VecDeque<NamedSource>,
}

impl<'a> SourceNamer<'a> {
    /// For a frame whose text begins at `start`, and has these `anchors`. Both count in the lineage.
    pub fn new(start: usize, anchors: &'a [usize]) -> Self {
        Self { own: KnownSources::new(start, anchors), recent: VecDeque::new() }
    }

    /// The source that the next `token` names for a phrase at `start`.
    pub fn name(&mut self, token: &Token, start: usize) -> Result<NamedSource> {
        self.own.move_to(start);
        let begun = self.own.started_records() as u64;
        let source = match token.kind {
            TokenKind::Recent | TokenKind::Shifted => {
                self.recent.get(token.value as usize).and_then(|source| source.shifted(token.shift))
            }
            TokenKind::Record if token.value >= begun => {
                let open = OpenSource {
                    known: self.own.record_start().unwrap_or(0) as i64,
                    back: token.value - begun,
                    adds_last_anchor: u64::from(begun == 0),
                };
                NamedSource::Open(open).shifted(token.shift)
            }
            _ => self.own.source(token, start).map(NamedSource::Known),
        };
        let source = source.ok_or_else(|| damaged(NO_SOURCE))?;
        remember_source(&mut self.recent, token, source);
        Ok(source)
    }
}
