//! Turns the decoder, which pulls input and pushes content, into something that can be asked.
//!
//! The decoder runs on a thread of its own, and there each read and each write becomes a
//! [`DecoderCall`] that waits for its answer. So the caller's reader never leaves the caller's
//! thread, and need be neither `Send` nor `'static`. Content is lent and not copied, because a copy
//! would take about as long as the decoding.
#![allow(unsafe_code)]

use std::io::{self, Read, Write};

use crossbeam_channel::{Receiver, Sender, bounded};

use crate::api::operations::decode_any;
use crate::support::error::Result;
use crate::support::runtime::Runtime;

/// What the decoder waits for. Dropping a call unanswered makes the decoder fail, and so end.
pub enum DecoderCall {
    /// More of the archive. No bytes mean its end.
    Input(Sender<Vec<u8>>),
    /// That this content be used up.
    Content(LentContent),
    /// Nothing: it has ended.
    Ended(Result<()>),
}

/// Bytes of the decoder's, which waits until this is dropped.
pub struct LentContent {
    bytes: *const [u8],
    /// Nothing is ever sent. The decoder waits for the channel to close.
    _loan: Sender<()>,
}

// SAFETY: the pointer stands for a `&[u8]`, which any thread may hold.
unsafe impl Send for LentContent {}
// SAFETY: the same.
unsafe impl Sync for LentContent {}

impl LentContent {
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: the pointer is the argument of a call of `Calls::write`, which neither returns
        // nor unwinds until `_loan` is dropped.
        unsafe { &*self.bytes }
    }
}

/// Starts to decode. The thread ends soon after the receiver is dropped.
pub fn start(runtime: Runtime) -> io::Result<Receiver<DecoderCall>> {
    let (sender, calls) = bounded(0);
    std::thread::Builder::new().name("ssszip decoder".into()).spawn(move || {
        let mut input = AskedInput { calls: Calls(&sender), buffer: io::Cursor::default() };
        let outcome = decode_any(&mut input, &mut Calls(&sender), &runtime);
        // If the caller has gone, nobody wants to know.
        let _ = sender.send(DecoderCall::Ended(outcome.map(drop)));
    })?;
    Ok(calls)
}

struct Calls<'a>(&'a Sender<DecoderCall>);

fn abandoned<Cause>(_: Cause) -> io::Error {
    io::ErrorKind::BrokenPipe.into()
}

impl Write for Calls<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (loan, returned) = bounded(0);
        // A call that cannot be sent is dropped here, and the pointer with it.
        self.0.send(DecoderCall::Content(LentContent { bytes, _loan: loan })).map_err(abandoned)?;
        let _ = returned.recv();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The archive, as the caller hands it over piece by piece.
struct AskedInput<'a> {
    calls: Calls<'a>,
    buffer: io::Cursor<Vec<u8>>,
}

impl Read for AskedInput<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.buffer.position() == self.buffer.get_ref().len() as u64 {
            let (reply, answer) = bounded(1);
            self.calls.0.send(DecoderCall::Input(reply)).map_err(abandoned)?;
            self.buffer = io::Cursor::new(answer.recv().map_err(abandoned)?);
        }
        self.buffer.read(out)
    }
}
