//! Any damage to an archive of several members, and any bytes at all. Salvage gives only true
//! records, and keeps within the limit on output.
#![no_main]

use std::sync::LazyLock;

use ssszip_fuzz::{MAX_OUTPUT, options};

mod damage;

const MEMBERS: usize = 4;

static ARCHIVE: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    let archive = folder.path().join("all");
    for member in 0..MEMBERS {
        let file = folder.path().join(member.to_string());
        std::fs::write(&file, damage::records(2 * member..2 * member + 2)).unwrap();
        match member {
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

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let all = damage::records(0..2 * MEMBERS);
    let mut true_records = all.split(|&byte| byte == b'>');
    for record in salvaged(&damage::apply(&ARCHIVE, data)).split(|&byte| byte == b'>') {
        assert!(true_records.any(|known| known == record));
    }
    salvaged(data);
});
