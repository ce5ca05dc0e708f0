//! The `Write` and `Read` adapters, and cancellation.

use std::io::{self, BufRead, ErrorKind, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use ssszip::{Compressor, Decompressor, Error, Options, lz77};

use crate::common::data;

/// Several chunks and sections long.
fn content() -> Vec<u8> {
    data::fasta(100, 50_000, 1)
}

fn read_all(archive: impl Read, options: &Options) -> (Vec<u8>, io::Result<usize>) {
    let mut content = Vec::new();
    let outcome = Decompressor::new(archive, options).unwrap().read_to_end(&mut content);
    (content, outcome)
}

fn cause(error: io::Error) -> Error {
    error.downcast().unwrap()
}

#[test]
fn the_portions_do_not_change_the_archive() {
    let options = Options::new();
    for content in [Vec::new(), b"x".into(), content()] {
        let expected = ssszip::compress(&content, &options).unwrap();
        for portion in [61, 3 << 20] {
            let mut compressor = Compressor::new(Vec::new(), &options).unwrap();
            content.chunks(portion).for_each(|part| compressor.write_all(part).unwrap());
            assert!(compressor.finish().unwrap() == expected, "in portions of {portion}");
        }
    }
}

#[test]
fn a_flush_makes_the_content_readable_and_only_finish_makes_it_whole() {
    let content = content();
    let options = Options::new();
    let mut archive = Vec::new();
    let mut compressor = Compressor::new(&mut archive, &options).unwrap();
    for written in [0..0, 0..5, 5..1000, 1000..1000, 1000..content.len()] {
        compressor.write_all(&content[written.clone()]).unwrap();
        compressor.flush().unwrap();
        let (read, outcome) = read_all(&compressor.get_ref()[..], &options);
        assert!(read == content[..written.end], "{} of {}", read.len(), written.end);
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::UnexpectedEof);
    }
    compressor.finish().unwrap();
    assert!(ssszip::decompress(&archive, &options).unwrap() == content);
}

#[test]
fn a_dropped_compressor_leaves_a_truncated_archive() {
    let options = Options::new();
    for content in [Vec::new(), content()] {
        // After a whole archive too, as when adding to a file.
        for mut archive in [Vec::new(), ssszip::compress(b"earlier", &options).unwrap()] {
            Compressor::new(&mut archive, &options).unwrap().write_all(&content).unwrap();
            let outcome = ssszip::decompress(&archive, &options);
            assert!(matches!(outcome, Err(Error::Truncated { .. })));
        }
    }
}

/// Fails at every call while `is_failing`, and else takes or gives at most 100 bytes.
struct Moody<T> {
    inner: T,
    is_failing: bool,
}

impl<T: Write> Write for Moody<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_failing {
            return Err(ErrorKind::StorageFull.into());
        }
        self.inner.write(&bytes[..bytes.len().min(100)])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<T: Read> Read for Moody<T> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.is_failing ^= true;
        if self.is_failing {
            return Err(ErrorKind::WouldBlock.into());
        }
        self.inner.by_ref().take(100).read(out)
    }
}

#[test]
fn a_failed_write_is_final() {
    let output = Moody { inner: Vec::new(), is_failing: false };
    let mut compressor = Compressor::new(output, &Options::new()).unwrap();
    compressor.write_all(b"lost").unwrap();
    compressor.get_mut().is_failing = true;
    assert_eq!(compressor.flush().unwrap_err().kind(), ErrorKind::StorageFull);
    compressor.get_mut().is_failing = false;
    assert!(compressor.write_all(b"more").is_err());
    assert!(compressor.finish().is_err());
}

#[test]
fn a_failed_read_can_be_tried_again() {
    let content = content();
    let archive = ssszip::compress(&content, &Options::new()).unwrap().repeat(2);
    let input = Moody { inner: &archive[..], is_failing: false };
    let mut decompressor = Decompressor::new(input, &Options::new()).unwrap();
    let mut read = Vec::new();
    while let Err(error) = decompressor.read_to_end(&mut read) {
        assert_eq!(error.kind(), ErrorKind::WouldBlock);
    }
    assert!(read == content.repeat(2));
    assert_eq!(decompressor.fill_buf().unwrap(), b"");
    assert!(decompressor.into_inner().inner.is_empty());
}

#[test]
fn damage_never_looks_like_the_end() {
    let content = content();
    let options = Options::new();
    let mut archive = ssszip::compress(&content, &options).unwrap();
    let (_, limited) = read_all(&archive[..], &Options::new().max_output(10));
    assert!(matches!(cause(limited.unwrap_err()), Error::OutputLimit(10)));

    *archive.last_mut().unwrap() ^= 1;
    let mut decompressor = Decompressor::new(&archive[..], &options).unwrap();
    let mut read = Vec::new();
    let error = decompressor.read_to_end(&mut read).unwrap_err();
    assert!(matches!(cause(error), Error::Damaged { .. }));
    assert!(content.starts_with(&read));
    assert_eq!(decompressor.read(&mut [0]).unwrap_err().kind(), ErrorKind::InvalidData);
}

#[test]
fn a_parser_reads_through_it() {
    let archive = ssszip::compress(&content(), &Options::new()).unwrap();
    let content = Decompressor::new(&archive[..], &Options::new()).unwrap();
    let mut records = needletail::parse_fastx_reader(content).unwrap();
    for genome in data::genomes(100, 50_000, 1) {
        assert!(records.next().unwrap().unwrap().seq() == genome);
    }
    assert!(records.next().is_none());
}

#[test]
fn a_dropped_decompressor_ends_its_thread() {
    let archive = ssszip::compress(&content(), &Options::new()).unwrap();
    for len in [0, 1, 1 << 20] {
        // The channel closes once the last copy of the options is gone.
        let (held, released) = std::sync::mpsc::channel::<()>();
        let options = Options::new().observer(move |_| drop(held.clone()));
        let mut decompressor = Decompressor::new(&archive[..], &options).unwrap();
        decompressor.read_exact(&mut vec![0; len]).unwrap();
        drop((options, decompressor));
        assert!(released.recv().is_err());
    }
}

/// Sets the flag as soon as it is read or written.
struct Cancelling<T>(T, Arc<AtomicBool>);

impl<T: Read> Read for Cancelling<T> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.1.store(true, Ordering::Relaxed);
        self.0.read(out)
    }
}

impl<T: Write> Write for Cancelling<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.store(true, Ordering::Relaxed);
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn cancelling_stops_work_that_is_under_way() {
    let content = content();
    let archive = ssszip::compress(&content, &Options::new()).unwrap();
    let flag = Arc::new(AtomicBool::new(false));
    let options = Options::new().cancel_flag(Arc::clone(&flag));
    let was_cancelled = |error: Error| {
        assert!(matches!(error.without_file(), Error::Cancelled), "{error}");
        flag.store(false, Ordering::Relaxed);
    };

    let endless = Cancelling(io::repeat(7), Arc::clone(&flag));
    was_cancelled(ssszip::compress_stream(endless, io::sink(), &options).unwrap_err());

    let output = Cancelling(io::sink(), Arc::clone(&flag));
    was_cancelled(ssszip::decompress_stream(&archive[..], output, &options).unwrap_err());

    let (_, outcome) = read_all(Cancelling(&archive[..], Arc::clone(&flag)), &options);
    was_cancelled(cause(outcome.unwrap_err()));

    let mut compressor = Compressor::new(io::sink(), &options).unwrap();
    flag.store(true, Ordering::Relaxed);
    was_cancelled(cause(compressor.write_all(&content).unwrap_err()));

    let terabyte = [7u64, 0, 0, 1 << 40].map(u64::to_le_bytes).concat();
    let output = Cancelling(io::sink(), Arc::clone(&flag));
    was_cancelled(ssszip::expand(&terabyte[..], output, &options).unwrap_err());

    let options = lz77::Options::new().cancel_flag(Arc::clone(&flag));
    let cancel = |_| {
        flag.store(true, Ordering::Relaxed);
        Ok(())
    };
    was_cancelled(lz77::factorize(b"abc", &options, cancel).unwrap_err());
}

#[test]
fn the_adapters_can_change_threads() {
    fn check<T: Send + Sync>(_: T) {}
    check(Compressor::new(Vec::new(), &Options::new()).unwrap());
    check(Decompressor::new(io::empty(), &Options::new()).unwrap());
}
