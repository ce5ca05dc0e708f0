//! Compression as a `Write`, decompression as a `Read`, and the ways between a stream and a file.

use std::io::{self, BufRead, Read, Write};

use ssszip::{Compressor, Decompressor, Error, Options, Result, Summary};

use super::Folder;
use crate::FASTA;

#[test]
fn a_compressor_writes_what_compress_returns() -> Result<()> {
    let options = Options::new();
    let mut compressor: Compressor<Vec<u8>> = Compressor::new(Vec::new(), &options)?;
    FASTA.chunks(5).try_for_each(|piece| compressor.write_all(piece))?;
    let len_so_far = Vec::len(compressor.get_ref());
    assert_eq!(Vec::len(compressor.get_mut()), len_so_far);
    let archive: Vec<u8> = compressor.finish()?;
    assert_eq!(archive, ssszip::compress(FASTA, &options)?);
    Ok(())
}

#[test]
fn an_unfinished_archive_is_truncated_but_has_what_was_flushed() -> Result<()> {
    let options = Options::new();
    let mut archive = Vec::new();
    // A borrowed writer that is not `Send` will do.
    let mut compressor = Compressor::new(&mut archive as &mut dyn Write, &options)?;
    compressor.write_all(FASTA)?;
    compressor.flush()?;
    drop(compressor);

    let mut content = Vec::new();
    let failure = ssszip::decompress_stream(&archive[..], &mut content, &options);
    assert!(matches!(failure, Err(Error::Truncated { .. })));
    assert_eq!(content, FASTA);
    Ok(())
}

#[test]
fn a_decompressor_reads_bytes_and_lines() -> Result<()> {
    let options = Options::new();
    let archive = ssszip::compress(FASTA, &options)?;
    let mut decompressor: Decompressor<&[u8]> = Decompressor::new(&archive[..], &options)?;
    assert_eq!(*decompressor.get_ref(), archive);
    assert_eq!(*decompressor.get_mut(), archive);
    let mut text = String::new();
    decompressor.read_line(&mut text)?;
    assert_eq!(text, ">one first\n");
    decompressor.read_to_string(&mut text)?;
    assert_eq!(text.as_bytes(), FASTA);
    let rest: &[u8] = decompressor.into_inner();
    assert!(rest.is_empty());
    Ok(())
}

#[test]
fn the_error_of_a_decompressor_holds_that_of_the_library() -> Result<()> {
    let archive = ssszip::compress(FASTA, &Options::new())?;
    // A borrowed reader that is not `Send` will do.
    let cut: &mut dyn Read = &mut &archive[..archive.len() - 1];
    let mut decompressor = Decompressor::new(cut, &Options::new())?;
    let error = io::copy(&mut decompressor, &mut io::sink()).unwrap_err();
    assert!(matches!(error.downcast::<Error>(), Ok(Error::Truncated { .. })));
    Ok(())
}

#[test]
fn from_a_stream_to_a_file_and_back() -> Result<()> {
    let folder = Folder::new();
    let archive = folder.path("a.sssz");
    let input: &mut dyn Read = &mut &*FASTA;
    let written: Summary = ssszip::compress_to_file(input, &archive, &Options::new().verify(true))?;
    assert_eq!([written.content_len, written.archive_len], [36, archive.metadata()?.len()]);

    let mut content = Vec::new();
    let output: &mut dyn Write = &mut content;
    let read: Summary = ssszip::decompress_from_file(archive.as_path(), output, &Options::new())?;
    assert_eq!(read, written);
    assert_eq!(content, FASTA);
    Ok(())
}
