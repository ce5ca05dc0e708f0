//! Codes the streams of one frame.

use std::ops::Range;
use std::sync::{Arc, RwLock};

use rayon::prelude::*;

use super::levels::Effort;
use super::literals::{Gaps, pack_literals};
use super::phrases::{Subject, pack_phrases};
use super::variant_rule::VariantRule;
use crate::backend::{Codec, Resources, write_blob};
use crate::container::{Checksum, FrameSizes, LaneSizes, NAME_RANGE_STREAM, SUMMARY_STREAM};
use crate::formats::{self, FrameLayout, STREAM_COUNT, Streams, names};
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::support::version::Version;
use crate::text::lane::{Lane, PerLane};
use crate::text::phrase::Phrase;
use crate::text::substitution::Substitution;
use crate::tokens::model::FrameFacts;
use crate::tokens::{self, TokenList};

/// A summary may take one part in this many of its frame, so that a search for a name reads few
/// frames in vain.
const SUMMARY_SHARE: usize = 512;

/// Where records start in each text of the chain. Frames add to them while earlier ones are coded.
pub type SharedAnchors = Arc<RwLock<PerLane<Store<usize>>>>;

/// A frame before its coding.
pub struct Draft {
    /// The content of the segment before the frame.
    pub offset: usize,
    pub content_len: usize,
    pub checksum: Checksum,
    pub streams: Streams<Store<u8>>,
    pub lanes: PerLane<LaneDraft>,
    chain_anchors: SharedAnchors,
}

pub struct LaneDraft {
    /// Within the chain's text.
    pub text: Range<usize>,
    /// Where records start, counted from the start of `text`.
    pub anchors: Vec<usize>,
    pub phrases: Vec<Phrase>,
    /// Counted from the start of `text`.
    pub substitutions: Vec<Substitution>,
    pub literals: Store<u8>,
    /// The coder for the literals, if they can be compressed at all.
    pub codec: Codec,
    pub variant_rule: VariantRule,
}

impl LaneDraft {
    pub fn events(&self) -> usize {
        self.phrases.len() + self.substitutions.len()
    }

    fn subject(&self) -> Subject {
        let is_sequence =
            matches!(self.codec, Codec::Dna | Codec::DnaStrong) || !self.substitutions.is_empty();
        if !is_sequence {
            return Subject::Other;
        }
        match self.variant_rule.admits(&self.phrases, &self.text) {
            true => Subject::Population,
            false => Subject::LongSequences,
        }
    }

    pub fn is_sorted(&self) -> bool {
        matches!(self.codec, Codec::Bwt | Codec::BwtStrong | Codec::Bsc | Codec::Cm)
    }
}

impl Draft {
    /// An empty frame behind texts of `text_lens` bytes.
    pub fn new(text_lens: PerLane<usize>, chain_anchors: &SharedAnchors, memory: &Memory) -> Self {
        let lane = |lane| LaneDraft {
            text: text_lens[lane]..text_lens[lane],
            anchors: Vec::new(),
            phrases: Vec::new(),
            substitutions: Vec::new(),
            literals: memory.store(),
            codec: Codec::Stored,
            variant_rule: VariantRule::Never,
        };
        Self {
            offset: 0,
            content_len: 0,
            checksum: Checksum::default(),
            streams: Streams(std::array::from_fn(|_| memory.store())),
            lanes: PerLane::from_fn(lane),
            chain_anchors: Arc::clone(chain_anchors),
        }
    }

    /// The payload of the frame's block. Without an `effort`, its streams are stored.
    pub fn pack(&self, effort: Option<Effort>, resources: Resources) -> Result<Vec<u8>> {
        let lane = |lane: Lane| {
            let LaneDraft { text, phrases, literals, codec, .. } = &self.lanes[lane];
            let gaps = Gaps { text_start: text.start, phrases, literals };
            let (literals, tokens) = rayon::join(
                || pack_literals(lane, gaps, *codec, resources),
                || self.pack_tokens(lane, effort, resources),
            );
            Ok([tokens?, literals?].concat())
        };
        let layout = |stream: usize| {
            let streams = self.streams.as_slices();
            let codecs = match effort {
                None => &[],
                Some(Effort::Fast) => &[Codec::Zstd][..],
                Some(effort) => {
                    formats::codecs(stream, streams, self.content_len, effort == Effort::Strong)
                }
            };
            pack_stream(stream as u8, streams.0[stream], codecs, resources)
        };
        let (lanes, layout) = rayon::join(
            || Lane::ALL.into_par_iter().map(lane).collect::<Result<Vec<_>>>(),
            || (0..STREAM_COUNT).into_par_iter().map(layout).collect::<Result<Vec<_>>>(),
        );
        let lane_sizes = PerLane::from_fn(|lane| LaneSizes {
            text_len: self.lanes[lane].text.len(),
            token_count: self.lanes[lane].phrases.len(),
            anchor_count: self.lanes[lane].anchors.len(),
            substitution_count: self.lanes[lane].substitutions.len(),
        });
        let sizes = FrameSizes::new(self.content_len, self.checksum, lane_sizes);
        let mut payload = [sizes.encode(), layout?.concat(), lanes?.concat()].concat();
        payload.extend(self.pack_names(payload.len(), resources)?);
        Ok(payload)
    }

    /// The summary and the range of the frame's names. Its other streams take `packed_len` bytes.
    fn pack_names(&self, packed_len: usize, resources: Resources) -> Result<Vec<u8>> {
        let streams = self.streams.as_slices();
        let layout = FrameLayout { streams, version: Version::Two, offset: self.offset };
        let names = names::names_of(&layout, self.content_len)?;
        let range = pack_stream(NAME_RANGE_STREAM, &names::range_of(&names), &[], resources)?;
        // The first frame is often the only one, and then there is no other to tell it from.
        let spare_len = if self.offset == 0 { 0 } else { packed_len / SUMMARY_SHARE };
        let summary = names::summary_of(names, spare_len);
        Ok([pack_stream(SUMMARY_STREAM, &summary, &[], resources)?, range].concat())
    }

    fn pack_tokens(
        &self,
        lane: Lane,
        effort: Option<Effort>,
        resources: Resources,
    ) -> Result<Vec<u8>> {
        let LaneDraft { text, anchors, phrases, substitutions, .. } = &self.lanes[lane];
        if phrases.is_empty() {
            return Ok(Vec::new());
        }
        let tokens = {
            let chain_anchors = self.chain_anchors.read().expect("no worker panicked");
            tokens::to_tokens(phrases, text.start, &chain_anchors[lane])
        };
        let list = TokenList { tokens, substitutions: substitutions.clone() };
        let facts = FrameFacts { anchors, text_len: text.len(), memory: resources.memory };
        pack_phrases(lane, &list, facts, self.lanes[lane].subject(), effort, resources)
    }
}

/// A stream's number and blob, or nothing if it is empty.
fn pack_stream(number: u8, data: &[u8], codecs: &[Codec], resources: Resources) -> Result<Vec<u8>> {
    let mut packed = Vec::new();
    if !data.is_empty() {
        packed.push(number);
        write_blob(&mut packed, data, codecs, resources)?;
    }
    Ok(packed)
}
