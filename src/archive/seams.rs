//! Warns where files that are written in a row run into each other.
//!
//! If a text file lacks its last line end, the first line of the next continues its last: in FASTA,
//! two records become one. The bytes are passed on as they are.

use std::io::{self, Write};
use std::path::Path;

use crate::support::error::shown;
use crate::support::options::{Event, Options};

/// More warnings than this would only hide other messages.
const MAX_WARNINGS: usize = 20;

/// Passes on the contents of `files`, which are their names and lengths in the order of writing.
pub struct SeamWatch<'a, W, F> {
    output: W,
    files: F,
    options: &'a Options,
    name: &'a Path,
    /// The bytes of that file that are yet to come.
    left: u64,
    last_byte: Option<u8>,
    seams: usize,
}

impl<'a, W: Write, F: Iterator<Item = (&'a Path, u64)>> SeamWatch<'a, W, F> {
    pub fn new(output: W, files: F, options: &'a Options) -> Self {
        Self { output, files, options, name: Path::new(""), left: 0, last_byte: None, seams: 0 }
    }

    fn watch(&mut self, mut bytes: &[u8]) {
        while let Some(&first_byte) = bytes.first() {
            if self.left == 0 {
                let Some((next, len)) = self.files.find(|&(_, len)| len > 0) else { return };
                if self.last_byte.is_some_and(is_in_line) && is_in_line(first_byte) {
                    self.warn(next);
                }
                self.name = next;
                self.left = len;
            }
            let (of_file, rest) = bytes.split_at(self.left.min(bytes.len() as u64) as usize);
            self.left -= of_file.len() as u64;
            self.last_byte = of_file.last().copied();
            bytes = rest;
        }
    }

    fn warn(&mut self, next: &Path) {
        self.seams += 1;
        let notice = if self.seams <= MAX_WARNINGS {
            let (name, next) = (shown(self.name), shown(next));
            format!("{name} has no last line end, so the first line of {next} continues it")
        } else if self.seams == MAX_WARNINGS + 1 {
            "further files have no last line end".into()
        } else {
            return;
        };
        self.options.report(Event::Notice(&notice));
    }
}

/// Whether `byte` can stand within a line of text. 0xEF starts a byte-order mark.
fn is_in_line(byte: u8) -> bool {
    byte.is_ascii_graphic() || matches!(byte, b' ' | b'\t' | 0xef)
}

impl<'a, W: Write, F: Iterator<Item = (&'a Path, u64)>> Write for SeamWatch<'a, W, F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.output.write(bytes).inspect(|&len| self.watch(&bytes[..len]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
