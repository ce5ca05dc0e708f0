//! `locate` with any queries: on any content, where it must agree with a scan of the decoded
//! records, and on forged frames, where it must only end.
#![no_main]

use std::io::Cursor;
use std::ops::Range;

use ssszip::__program::read_queries;
use ssszip::{Archive, Format, Options, Query, Result, Search, Tolerance};
use ssszip_fuzz::forge::{FRAME, declared_len, segment};

/// The record's name, the query, the strand, the place and the differences.
type Row = (Vec<u8>, usize, bool, Range<u64>, u32);

fn open(bytes: Vec<u8>) -> Result<Archive> {
    Archive::from_reader(Cursor::new(bytes), "a.sssz", &ssszip_fuzz::options())
}

fn hits(archive: &Archive, search: &Search) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    archive.locate(search, None, |hit| {
        assert_eq!(hit.matched().len() as u64, hit.bases.end - hit.bases.start);
        let name = hit.record.name.clone();
        rows.push((name, hit.query, hit.is_reverse, hit.bases.clone(), hit.differences));
        Ok(())
    })?;
    Ok(rows)
}

fn compressed(content: &[u8], format: Format) -> Archive {
    let options = Options::new().threads(1).level(1).format(format);
    open(ssszip::compress(content, &options).unwrap()).unwrap()
}

/// The letters of all records.
fn letters_of(archive: &Archive) -> Result<Vec<(Vec<u8>, Vec<u8>)>> {
    let with_letters =
        |record: ssszip::Record| Ok((archive.fetch(&record, 0..record.len)?, record.name));
    archive.iter_records()?.map(with_letters).collect()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[choice, query_len, ref rest @ ..] = data else { return };
    let _ = read_queries(&mut &*rest, Query::new);
    let tolerance = match choice % 8 {
        count @ ..5 => Tolerance::Substitutions(count.into()),
        _ => Tolerance::Identity(f64::from(90 + choice / 8 % 11)),
    };
    // The query is a part of the content, so that most trials have hits.
    let letters = &rest[..rest.len().min(query_len.into())];
    let query = Query::new("q", letters).or_else(|_| Query::new("q", "ACGTTGCAAGGCTTAAC"));
    let Ok(search) = Search::new(query, tolerance) else { return };

    if let Ok(forged) = open(segment(&[(FRAME, rest)], declared_len(rest), 0)) {
        let _ = hits(&forged, &search);
    }
    let content = [b">a\n", rest].concat();
    let [split, raw] = [Format::Auto, Format::Raw].map(|format| compressed(&content, format));
    // The limit on the output may end either search.
    if let (Ok(from_store), Ok(from_bytes)) = (hits(&split, &search), hits(&raw, &search))
        && letters_of(&split).ok() == letters_of(&raw).ok()
    {
        assert_eq!(from_store, from_bytes);
    }
});
