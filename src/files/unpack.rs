//! Unpacks gzip, bgzip, xz, zstd and bzip2 as a stream.
//!
//! A packed file is a row of members, and the tools' own readers differ in what they allow between
//! and after them. Here each member is recognised and decoded on its own, so any mix is read, and
//! zeros from a tape or from `dd` are skipped. Anything else is an error: no byte is dropped in
//! silence. A member whose window would break the memory bound is refused before it is decoded.

use std::io::{self, Read};

use super::bgzip::{self, BlockDecoder, Unpackers};
use super::lookahead::Lookahead;
use super::signature::{Packing, Signature};
use crate::support::error::{Error, Result};
use crate::support::runtime::Runtime;

/// Enough for the longest header that is looked at: xz's of the stream and of its first block.
const HEADER_LEN: usize = 12 + 1024;
/// What liblzma takes beside its window.
const XZ_STATE_BYTES: u64 = 1 << 20;

/// The decoder of one member. It owns the input, and consumes no byte beyond the member's end.
enum MemberDecoder<R> {
    Gzip(flate2::bufread::GzDecoder<Lookahead<R>>),
    /// Many members of bgzip in a row.
    Bgzip(BlockDecoder<R>),
    Xz(liblzma::bufread::XzDecoder<Lookahead<R>>),
    Zstd(zstd::Decoder<'static, Lookahead<R>>),
    Bzip2(bzip2::bufread::BzDecoder<Lookahead<R>>),
}

impl<R: Read> MemberDecoder<R> {
    fn new(packing: Packing, input: Lookahead<R>, max_window: u64) -> io::Result<Self> {
        Ok(match packing {
            Packing::Gzip => Self::Gzip(flate2::bufread::GzDecoder::new(input)),
            Packing::Xz => {
                // Later blocks may have larger windows than the first, which was checked.
                let limit = max_window.saturating_add(XZ_STATE_BYTES);
                let stream = liblzma::stream::Stream::new_stream_decoder(limit, 0)?;
                Self::Xz(liblzma::bufread::XzDecoder::new_stream(input, stream))
            }
            Packing::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(input)?.single_frame();
                // Collections are commonly packed with `zstd --long=31`.
                decoder.window_log_max(31)?;
                Self::Zstd(decoder)
            }
            Packing::Bzip2 => Self::Bzip2(bzip2::bufread::BzDecoder::new(input)),
        })
    }

    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Gzip(decoder) => decoder.read(out),
            Self::Bgzip(decoder) => decoder.read(out),
            Self::Xz(decoder) => decoder.read(out),
            Self::Zstd(decoder) => decoder.read(out),
            Self::Bzip2(decoder) => decoder.read(out),
        }
    }

    fn into_input(self) -> Lookahead<R> {
        match self {
            Self::Gzip(decoder) => decoder.into_inner(),
            Self::Bgzip(decoder) => decoder.input,
            Self::Xz(decoder) => decoder.into_inner(),
            Self::Zstd(decoder) => decoder.finish(),
            Self::Bzip2(decoder) => decoder.into_inner(),
        }
    }
}

/// The content of a packed input. Its errors say which format is damaged.
pub struct Unpacker<R> {
    /// `None` at the end.
    member: Option<MemberDecoder<R>>,
    unpackers: Option<Unpackers>,
    packing: Packing,
    memory_limit: u64,
    window: u64,
    is_bgzip: bool,
    member_has_content: bool,
}

impl<R: Read> Unpacker<R> {
    /// Starts on `input`. Its window may take up to half of `memory_limit`.
    pub fn new(packing: Packing, input: R, memory_limit: usize) -> Result<Self> {
        let mut unpacker = Self {
            member: None,
            unpackers: None,
            packing,
            memory_limit: memory_limit as u64,
            window: 0,
            is_bgzip: false,
            member_has_content: false,
        };
        unpacker.start_member(Lookahead::new(input))?;
        Ok(unpacker)
    }

    /// Lets the workers unpack the rest, if that is bgzip. Then no worker may read from this.
    pub fn on_workers(self, runtime: &Runtime) -> Self {
        let depth = runtime.depth(bgzip::GROUP_LEN);
        Self { unpackers: Some(Unpackers { workers: runtime.workers.clone(), depth }), ..self }
    }

    /// The bytes of memory that the current member's window takes.
    pub fn window(&self) -> usize {
        self.window as usize
    }

    fn start_member(&mut self, mut input: Lookahead<R>) -> Result<()> {
        input.skip_zeros()?;
        let header = input.peek(HEADER_LEN)?;
        if header.is_empty() {
            // A bgzip file that is cut between two blocks is valid gzip, but lacks the empty last.
            if self.is_bgzip && self.member_has_content {
                let cause = "the bgzip data is truncated: it lacks its end marker";
                return Err(Error::Invalid(cause.into()));
            }
            return Ok(());
        }
        let Signature::Packed(packing) = Signature::of(header) else {
            return Err(self.explain(io::Error::other("other bytes follow its end")));
        };
        self.packing = packing;
        self.is_bgzip = bgzip::is_block(header);
        self.member_has_content = false;
        self.window = packing.window(header);
        let max_window = self.memory_limit / 2;
        if self.window > max_window {
            let needed = self.window.saturating_mul(2);
            return Err(Error::MemoryLimit { what: "unpacking it", needed });
        }
        self.member = Some(match &self.unpackers {
            Some(unpackers) if self.is_bgzip && bgzip::peek_block(&mut input)?.is_some() => {
                MemberDecoder::Bgzip(BlockDecoder::new(input, unpackers.clone()))
            }
            _ => MemberDecoder::new(packing, input, max_window)?,
        });
        Ok(())
    }

    fn read_content(&mut self, out: &mut [u8]) -> Result<usize> {
        while let Some(mut member) = self.member.take() {
            let len = member.read(out).map_err(|error| self.explain(error))?;
            if len > 0 || out.is_empty() {
                self.member_has_content |= len > 0;
                self.member = Some(member);
                return Ok(len);
            }
            self.start_member(member.into_input())?;
        }
        Ok(0)
    }

    /// Names the format in an error of a decoder. One of the input passes as it is.
    fn explain(&self, error: io::Error) -> Error {
        let error = match error.downcast::<Error>() {
            Ok(of_input) => return of_input,
            Err(error) if error.raw_os_error().is_some() => return error.into(),
            Err(error) => error,
        };
        // Neither xz nor zstd tells a lack of memory by the kind of its error.
        let is_memory = error.to_string().contains("memory");
        let fault = if is_memory { "cannot be unpacked" } else { "is damaged or truncated" };
        let cause = format!("the {} data {fault}: {error}", self.packing.name());
        io::Error::new(error.kind(), cause).into()
    }
}

impl<R: Read> Read for Unpacker<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.read_content(out).map_err(Error::into_io)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::files::lookahead::BUFFER_LEN;

    fn pack(packing: Packing, content: &[u8]) -> Vec<u8> {
        let mut packed = Vec::new();
        let mut encoder: Box<dyn Read> = match packing {
            Packing::Gzip => Box::new(flate2::read::GzEncoder::new(content, Default::default())),
            Packing::Xz => Box::new(liblzma::read::XzEncoder::new(content, 6)),
            Packing::Zstd => Box::new(zstd::stream::read::Encoder::new(content, 1).unwrap()),
            Packing::Bzip2 => Box::new(bzip2::read::BzEncoder::new(content, Default::default())),
        };
        encoder.read_to_end(&mut packed).unwrap();
        packed
    }

    fn unpack(packing: Packing, packed: &[u8], memory_limit: usize) -> Result<Vec<u8>> {
        let mut content = Vec::new();
        Unpacker::new(packing, packed, memory_limit)?.read_to_end(&mut content)?;
        Ok(content)
    }

    const ALL: [Packing; 4] = [Packing::Gzip, Packing::Xz, Packing::Zstd, Packing::Bzip2];

    #[test]
    fn members_may_be_empty_and_padded() {
        for packing in ALL {
            let members = [&b"one "[..], b"", b"two"].map(|content| pack(packing, content));
            for padding in [0, 1, 2 * BUFFER_LEN + 3] {
                let packed = [members.concat(), vec![0; padding]].concat().repeat(2);
                assert_eq!(unpack(packing, &packed, usize::MAX).unwrap(), b"one twoone two");
            }
        }
    }

    #[test]
    fn every_cut_and_any_other_tail_is_an_error() {
        for packing in ALL {
            let packed = pack(packing, b"some content");
            for len in 1..packed.len() {
                assert!(unpack(packing, &packed[..len], usize::MAX).is_err(), "{packing:?} {len}");
            }
            let error = unpack(packing, &[&packed[..], b"\0\0tail"].concat(), usize::MAX);
            assert!(error.unwrap_err().to_string().contains("other bytes follow"));
        }
    }

    fn bgzip_block(content: &[u8]) -> Vec<u8> {
        let builder = flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0");
        let mut block = Vec::new();
        builder.read(content, flate2::Compression::fast()).read_to_end(&mut block).unwrap();
        let size = block.len() as u16 - 1;
        block[16..18].copy_from_slice(&size.to_le_bytes());
        block
    }

    #[test]
    fn bgzip_on_the_workers_gives_the_same_content_and_errors() {
        let runtime =
            Runtime::new(&crate::support::options::Options::new().threads(3), None).unwrap();
        let on_workers = |packed: &[u8]| {
            let mut content = Vec::new();
            let unpacker = Unpacker::new(Packing::Gzip, packed, usize::MAX).unwrap();
            unpacker.on_workers(&runtime).read_to_end(&mut content).map(|_| content)
        };
        let content = crate::support::test_texts::random_bases(3 << 20, 1);
        let blocks: Vec<u8> = content.chunks(60_000).flat_map(bgzip_block).collect();
        let whole = [&blocks[..], &bgzip_block(b"")].concat();
        let joined = [&whole[..], &pack(Packing::Xz, b"between"), &whole].concat();
        assert!(on_workers(&joined).unwrap() == [&content[..], b"between", &content].concat());

        assert!(on_workers(&blocks).unwrap_err().to_string().contains("end marker"));
        assert!(on_workers(&whole[..whole.len() / 2]).is_err());
        for place in [whole.len() / 2, blocks.len() - 8, blocks.len() - 4] {
            let mut damaged = whole.clone();
            damaged[place] ^= 1;
            assert!(on_workers(&damaged).unwrap_err().to_string().contains("damaged"));
        }
    }

    #[test]
    fn a_window_beyond_the_bound_is_refused() {
        let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
        encoder.window_log(23).unwrap();
        encoder.write_all(b"content").unwrap();
        let zstd = (Packing::Zstd, encoder.finish().unwrap());
        for (packing, packed) in [zstd, (Packing::Xz, pack(Packing::Xz, b"content"))] {
            assert_eq!(unpack(packing, &packed, 16 << 20).unwrap(), b"content");
            let refusal = unpack(packing, &packed, 15 << 20);
            assert!(matches!(refusal, Err(Error::MemoryLimit { needed: 0x100_0000, .. })));
        }
    }
}
