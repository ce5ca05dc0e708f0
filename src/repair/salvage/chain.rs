//! A chain with holes in its texts.
//!
//! Each text has a *shadow* of equal length, which is [`KNOWN`] or [`LOST`] at each byte. A lost
//! frame leaves a hole in both. Later phrases are replayed in the shadow as in the text, so whatever
//! is copied from a hole is marked, however many copies away. Here the second frame is lost, and
//! the third copies `2..6`:
//!
//! ```text
//! text     ACGT ???? GT??
//! shadow   0000 1111 0011
//! ```

use std::ops::Range;

use crate::container::{FramePosition, Start};
use crate::decode::frame::{MISPLACED_SUBSTITUTION, Unpacked};
use crate::decode::replay::{Target, WRONG_LITERAL_COUNT, replay};
use crate::decode::{Chain, OpenBaseFiles};
use crate::support::error::{Result, ensure};
use crate::support::runtime::Runtime;
use crate::support::version::Version;
use crate::text::Text;
use crate::text::lane::{Lane, PerLane};
use crate::text::phrase::{Phrase, Source};
use crate::text::substitution::{self, Substitution};
use crate::tokens::{KnownSources, Token, TokenKind};

// Each of the two marks is its own complement, so a reverse copy does not change it.
const KNOWN: u8 = 0;
pub const LOST: u8 = 1;
/// Stands for the source of a phrase that is named by way of a lost anchor.
const LOST_SOURCE: Source = Source::Fill(LOST);

/// The texts that salvage has recovered so far, and which of their bytes are lost.
pub struct HoledChain<'a> {
    runtime: &'a Runtime,
    /// The texts and anchors. What they hold within a hole has no meaning.
    pub chain: Chain,
    /// The marks for `chain`. In place of each anchor it has a mark that says whether that anchor
    /// is lost.
    pub shadow: Chain,
    /// The last check of each whole segment of the lineage, by which a later segment names the one
    /// that it continues.
    links: Vec<u64>,
    /// Whether frames may be missing, so that the next one must say where it lies.
    pub is_adrift: bool,
    /// Whether the texts are only presumed to be those that the frames refer to.
    pub is_presumed: bool,
    /// Whether any text is lost. Until then the shadow need not be read.
    pub has_holes: bool,
}

impl<'a> HoledChain<'a> {
    pub fn new(runtime: &'a Runtime) -> Self {
        Self {
            runtime,
            chain: Chain::new(&runtime.memory),
            shadow: Chain::new(&runtime.memory),
            links: Vec::new(),
            is_adrift: false,
            is_presumed: false,
            has_holes: false,
        }
    }

    /// Treats all text so far as lost.
    pub fn forget(&mut self) {
        *self = Self { is_adrift: true, ..Self::new(self.runtime) };
    }

    /// Begins a segment, whose `start` may be lost.
    pub fn begin_segment(
        &mut self,
        start: Option<&Start>,
        open_base_files: OpenBaseFiles,
    ) -> Result<()> {
        let link = start.and_then(|start| start.continues);
        if let Some(parent) = self.links.iter().rposition(|&check| Some(check) == link) {
            self.links.truncate(parent + 1);
            self.chain.keep(parent + 1);
            self.shadow.keep(parent + 1);
            // Format 2 can make up for a parent whose last frames are lost.
            self.is_adrift |= start.is_some_and(|start| start.version == Version::Two);
        } else if let Some(start) = start.filter(|_| link.is_none()) {
            *self = Self::new(self.runtime);
            if !start.base_files.is_empty() {
                self.chain = open_base_files(&start.base_files, self.runtime)?;
                let lens = self.chain.text_lens();
                let counts = PerLane::from_fn(|lane| self.chain.anchors[lane].len());
                pad(&mut self.shadow, lens, counts, KNOWN, |_| KNOWN.into())?;
            }
        } else {
            self.is_adrift = true;
            self.is_presumed = true;
        }
        Ok(())
    }

    /// Notes that a segment ends here, and that its last check is `check`.
    pub fn end_segment(&mut self, check: u64) {
        self.links.push(check);
        self.chain.end_segment(check);
        self.shadow.end_segment(check);
    }

    /// Fills the texts with holes up to `position`, where the next frame says that it starts. The
    /// anchors that the holes must hold are taken off `spare_anchors`, which bounds their memory.
    pub fn move_to(&mut self, position: &FramePosition, spare_anchors: &mut usize) -> Result<()> {
        let FramePosition { text_lens, anchor_counts, .. } = *position;
        let is_ahead = |lane| {
            self.chain.texts[lane].len() <= text_lens[lane]
                && self.chain.anchors[lane].len() <= anchor_counts[lane]
        };
        let keeps_texts = Lane::ALL.into_iter().all(is_ahead) && text_lens != PerLane::default();
        let kept = |lane| if keeps_texts { self.chain.anchors[lane].len() } else { 0 };
        let lost_anchors: usize =
            Lane::ALL.map(|lane| anchor_counts[lane] - kept(lane)).iter().sum();
        ensure(lost_anchors <= *spare_anchors, "too many records are lost")?;
        *spare_anchors -= lost_anchors;
        if !keeps_texts {
            self.forget();
        }
        self.has_holes |= text_lens != self.chain.text_lens();
        // Any place in the hole keeps the lost anchors in order.
        pad(&mut self.chain, text_lens, anchor_counts, LOST, |lane| text_lens[lane])?;
        pad(&mut self.shadow, text_lens, anchor_counts, LOST, |_| LOST.into())?;
        self.is_adrift = false;
        Ok(())
    }

    /// Appends the texts of a frame. If it `is_torn`, holes stand for the literals that it lacks,
    /// and for all text behind its last token.
    pub fn extend(&mut self, frame: Unpacked, is_torn: bool) -> Result<()> {
        for (lane, part) in Lane::ALL.into_iter().zip(frame.0) {
            let start = self.chain.texts[lane].len();
            let text = start..start + part.text_len;
            let anchors = &mut self.chain.anchors[lane];
            part.anchors.iter().try_for_each(|anchor| anchors.push(start + anchor))?;
            let anchor_marks = &mut self.shadow.anchors[lane];
            anchor_marks.grow(part.anchors.len())?;

            let tokens = &part.list.tokens;
            let phrases = phrases_despite_losses(tokens, text.clone(), anchors, anchor_marks)?;
            let mut target = HoledText {
                text: &mut self.chain.texts[lane],
                shadow: &mut self.shadow.texts[lane],
                tokens: tokens.iter(),
                is_torn,
                has_holes: &mut self.has_holes,
            };
            replay(&mut target, text, phrases, &part.list.substitutions, &part.literals)?;
        }
        Ok(())
    }
}

/// One lane's text and its shadow, while a frame is added to both.
struct HoledText<'a> {
    text: &'a mut Text,
    shadow: &'a mut Text,
    /// The tokens of the phrases that are still to come. Only its token tells a true run of the
    /// byte [`LOST`] from a phrase whose source is lost.
    tokens: std::slice::Iter<'a, Token>,
    /// Whether the end of the frame is lost, so that literals may be missing.
    is_torn: bool,
    /// Is set when the frame adds a hole.
    has_holes: &'a mut bool,
}

impl Target for HoledText<'_> {
    fn add_literals(&mut self, literals: &[u8]) -> Result<()> {
        if literals.is_empty() {
            return Ok(());
        }
        self.text.push_bytes(literals)?;
        self.shadow.push_phrase(Source::Fill(KNOWN), literals.len())
    }

    fn add_phrase(
        &mut self,
        source: Source,
        place: Range<usize>,
        substitutions: &[Substitution],
    ) -> Result<()> {
        let phrase = Phrase { start: self.text.len(), len: place.len(), source };
        let frame_start = phrase.start - place.start;
        // What a substitution makes of a lost byte is lost too.
        let substitutions = if source == LOST_SOURCE { &[] } else { substitutions };
        ensure(substitution::suit(substitutions, &phrase, frame_start), MISPLACED_SUBSTITUTION)?;
        self.text.push_changed(source, place, substitutions)?;

        let token = self.tokens.next().expect("each phrase was made from a token");
        let is_run = token.kind == TokenKind::Fill;
        *self.has_holes |= !is_run && source == LOST_SOURCE;
        self.shadow.push_phrase(if is_run { Source::Fill(KNOWN) } else { source }, phrase.len)
    }

    fn add_hole(&mut self, len: usize) -> Result<()> {
        ensure(self.is_torn, WRONG_LITERAL_COUNT)?;
        *self.has_holes = true;
        self.text.push_phrase(LOST_SOURCE, len)?;
        self.shadow.push_phrase(LOST_SOURCE, len)
    }
}

/// The phrases of the frame that holds `text`. A token whose source cannot be worked out is no
/// error here: its phrase gets [`LOST_SOURCE`].
fn phrases_despite_losses(
    tokens: &[Token],
    text: Range<usize>,
    anchors: &[usize],
    anchor_marks: &[usize],
) -> Result<Vec<Phrase>> {
    let mut sources = KnownSources::new(text.start, anchors);
    let mut phrases = Vec::with_capacity(tokens.len());
    let mut end = text.start;
    for token in tokens {
        let room = (text.end - end) as u64;
        ensure(token.gap.saturating_add(token.len) <= room, "a phrase leaves its frame")?;
        let start = end + token.gap as usize;
        sources.move_to(start);
        let token = without_lost_anchors(token, start, anchors, anchor_marks);
        let source = sources.resolve_or(&token, start, LOST_SOURCE);
        let phrase = Phrase { start, len: token.len as usize, source };
        ensure(phrase.is_sound(), "a phrase has no valid source")?;
        end = phrase.end();
        phrases.push(phrase);
    }
    Ok(phrases)
}

/// Lengthens the texts of `chain` to `lens` with a run of `byte`, and its lists of anchors to
/// `counts` with the value that `anchor` gives.
fn pad(
    chain: &mut Chain,
    lens: PerLane<usize>,
    counts: PerLane<usize>,
    byte: u8,
    anchor: impl Fn(Lane) -> usize,
) -> Result<()> {
    for lane in Lane::ALL {
        let missing_text = lens[lane] - chain.texts[lane].len();
        if missing_text > 0 {
            chain.texts[lane].push_phrase(Source::Fill(byte), missing_text)?;
        }
        let missing_anchors = counts[lane] - chain.anchors[lane].len();
        chain.anchors[lane].grow(missing_anchors)?.fill(anchor(lane));
    }
    Ok(())
}

/// Returns `token` as it is, unless its source depends on an anchor whose mark is [`LOST`]. In that
/// case the result names a record that cannot exist, so that no source is found for it.
fn without_lost_anchors(token: &Token, start: usize, anchors: &[usize], marks: &[usize]) -> Token {
    if token.kind != TokenKind::Record {
        return *token;
    }
    let current = anchors.partition_point(|&anchor| anchor <= start).checked_sub(1);
    let earlier = current.and_then(|current| current.checked_sub(token.value as usize));
    let is_lost =
        [current, earlier].into_iter().flatten().any(|anchor| marks[anchor] == LOST.into());
    Token { value: if is_lost { u64::MAX } else { token.value }, ..*token }
}
