//! Layout, tokens and index behind their checksums. Random access must agree with decoding.
#![no_main]

use std::io::{Write, sink};

use ssszip_fuzz::forge::{FRAME, INDEX, declared_len, member};
use ssszip_fuzz::{MAX_OUTPUT, decode, options};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[index_len, ref rest @ ..] = data else { return };
    let (index, frame) = rest.split_at(rest.len().min(index_len.into()));
    let len = declared_len(frame);
    let records = [(FRAME, frame), (INDEX, index)];
    let archive = member(&records[..1 + usize::from(index_len > 0)], len, 0);
    let (content, _) = decode(&archive);

    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(&archive).unwrap();
    let Ok(mut reader) = ssszip::Archive::open(file.path(), &options()) else { return };
    if len <= MAX_OUTPUT {
        let name = reader.records().ok().and_then(|records| Some(records.last()?.name.clone()));
        let _ = reader.write_region(&name.unwrap_or_default(), None, sink());
    }
    if len > 0 && content.len() as u64 == len {
        // A short range is read by following its phrases.
        let (offset, mut range) = (content.len() * 7 / 8, Vec::new());
        reader.write_range(offset as u64, len / 9, None, &mut range).unwrap();
        assert_eq!(range, content[offset..][..content.len() / 9]);
    }
});
