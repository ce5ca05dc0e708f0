//! Puts back the holes of a sparse member of the pax format, which the `tar` crate leaves out.

use std::io::{self, Read};
use std::ops::Range;

use tar::Entry;

use super::header::Attributes;
use super::sparse;
use crate::support::error::{Error, Result};

/// Where the holes of a sparse member are.
pub struct Holes {
    /// The member's real name, where its header has a made-up one.
    pub name: Option<Vec<u8>>,
    /// Its length with the holes.
    pub len: u64,
    /// The parts that are stored and not yet read, the last one first.
    parts: Vec<Range<u64>>,
}

impl Holes {
    /// The holes of `entry`, if it is sparse. It is then left at the start of its first part.
    pub fn of(entry: &mut Entry<impl Read>) -> Result<Option<Self>> {
        let mut attributes = Attributes::default();
        for attribute in entry.pax_extensions()?.into_iter().flatten().flatten() {
            attributes.take_pax(attribute.key_bytes(), attribute.value_bytes());
        }
        let Some(len) = attributes.sparse_len else { return Ok(None) };
        let mut data = 0..entry.size();
        let mut map = Some(attributes.sparse_map);
        if attributes.has_map_in_data {
            map = sparse::map_in_data(&mut data, &mut |next| {
                let mut block = vec![0; (next.end - next.start) as usize];
                entry.read_exact(&mut block)?;
                Ok(block)
            })?;
        }
        let parts = map.and_then(|map| sparse::parts_of(&map, data.end - data.start, len));
        let damage = || Error::Invalid("the map of a sparse member is damaged".into());
        let mut parts = parts.ok_or_else(damage)?;
        parts.reverse();
        Ok(Some(Self { name: attributes.sparse_name, len, parts }))
    }

    /// The whole content, from the `stored` parts in a row.
    pub fn fill(self, stored: impl Read) -> impl Read {
        Filled { holes: self, stored, position: 0 }
    }
}

struct Filled<R> {
    holes: Holes,
    stored: R,
    position: u64,
}

impl<R: Read> Read for Filled<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Holes { len: end, parts, .. } = &mut self.holes;
        while parts.pop_if(|part| part.end <= self.position).is_some() {}
        let part = parts.last().cloned().unwrap_or(*end..*end);
        let is_hole = self.position < part.start;
        let stretch_end = if is_hole { part.start } else { part.end };
        let wanted = (stretch_end - self.position).min(buffer.len() as u64) as usize;
        let len = if is_hole || wanted == 0 {
            buffer[..wanted].fill(0);
            wanted
        } else {
            self.stored.read(&mut buffer[..wanted])?
        };
        self.position += len as u64;
        Ok(len)
    }
}
