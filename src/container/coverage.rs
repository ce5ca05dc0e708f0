//! Compares the parity of an archive with the bytes that it covers.
//!
//! Each block and each packet has a check of its own. But whole segments may be swapped, dropped or
//! zeroed with all of those intact, and the parity could then mend nothing.

use super::commit::{Commit, Series};
use super::parity::{self, Geometry};
use crate::support::error::{Error, Result};
use crate::support::memory::Memory;

pub const OTHER_PARITY: &str = "the parity does not match the data that it covers";

/// A parity, as a reader has found it.
#[derive(Clone, Copy, Debug)]
pub struct Coverage {
    pub geometry: Geometry,
    /// Where the covered bytes end, and the parity starts.
    pub data_end: u64,
    /// The last series among them. Format 1 has none.
    pub series: Option<Series>,
}

impl Coverage {
    /// Where the covered bytes start, or 0 if fewer are there than the parity says.
    pub fn start(&self) -> u64 {
        self.data_end.saturating_sub(self.geometry.data_len as u64)
    }

    /// Where the parity ends.
    pub fn end(&self) -> u64 {
        self.data_end + self.geometry.stored_len() as u64
    }

    pub fn mismatch(&self) -> Error {
        Error::Damaged { offset: self.data_end, reason: OTHER_PARITY }
    }

    /// Whether `archive` has the parity that its covered bytes give.
    pub fn holds_in(&self, archive: &[u8], memory: &Memory) -> Result<bool> {
        let data = &archive[self.start() as usize..self.data_end as usize];
        if data.len() != self.geometry.data_len {
            return Ok(false);
        }
        let computed = match self.series.filter(|series| !series.is_at_rest()) {
            None => parity::encode(data, self.geometry, memory)?,
            // An interrupted append has changed the commit area, which the parity covers at rest.
            Some(series) => {
                let Some(at) = series.area_offset.checked_sub(self.start()) else {
                    return Ok(false);
                };
                let area = Commit { reserved_len: 0, ..series.commit }.area(series.start_check);
                let mut at_rest = memory.store();
                at_rest.extend(data)?;
                at_rest[at as usize..][..area.len()].copy_from_slice(&area);
                parity::encode(&at_rest, self.geometry, memory)?
            }
        };
        Ok(archive[self.data_end as usize..].starts_with(&computed))
    }
}
