//! The `bsc` backend: one block of the user's own libbsc, where the `libbsc` feature links it.

#[cfg(not(feature = "libbsc"))]
pub use absent::require;
#[cfg(feature = "libbsc")]
pub use linked::require;

pub struct Bsc;

#[cfg(not(feature = "libbsc"))]
mod absent {
    use crate::backend::{Coding, Resources};
    use crate::support::error::{Error, Result};
    use crate::support::memory::Memory;

    pub fn require() -> Result<()> {
        Err(Error::Unsupported(
            "this build lacks the bsc backend: build libbsc, then install ssszip with \
             `LIBBSC_DIR=FOLDER cargo install --features libbsc` (see vendor/README.md)"
                .into(),
        ))
    }

    impl Coding for super::Bsc {
        fn encode(&self, _: &[u8], _: Resources) -> Result<Option<Vec<u8>>> {
            require().map(|()| None)
        }

        fn decode(&self, _: &[u8], _: &mut [u8], _: &Memory) -> Result<()> {
            require()
        }
    }
}

#[cfg(feature = "libbsc")]
#[allow(unsafe_code)]
mod linked {
    use std::ffi::c_int;
    use std::io;
    use std::sync::LazyLock;

    use crate::backend::{Coding, MAX_STREAM_LEN, Resources};
    use crate::support::error::{Error, Result, damaged, ensure};
    use crate::support::memory::Memory;

    // The values of libbsc.h.
    const HEADER_SIZE: usize = 28;
    const NOT_ENOUGH_MEMORY: c_int = -2;
    const NOT_COMPRESSIBLE: c_int = -3;
    const BLOCKSORTER_BWT: c_int = 1;
    const CODER_QLFC_ADAPTIVE: c_int = 2;
    const LZP_HASH_SIZE: c_int = 15;
    const LZP_MIN_LEN: c_int = 128;
    /// Fast mode alone: the library's own threads would ignore the caller's thread count.
    const FEATURES: c_int = 1;

    /// libbsc takes blocks of up to 1 GiB, so a stream never has to be cut.
    const _: () = assert!(MAX_STREAM_LEN <= 1 << 30);
    /// Room behind each buffer, since libbsc.h does not promise to stop at the last byte.
    const SLACK: usize = 4096;

    unsafe extern "C" {
        safe fn bsc_init(features: c_int) -> c_int;
        fn bsc_compress(
            input: *const u8,
            output: *mut u8,
            len: c_int,
            lzp_hash_size: c_int,
            lzp_min_len: c_int,
            sorter: c_int,
            coder: c_int,
            features: c_int,
        ) -> c_int;
        fn bsc_block_info(
            header: *const u8,
            header_len: c_int,
            block_len: &mut c_int,
            data_len: &mut c_int,
            features: c_int,
        ) -> c_int;
        fn bsc_decompress(
            input: *const u8,
            input_len: c_int,
            output: *mut u8,
            output_len: c_int,
            features: c_int,
        ) -> c_int;
    }

    pub fn require() -> Result<()> {
        static STATUS: LazyLock<c_int> = LazyLock::new(|| bsc_init(FEATURES));
        if *STATUS == 0 { Ok(()) } else { Err(failure(*STATUS)) }
    }

    fn failure(status: c_int) -> Error {
        match status {
            NOT_ENOUGH_MEMORY => io::Error::from(io::ErrorKind::OutOfMemory).into(),
            _ => io::Error::other(format!("libbsc failed with status {status}")).into(),
        }
    }

    fn padded(bytes: &[u8]) -> Vec<u8> {
        [bytes, &[0; SLACK]].concat()
    }

    impl Coding for super::Bsc {
        fn encode(&self, data: &[u8], _: Resources) -> Result<Option<Vec<u8>>> {
            require()?;
            if data.len() > MAX_STREAM_LEN {
                return Ok(None);
            }
            let (input, mut block) = (padded(data), vec![0; data.len() + HEADER_SIZE + SLACK]);
            // SAFETY: the input has the stated length, which fits an int, and the output has room
            // for that and a header, as libbsc.h asks.
            let status = unsafe {
                bsc_compress(
                    input.as_ptr(),
                    block.as_mut_ptr(),
                    data.len() as c_int,
                    LZP_HASH_SIZE,
                    LZP_MIN_LEN,
                    BLOCKSORTER_BWT,
                    CODER_QLFC_ADAPTIVE,
                    FEATURES,
                )
            };
            match status {
                NOT_COMPRESSIBLE => Ok(None),
                ..0 => Err(failure(status)),
                len => {
                    block.truncate(len as usize);
                    Ok(Some(block))
                }
            }
        }

        fn decode(&self, payload: &[u8], out: &mut [u8], _: &Memory) -> Result<()> {
            require()?;
            let plausible = (HEADER_SIZE..=out.len() + HEADER_SIZE).contains(&payload.len());
            ensure(plausible && out.len() <= MAX_STREAM_LEN, "a bsc block has an impossible size")?;
            let (mut block_len, mut data_len) = (0, 0);
            // SAFETY: the payload holds at least a header.
            let status = unsafe {
                bsc_block_info(
                    payload.as_ptr(),
                    HEADER_SIZE as c_int,
                    &mut block_len,
                    &mut data_len,
                    FEATURES,
                )
            };
            let agrees = (block_len as usize, data_len as usize) == (payload.len(), out.len());
            ensure(status == 0 && agrees, "a bsc block contradicts its stream")?;
            let (block, mut data) = (padded(payload), padded(out));
            // SAFETY: both buffers have the sizes that the block's own header states.
            match unsafe {
                bsc_decompress(block.as_ptr(), block_len, data.as_mut_ptr(), data_len, FEATURES)
            } {
                0 => out.copy_from_slice(&data[..out.len()]),
                NOT_ENOUGH_MEMORY => return Err(failure(NOT_ENOUGH_MEMORY)),
                _ => return Err(damaged("a bsc block does not decode")),
            }
            Ok(())
        }
    }
}
