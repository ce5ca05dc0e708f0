//! Paths in which `-` stands for standard input or output.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Read, Seek, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustix::fs::Mode;
use ssszip::__program::{SparseFile, check_as_named, is_url, stream_url, write_as_named};
use ssszip::{Archive, Error, Options, Result};

/// What a pipe holds by default.
const BUFFER_LEN: usize = 64 << 10;
pub const NOT_TO_A_TERMINAL: &str =
    "compressed data is not written to a terminal without -f (try --help)";
const STDIN_NAME: &str = "standard input";

pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The paths, or `-` if there are none.
pub fn or_standard(paths: &[PathBuf]) -> Vec<&Path> {
    if paths.is_empty() {
        vec![Path::new("-")]
    } else {
        paths.iter().map(PathBuf::as_path).collect()
    }
}

pub fn input_name(path: &Path) -> &Path {
    if is_standard(path) { Path::new(STDIN_NAME) } else { path }
}

pub fn read<T>(path: &Path, read: impl FnOnce(&mut dyn Read) -> Result<T>) -> Result<T> {
    if is_standard(path) {
        read(&mut io::stdin().lock()).map_err(|error| error.in_file(STDIN_NAME))
    } else {
        ssszip::__program::read_file(path, read)
    }
}

/// Like [`read`], but takes a URL, does not wait for an archive to be typed, and lets it be
/// appended to.
pub fn read_archive<T>(
    path: &Path,
    options: &Options,
    read: impl FnOnce(&mut dyn Read) -> Result<T>,
) -> Result<T> {
    if is_standard(path) && io::stdin().is_terminal() {
        return Err(Error::Invalid(
            "compressed data is not read from a terminal (try --help)".into(),
        ));
    }
    if is_standard(path) || path.is_dir() {
        return self::read(path, read);
    }
    if is_url(path) {
        return read(&mut stream_url(path, options)?).map_err(|error| error.in_file(path));
    }
    let opened = File::open(path).map_err(Error::from);
    opened.and_then(|mut file| read(&mut file)).map_err(|error| error.in_file(path))
}

pub fn write<T>(
    path: &Path,
    options: &Options,
    write: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    if is_standard(path) {
        to_stdout(write)
    } else {
        ssszip::__program::write_file(path, options, write)
    }
}

/// Like [`write`], for plain content. It is packed if `path` ends in `.gz`, and refused if `path`
/// has the suffix of another packing.
pub fn write_plain<T>(
    path: &Path,
    options: &Options,
    write: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    self::write(path, options, |output| write_as_named(path, output, write))
}

/// Fails if `output` has the suffix of a packing that the content of the file `archive` lacks. A
/// restored file is never packed, since it takes the archive's place.
///
/// Returns false if the content cannot be seen beforehand, as that of a pipe or of another tool's
/// format cannot. It must then go through [`write_plain`].
pub fn check_restored_as_named(archive: &Path, output: &Path, options: &Options) -> Result<bool> {
    /// Longer than any magic number.
    const HEAD: std::ops::Range<u64> = 0..16;
    // Empty content is never packed, so it passes only if the name promises nothing.
    if is_standard(archive) || check_as_named(output, b"").is_ok() {
        return Ok(true);
    }
    let mut head = Vec::new();
    let opened = Archive::open(archive, &options.clone().observer(|_| {}).remove_source(false));
    match opened.and_then(|opened| opened.write_ranges(&[HEAD], &mut head)) {
        Ok(()) => check_as_named(output, &head).map(|()| true),
        Err(_) => Ok(false),
    }
}

pub fn to_stdout<T>(write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let file = SparseFile::new(duplicate(io::stdout())?);
    let mut output = BufWriter::with_capacity(BUFFER_LEN, StandardOutput(file));
    let result = write(&mut output);
    // Also after a failure, since what came before it is sound.
    let flushed = output.flush();
    result.and_then(|result| Ok(flushed.map(|()| result)?))
}

/// Fails if `input` and `output` are the same regular file.
pub fn check_apart(input: &Path, output: &Path) -> Result<()> {
    let identity = |path: &Path, standard: io::Result<File>| {
        let metadata = if is_standard(path) {
            standard.and_then(|file| file.metadata())
        } else {
            path.metadata()
        };
        metadata
            .ok()
            .filter(|metadata| metadata.is_file())
            .map(|metadata| (metadata.dev(), metadata.ino()))
    };
    let source = identity(input, duplicate(io::stdin()));
    if source.is_some() && source == identity(output, duplicate(io::stdout())) {
        return Err(Error::Invalid("the output is the input".into()).in_file(input_name(input)));
    }
    Ok(())
}

/// `options` with spills beside the file `output`, unless `temp_dir` names another place.
pub fn spill_beside(options: Options, output: &Path, temp_dir: Option<&Path>) -> Options {
    let is_file = !is_standard(output)
        && output.metadata().map_or(true, |found| found.is_file())
        && !output.starts_with("/dev/fd");
    match output.parent().filter(|_| is_file && temp_dir.is_none()) {
        Some(folder) => options.temp_dir(Path::new(".").join(folder)),
        None => options,
    }
}

/// If standard input is a file, and not a public one, makes all later outputs private.
pub fn stay_as_private_as_standard_input() {
    let metadata = duplicate(io::stdin()).and_then(|file| file.metadata());
    let Some(file) = metadata.ok().filter(|file| file.is_file()) else { return };
    let readers = Mode::from_raw_mode(file.mode() as _);
    let mut mask = rustix::process::umask(Mode::RWXG | Mode::RWXO);
    // The new file may belong to another group, so only a public one is followed.
    if !readers.contains(Mode::RGRP | Mode::ROTH) {
        mask |= Mode::RWXG | Mode::RWXO;
    }
    rustix::process::umask(mask);
}

/// If standard input is an archive in a regular file, fails unless its base files are given.
pub fn check_base_files_of_standard_input(options: &Options) -> Result<()> {
    let position = duplicate(io::stdin()).and_then(|mut file| file.stream_position());
    if position.is_ok_and(|position| position == 0) {
        ssszip::__program::check_base_files(Path::new("/dev/stdin"), options)?;
    }
    Ok(())
}

fn duplicate(stream: impl AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

/// Standard output without line buffering, and with its name in errors.
struct StandardOutput(SparseFile);

impl Write for StandardOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map_err(in_standard_output)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().map_err(in_standard_output)
    }
}

fn in_standard_output(error: io::Error) -> io::Error {
    io::Error::new(error.kind(), Error::from(error).in_file("standard output"))
}

/// Prints a result on standard output, or on standard error if `output` has taken that.
pub fn print_beside(output: &Path, line: &str) -> Result<()> {
    if is_standard(output) || output == Path::new("/dev/stdout") {
        Ok(writeln!(io::stderr(), "{line}")?)
    } else {
        to_stdout(|out| Ok(writeln!(out, "{line}")?))
    }
}
