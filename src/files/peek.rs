//! Looks at the start of an input that can be read only once.

use std::io::{self, Read};

use crate::support::error::Result;

/// What has been read of an input, and then the rest of it.
type Replayed<R> = io::Chain<io::Cursor<Vec<u8>>, R>;

/// What `look` makes of the start of `input`, and all of `input` again.
pub fn peek<R: Read, T, F>(input: R, look: F) -> Result<(T, Replayed<R>)>
where
    F: FnOnce(&mut dyn Read) -> Result<T>,
{
    let mut recorder = Recorder { input, seen: Vec::new(), failure: None };
    let found = look(&mut recorder);
    match recorder.failure {
        // `look` may have passed over it, and the input need not give it a second time.
        Some(failure) => Err(failure.into()),
        None => Ok((found?, io::Cursor::new(recorder.seen).chain(recorder.input))),
    }
}

/// Keeps what is read, and the first error.
struct Recorder<R> {
    input: R,
    seen: Vec<u8>,
    failure: Option<io::Error>,
}

impl<R: Read> Read for Recorder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.input.read(buffer) {
            Err(error) if error.kind() != io::ErrorKind::Interrupted => {
                let kind = error.kind();
                self.failure.get_or_insert(error);
                Err(kind.into())
            }
            read => read.inspect(|&len| self.seen.extend_from_slice(&buffer[..len])),
        }
    }
}
