//! The greedy parse of one block, over its factors and the sources of its probes.

use super::block::TextBlock;
use super::probes::{LEVELS, Probe, Probes};
use crate::lz77::longest::Longest;
use crate::lz77::position::Position;
use crate::text::lce;

/// A level is not asked once the match is this many times as long as its patterns.
const OUTGROWN: usize = 4;
/// Longer phrases are not absorbed, so that no stretch is compared again and again.
const MAX_ABSORBED: usize = 4096;

/// Replaces `phrases` with those of `block`. They may run on from a gap into any factors.
pub fn parse<P: Position>(
    text: &[u8],
    block: &TextBlock,
    probes: &Probes<P>,
    phrases: &mut Vec<Longest>,
) {
    let text = &text[..block.range.end];
    let mut factors = block.factors;
    let mut cursors = [0; LEVELS.len()];
    let mut start = block.range.start;
    phrases.clear();
    while start < text.len() {
        let mut best = Longest::at(start);
        factors = &factors[factors.iter().take_while(|factor| factor.end() <= start).count()..];
        // The next factor's source may match from here on already.
        for factor in factors.iter().take(2) {
            best.offer_aligned(text, factor.start, factor.source);
        }
        for ((level, probes), cursor) in LEVELS.iter().zip(&probes.levels).zip(&mut cursors).rev() {
            if best.len >= OUTGROWN * (level.len + level.spacing) {
                break;
            }
            *cursor = seek(probes, *cursor, start);
            // Where not every position has a probe, the anchors on both sides are tried.
            let near = if level.spacing == 1 {
                *cursor..*cursor + 1
            } else {
                cursor.saturating_sub(1)..*cursor + 2
            };
            for probe in &probes[near.start..near.end.min(probes.len())] {
                best.offer_aligned(text, probe.position.get(), probe.value.get());
            }
        }
        start = best.end();
        absorb(text, phrases, &mut best);
        phrases.push(best);
    }
}

/// The number of the first probe at or after `position`, searching on from `from`.
#[inline]
fn seek<P: Position>(probes: &[Probe<P>], from: usize, position: usize) -> usize {
    let ahead = &probes[from..];
    let Some(first) = ahead.first() else { return from };
    // Positions rise by at least one, and in a gap of a level without anchors by just that.
    let most = position.saturating_sub(first.position.get());
    if ahead.get(most).is_some_and(|probe| probe.position.get() == position) {
        return from + most;
    }
    from + ahead.iter().take_while(|probe| probe.position.get() < position).count()
}

/// Extends `next` to the left over the last phrases, as far as it covers them whole.
fn absorb(text: &[u8], phrases: &mut Vec<Longest>, next: &mut Longest) {
    while let Some(last) = phrases.last().filter(|last| next.len > 0 && last.len <= MAX_ABSORBED) {
        let bytes = &text[last.start..next.start];
        let len = bytes.len();
        if lce::backward(&text[..next.source], bytes) < len {
            return;
        }
        *next = Longest { start: last.start, len: next.len + len, source: next.source - len };
        phrases.pop();
    }
}
