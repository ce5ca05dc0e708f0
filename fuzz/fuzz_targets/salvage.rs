//! Any damage to an archive of several segments, and any bytes at all. Salvage gives only true
//! records, and keeps within the limit on output. The same damage is also done beneath the checks of
//! a frame's parts, so that the decoding of a torn frame meets any bytes.
#![no_main]

use std::ops::Range;
use std::sync::LazyLock;

use ssszip_fuzz::{MAX_OUTPUT, forge, options};
use xxhash_rust::xxh3::xxh3_64_with_seed;

mod damage;

/// The records of each segment. The first frame ends with literals, the second with tokens, and the
/// others are too short for checks of parts.
const SEGMENTS: [Range<usize>; 4] = [0..1, 1..7, 7..8, 8..9];
const RECORDS: Range<usize> = 0..9;
const COMMIT_AREA_LEN: usize = 35;
/// The number of the stream `checks`, and its backend.
const CHECKS: [u8; 2] = [254, 0];

static CONTENT: LazyLock<Vec<u8>> = LazyLock::new(|| damage::records(RECORDS));
static ONE_FRAME: LazyLock<Vec<u8>> =
    LazyLock::new(|| ssszip::compress(&CONTENT, &options()).unwrap());

static ARCHIVE: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    let archive = folder.path().join("all");
    for (segment, records) in SEGMENTS.into_iter().enumerate() {
        let file = folder.path().join(segment.to_string());
        std::fs::write(&file, damage::records(records)).unwrap();
        match segment {
            0 => ssszip::create(&archive, [file], &options()).unwrap(),
            _ => ssszip::append(&archive, [file], &options()).unwrap(),
        };
    }
    std::fs::read(archive).unwrap()
});

fn salvaged(archive: &[u8]) -> Vec<u8> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, archive).unwrap();
    let mut content = Vec::new();
    ssszip::salvage_to_stream(&file, None, &mut content, &options()).ok();
    assert!(content.len() as u64 <= MAX_OUTPUT);
    content
}

/// An archive that is cut within its frame, whose streams have had `edits` and yet pass their check.
fn forged_torn_frame(edits: &[u8]) -> Vec<u8> {
    let start_end = 6 + usize::from(ONE_FRAME[5]) + 8;
    let (opening, frame) = ONE_FRAME.split_at(start_end + COMMIT_AREA_LEN);
    let seed = u64::from_le_bytes(*opening[..start_end].last_chunk().unwrap());
    // The block's kind and length take three bytes.
    let payload = &frame[3..];
    let is_checks = |head: &[u8]| head[..2] == CHECKS && head[2] == head[3];
    let (sizes, checks) = payload.split_at(payload.windows(4).position(is_checks).unwrap());
    let streams = damage::apply(&checks[4 + usize::from(checks[2])..], edits);

    // One check covers all but the last eighth of the stated length.
    let stated_len = (streams.len()..).find(|len| len - len / 8 == streams.len()).unwrap();
    let check = (xxh3_64_with_seed(&streams, seed) as u32).to_le_bytes();
    let head = [sizes, &CHECKS[..1], &forge::stored(&check)].concat();
    let len = forge::varbytes(&[(head.len() + stated_len) as u64]);
    [opening, &[forge::FRAME], &len, &head, &streams].concat()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut true_records = CONTENT.split(|&byte| byte == b'>');
    for record in salvaged(&damage::apply(&ARCHIVE, data)).split(|&byte| byte == b'>') {
        assert!(true_records.any(|known| known == record));
    }
    salvaged(&forged_torn_frame(data));
    salvaged(data);
});
