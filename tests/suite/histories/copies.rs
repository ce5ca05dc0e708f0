//! From damaged copies of several ages, `repair` gives the newest archive or a clear refusal.

use std::fs;

use super::history::{ARCHIVE, GROWING, History, REWRITING};
use super::seeds;
use crate::common::data::random_bytes;

const STEPS: usize = 4;
const TRIALS: usize = 10;
/// A burst leaves this much of the newest segment, which includes its end block. A copy that shows
/// no trace of that segment is no different from an older one.
const TRACE_LEN: usize = 48;

/// The archive after one step of its history.
struct State {
    bytes: Vec<u8>,
    /// Where its last segment ends, and its parity starts.
    segments_end: usize,
    segments: u64,
    /// How often it has been written anew. States of different eras have no bytes in common.
    era: usize,
}

impl State {
    fn of(history: &History, era: usize) -> Self {
        let bytes = history.folder.read(ARCHIVE);
        let info = ssszip::info(&bytes[..], &history.options()).unwrap();
        Self { segments_end: segments_end(&bytes), bytes, segments: info.members, era }
    }
}

/// Where the last end block of a sound archive ends, found by the lengths of its blocks.
fn segments_end(archive: &[u8]) -> usize {
    const END: u8 = 4;
    const COMMIT_AREA_LEN: usize = 35;
    let block_end = |start: usize| {
        let digits = archive[start + 1..].iter().position(|&byte| byte < 0x80).unwrap() + 1;
        let bytes = archive[start + 1..][..digits].iter();
        start + 1 + digits + bytes.rfold(0, |len, &byte| len << 7 | usize::from(byte & 0x7f)) + 8
    };
    let (mut offset, mut end) = (0, 0);
    while let Some(&first) = archive.get(offset) {
        offset = match first {
            0x89 => block_end(offset + 4) + COMMIT_AREA_LEN,
            0xa6 => block_end(offset + 4),
            _ => block_end(offset),
        };
        end = if first == END { offset } else { end };
    }
    end
}

#[test]
fn repair_gives_the_newest_archive_or_refuses() {
    let steps = [&GROWING[..], &GROWING, &REWRITING].concat();
    let (mut mended, mut refused) = (0, 0);
    for seed in seeds(12) {
        let mut history = History::new(seed);
        let mut states = vec![State::of(&history, 0)];
        for _ in 0..STEPS {
            let step = history.one_of(&steps);
            history.take(step);
            let era = states[states.len() - 1].era + usize::from(REWRITING.contains(&step));
            states.push(State::of(&history, era));
        }
        for _ in 0..TRIALS {
            *if try_copies(&mut history, &states) { &mut mended } else { &mut refused } += 1;
        }
    }
    println!("{mended} mended, {refused} refused");
    assert!(mended > refused / 4, "a repair that always refuses must not pass");
}

/// Repairs a copy of one state together with some of earlier ones. Returns whether that worked.
fn try_copies(history: &mut History, states: &[State]) -> bool {
    let newest = history.below(states.len());
    let others = history.below(3);
    let ages: Vec<_> =
        [newest].into_iter().chain((0..others).map(|_| history.below(newest + 1))).collect();
    history.note(format!("copies of the states {ages:?}"));
    let mut copies: Vec<_> = ages.iter().map(|&age| damaged(history, &states[age])).collect();
    let wanted = &states[newest];
    let is_one_era = ages.iter().all(|&age| states[age].era == wanted.era);

    let alone = repaired(history, &copies[..1]);
    let outcome = repaired(history, &copies);
    copies.reverse();
    assert!(repaired(history, &copies) == outcome, "the order of the copies matters");
    for result in alone.iter().chain(&outcome) {
        // Nothing says which of two parities of the same segments is the later one.
        let is_newest = |state: &State| state.bytes == *result && state.segments == wanted.segments;
        let mut of_era =
            states.iter().filter(|state| state.era == wanted.era || state.bytes == wanted.bytes);
        assert!(of_era.any(is_newest), "the result is not the newest archive");
    }
    assert!(
        outcome.is_some() || alone.is_none() || !is_one_era,
        "a further copy spoils the repair"
    );
    outcome.is_some()
}

fn damaged(history: &mut History, state: &State) -> Vec<u8> {
    let mut bytes = state.bytes.clone();
    for _ in 0..history.below(3) {
        let anywhere = history.below(bytes.len());
        let start = history.one_of(&[0, 20, anywhere, anywhere, anywhere]).min(bytes.len() - 1);
        let end = bytes.len().min(start + history.one_of(&[3, 40, 300, 4096]));
        let kind = history.one_of(&["bit", "zeros", "noise", "cut"]);
        history.note(format!("  {kind} at {start}..{end} of {}", bytes.len()));
        match kind {
            "bit" => bytes[start] ^= 1 << history.below(8),
            "zeros" => bytes[start..end].fill(0),
            "noise" => {
                bytes[start..end].copy_from_slice(&random_bytes(end - start, 256, start as u64))
            }
            _ => bytes.truncate(start.max(state.segments_end)),
        }
    }
    let trace = state.segments_end - TRACE_LEN..state.segments_end;
    bytes[trace.clone()].copy_from_slice(&state.bytes[trace]);
    history.note("  and that is the copy".into());
    bytes
}

/// The archive that `copies` give, or `None` after a refusal that has written nothing.
fn repaired(history: &History, copies: &[Vec<u8>]) -> Option<Vec<u8>> {
    let folder = tempfile::tempdir().unwrap();
    let paths: Vec<_> =
        (0..copies.len()).map(|number| folder.path().join(number.to_string())).collect();
    paths.iter().zip(copies).for_each(|(path, copy)| fs::write(path, copy).unwrap());
    let output = folder.path().join("mended");
    let options = history.with_base_file(true);
    match ssszip::repair(&paths, &output, &options) {
        Ok(_) => Some(fs::read(output).unwrap()),
        Err(error) => {
            assert!(error.to_string().contains("cannot be mended") && !output.exists(), "{error}");
            None
        }
    }
}
