use proptest::collection::vec;
use proptest::prelude::*;

use super::*;

/// The transform by its definition, with `None` in the holes.
fn naive_transform(text: &[u8], cuts: Cuts) -> (Vec<Option<u8>>, Vec<u32>) {
    let split = cuts.second_piece.map_or(text.len(), |chain| chain * cuts.stride);
    let mut rows = Vec::new();
    for piece in [0..split, split..text.len()].into_iter().take(cuts.pieces()) {
        for position in piece.start..=piece.end {
            let before = (position > piece.start).then(|| text[position - 1]);
            rows.push((&text[position..piece.end], position, before));
        }
    }
    rows.sort_by_key(|row| row.0);
    let row_of = |start| rows.iter().position(|row| row.1 == start && !row.0.is_empty());
    let starts = (0..text.len()).step_by(cuts.stride).map(|start| row_of(start).unwrap() as u32);
    (rows.iter().map(|row| row.2).collect(), starts.collect())
}

/// Texts with few or many different bytes, cut far finer than a real sort block.
fn texts_with_cuts() -> impl Strategy<Value = (Vec<u8>, Cuts)> {
    let texts = prop_oneof![Just(0), Just(1), Just(3), Just(255_u8)]
        .prop_flat_map(|top| vec(0..=top, 1..1000));
    (texts, 4..9_u32, any::<Option<usize>>()).prop_map(|(text, shift, split)| {
        let mut cuts = Cuts { len: text.len(), stride: 1_usize << shift, second_piece: None };
        let borders = cuts.chains() - 1;
        cuts.second_piece = split.filter(|_| borders > 0).map(|split| 1 + split % borders);
        (text, cuts)
    })
}

fn noise(len: usize, seed: u64) -> Vec<u8> {
    crate::support::test_texts::random_bytes(len, 256, seed)
}

/// Copies of one random sequence of bases, with a change in every 32.
fn genomes(len: usize) -> Vec<u8> {
    let (ancestor, changes) = (noise(5000, 1), noise(len, 2));
    let base = |(&base, change): (&u8, u8)| if change < 8 { change } else { base } % 4;
    ancestor.iter().cycle().zip(changes).map(|pair| b"ACGT"[usize::from(base(pair))]).collect()
}

fn round_trip(data: &[u8], strong: bool) -> Vec<u8> {
    let payload = encode(data, strong, &Memory::unlimited()).unwrap();
    let mut out = vec![0xaa; data.len()];
    decode(&payload, &mut out, strong, &Memory::unlimited()).unwrap();
    assert!(out == data);
    payload
}

/// Any payload gives some text, or is called damaged.
fn survive(payload: &[u8], len: usize, strong: bool) {
    let result = decode(payload, &mut vec![0; len], strong, &Memory::unlimited());
    assert!(matches!(result, Ok(()) | Err(crate::Error::Damaged { .. })));
}

proptest! {
    #[test]
    fn the_transform_equals_its_definition_and_inverts((text, cuts) in texts_with_cuts()) {
        let memory = Memory::unlimited();
        let transform = forward::transform(&text, cuts, &memory).unwrap();
        let mut column: Vec<_> = transform.column.iter().copied().map(Some).collect();
        cuts.holes(&transform.starts).for_each(|hole| column[hole] = None);
        prop_assert_eq!((column, transform.starts.clone()), naive_transform(&text, cuts));
        let mut out = vec![0; text.len()];
        inverse::restore(&transform, cuts, &mut out, &memory).unwrap();
        prop_assert_eq!(out, text);
    }

    #[test]
    fn stripes_restore_the_column((text, cuts) in texts_with_cuts()) {
        let (memory, mut payload) = (Memory::unlimited(), Vec::new());
        let mut transform = forward::transform(&text, cuts, &memory).unwrap();
        let column = transform.column.to_vec();
        stripes::encode(&mut transform, cuts, &mut payload, &memory).unwrap();
        transform.column.fill(0);
        stripes::decode(Cursor(&payload), &mut transform, cuts, &memory).unwrap();
        prop_assert_eq!(&transform.column[..], column);
    }

    #[test]
    fn runs_round_trip(runs in vec((any::<u8>(), 0..12_i32, 1..100usize), 0..60), strong: bool) {
        let run = |&(byte, shift, len): &(u8, i32, usize)| vec![byte; (len << shift) / 100 + 1];
        round_trip(&runs.iter().flat_map(run).collect::<Vec<_>>(), strong);
    }

    #[test]
    fn short_data_round_trips(data in vec(any::<u8>(), 0..400), strong: bool) {
        prop_assert!(round_trip(&data, strong).len() <= data.len() + 3);
    }

    #[test]
    fn garbage_is_survived(
        payload in vec(prop_oneof![0..3u8, Just(255), any::<u8>()], 0..300),
        len in prop_oneof![0..300usize, 0..200_000usize],
        strong: bool,
    ) {
        survive(&payload, len, strong);
    }

    #[test]
    fn any_column_inverts((text, cuts) in texts_with_cuts(), offset: u16) {
        let memory = Memory::unlimited();
        let mut column = memory.zeros(cuts.rows()).unwrap();
        column[..text.len()].copy_from_slice(&text);
        let row = |chain| ((usize::from(offset) + chain) % cuts.rows()) as u32;
        let transform = Transform { column, starts: (0..cuts.chains()).map(row).collect() };
        let mut out = vec![0; text.len()];
        inverse::restore(&transform, cuts, &mut out, &memory).unwrap();
        prop_assert!(out.iter().all(|byte| *byte == 0 || text.contains(byte)));
    }
}

#[test]
fn damaged_payloads_are_survived() {
    let data = genomes(70_000);
    for strong in [false, true] {
        let payload = round_trip(&data, strong);
        for place in (0..60).chain((60..payload.len()).step_by(500)) {
            survive(&payload[..place], data.len(), strong);
            for flip in [1, 0x80] {
                let mut damaged = payload.clone();
                damaged[place] ^= flip;
                survive(&damaged, data.len(), strong);
            }
        }
    }
}

#[test]
fn the_payload_does_not_depend_on_the_threads() {
    let data = [genomes(1_100_000), noise(100_000, 3)].concat();
    for strong in [false, true] {
        let payloads = [1, 2, 7].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| round_trip(&data, strong))
        });
        assert!(payloads.iter().all(|payload| *payload == payloads[0]));
    }
}

#[test]
fn hints_pay_on_similar_sequences() {
    let data = genomes(300_000);
    assert!(round_trip(&data, true).len() < round_trip(&data, false).len());
}

#[test]
fn extreme_blocks_cost_little() {
    // Around these lengths the second piece ends at the edge of a section of its counts.
    for len in [-66, -65, -1, 0, 1].map(|offset| (1_usize << 20).wrapping_add_signed(offset)) {
        for strong in [false, true] {
            assert!(round_trip(&vec![0; len], strong).len() < 100);
            assert!(round_trip(&noise(len, 4), strong).len() < len + 100);
        }
    }
    let twins = genomes(1 << 19).repeat(2);
    assert!(round_trip(&twins, false).len() < twins.len() / 8);
}
