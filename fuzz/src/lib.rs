//! What the fuzz targets share. They use the public API alone.

#[path = "../../tests/suite/common/forge.rs"]
pub mod forge;
pub mod format2;

use std::io::{Cursor, sink};

use ssszip::{Archive, Error, Options};

/// Keeps each trial short.
pub const MAX_OUTPUT: u64 = 1 << 17;

pub fn options() -> Options {
    Options::new().threads(1).memory(1 << 30).max_output(MAX_OUTPUT)
}

/// Decodes `archive`, checks that the limit holds, and returns what was written.
pub fn decode(archive: &[u8]) -> (Vec<u8>, ssszip::Result<()>) {
    let mut content = Vec::new();
    let result = ssszip::decompress_stream(archive, &mut content, &options());
    assert!(content.len() as u64 <= MAX_OUTPUT);
    (content, result.map(drop))
}

/// Decodes an `archive` that states `len` bytes of content. Random access must agree with that.
pub fn read_both_ways(archive: Vec<u8>, len: u64) {
    let (content, _) = decode(&archive);
    let Ok(mut reader) = Archive::from_reader(Cursor::new(archive), "a.sssz", &options()) else {
        return;
    };
    if len <= MAX_OUTPUT {
        let name = reader.records().ok().and_then(|records| Some(records.last()?.name.clone()));
        let _ = reader.write_region(&name.unwrap_or_default(), None, sink());
    }
    if len > 0 && content.len() as u64 == len {
        // A short range is read by following its phrases.
        let offset = content.len() * 7 / 8;
        let mut range = Vec::new();
        match reader.write_range(offset as u64, len / 9, None, &mut range) {
            Ok(_) => assert_eq!(range, content[offset..][..content.len() / 9]),
            // Reading at random also rations its work.
            Err(error) => assert!(matches!(error, Error::OutputLimit(_)), "{error}"),
        }
    }
}

/// Runs one of `backends` behind sound checks. Three bytes of `data` choose it and the length.
pub fn decode_blob(backends: &[u8], data: &[u8]) {
    let &[choice, low, high, ref coded @ ..] = data else { return };
    // Most lengths are short, to be fast. The stripes of `bwt-strong` need 64 KiB.
    let long = if choice == u8::MAX { 1 << 16 } else { 0 };
    let len = 1 + usize::from(u16::from_le_bytes([low, high]) % 8192) + long;
    let blob = forge::blob(backends[usize::from(choice) % backends.len()], len, coded);
    let frame = forge::literal_frame(len, &blob);
    let (content, result) = decode(&forge::segment(&[(forge::FRAME, &frame)], len as u64, 0));
    assert!(content.is_empty() || content.len() == len);
    // The content's checksum is wrong, if nothing else is.
    assert!(matches!(result, Err(Error::Damaged { .. } | Error::Unsupported(_))));
}
