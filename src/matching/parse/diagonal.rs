//! How far the text agrees with a source.

use crate::support::prefetch::{LINE, prefetch_lines};
use crate::text::lce;
use crate::text::phrase::Source;
use crate::text::strand::{complement, reverse_complement};

/// The length of the match with `source` from `start` on, within `text`.
#[inline]
pub fn ahead(text: &[u8], source: Source, start: usize) -> usize {
    let rest = &text[start..];
    match source {
        Source::Forward { distance } if (1..=start).contains(&distance) => {
            lce::forward(&text[start - distance..], rest)
        }
        Source::Reverse { mirror } if (start..=2 * start).contains(&mirror) => {
            let pairs = text[..mirror - start].iter().rev().zip(rest);
            pairs.take_while(|&(&base, &byte)| complement(base) == byte).count()
        }
        Source::Fill(byte) if rest.first() == Some(&byte) => 1 + lce::forward(rest, &rest[1..]),
        _ => 0,
    }
}

/// Starts to load what [`ahead`] will compare first.
#[inline]
pub fn prepare(text: &[u8], source: Source, start: usize) {
    match source {
        Source::Forward { distance } => prefetch_lines(text, start.wrapping_sub(distance + 8), 2),
        Source::Reverse { mirror } => prefetch_lines(text, mirror.wrapping_sub(start + LINE), 2),
        Source::Fill(_) => {}
    }
}

/// How far back to `floor` a match with `source` reaches that holds at `start`.
#[inline]
pub fn behind(text: &[u8], source: Source, floor: usize, start: usize) -> usize {
    let before = &text[floor.min(start)..start];
    match source {
        Source::Forward { distance } => lce::backward(&text[..start - distance], before),
        Source::Reverse { mirror } => {
            // The source and the phrase grow towards each other, and may not cross.
            let pairs = text[mirror - start..mirror / 2].iter().zip(before.iter().rev());
            pairs.take_while(|&(&base, &byte)| complement(base) == byte).count()
        }
        Source::Fill(_) => lce::backward(before, &text[..=start]),
    }
}

/// The diagonal nearest to `source`, within `reach`, on which the eight bytes at `start` match.
pub fn nearby(text: &[u8], source: Source, start: usize, reach: usize) -> Option<Source> {
    let mut word = *text.get(start..)?.first_chunk::<8>()?;
    let (aligned, direction) = match source {
        Source::Forward { distance } => (start.checked_sub(distance)?, -1),
        Source::Reverse { mirror } => {
            reverse_complement(&mut word);
            (mirror.checked_sub(start + word.len())?, 1)
        }
        Source::Fill(_) => return None,
    };
    let first = aligned.saturating_sub(reach);
    let window = text.get(first..start.min(aligned + reach + word.len()))?;
    let hits = (first..).zip(window.windows(word.len())).filter(|(_, bytes)| **bytes == word);
    let offsets = hits.map(|(at, _)| at as i64 - aligned as i64);
    source.shifted(direction * offsets.min_by_key(|offset| offset.abs())?)
}
