//! Any bytes as an archive. What decodes must also be what `info` describes.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let archive = [b"\x89SSZ", data].concat();
    let info = ssszip::info(&archive[..], &ssszip_fuzz::options());
    if let (content, Ok(())) = ssszip_fuzz::decode(&archive) {
        assert_eq!(info.unwrap().content_len, content.len() as u64);
    }
});
