//! `list` and `get` on frames and an index behind sound checks, within bounds on time and memory.
#![no_main]

use std::io::{Cursor, sink};
use std::time::{Duration, Instant};

use ssszip::{Archive, Options, RegionWriter};
use ssszip_fuzz::MAX_OUTPUT;
use ssszip_fuzz::forge::{FRAME, INDEX, declared_len, segment};

const MEMORY: u64 = 64 << 20;
/// Many times what the slowest coder takes, instrumented, for the work that the limit allows.
const MAX_TIME: Duration = Duration::from_secs(60);
/// The bound, and room for the fuzzer's corpus and the sanitizer's quarantine.
const MAX_RESIDENT_KIB: u64 = (MEMORY >> 10) + (1 << 20);

fn read_all_ways(bytes: Vec<u8>) {
    let options = Options::new().threads(1).memory(MEMORY).max_output(MAX_OUTPUT);
    let Ok(archive) = Archive::from_reader(Cursor::new(bytes), "a.sssz", &options) else { return };
    let end = archive.content_len();
    let _ = archive.write_ranges(&[end.saturating_sub(999)..end, end / 2..end / 2 + 99], sink());
    let _ = archive.record(b"a", None);
    let _ = archive.find_files(&["*a?".into()]);
    let members = archive.tar_members().unwrap_or_default();
    let names: Vec<_> = members.iter().take(3).map(|member| member.name.clone()).collect();
    let _ = archive.write_files_gzip(Some(&names), sink());
    let Ok(records) = archive.iter_records() else { return };
    let mut writer = RegionWriter::new(&archive).full_header(true).from_each_file(true);
    for record in records.take(3) {
        let fetched = archive.fetch(&record, 2..record.len).unwrap_or_default();
        assert!(fetched.len() as u64 <= record.len.min(MAX_OUTPUT));
        let _ = writer.region(&record.name, true, sink());
    }
}

/// The most that the process has held, where the system tells.
fn peak_kib() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[index_len, first_len, ref rest @ ..] = data else { return };
    let started = Instant::now();
    let (index, frames) = rest.split_at(rest.len().min(index_len.into()));
    let (first, second) = frames.split_at(frames.len().min(first_len.into()));
    let blocks = [(FRAME, first), (FRAME, second), (INDEX, index)];
    let blocks: Vec<_> = blocks.into_iter().filter(|(_, payload)| !payload.is_empty()).collect();
    read_all_ways(segment(&blocks, declared_len(first).wrapping_add(declared_len(second)), 0));
    // The same bytes as content try the syntax of records and of tar, in today's format.
    read_all_ways(ssszip::compress(data, &Options::new().threads(1).level(1)).unwrap());
    assert!(started.elapsed() < MAX_TIME);
    assert!(peak_kib().is_none_or(|peak| peak < MAX_RESIDENT_KIB));
});
