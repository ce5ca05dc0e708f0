//! The payload of a parity block, and the search for such blocks among damage.

use super::geometry::{Geometry, MAX_PACKET_LEN, NUMBER_LEN};
use crate::container::block::{BlockSpan, Seed, check_before, kind, sealed_len};
use crate::support::error::{Result, ensure};
use crate::support::varbyte::Cursor;

/// One recovery shard and one share of a table. Packets are dealt to the groups in turn.
#[derive(Clone, Copy)]
pub struct Packet<'a> {
    pub geometry: Geometry,
    pub number: usize,
    pub share: &'a [u8],
    pub recovery: &'a [u8],
}

impl<'a> Packet<'a> {
    pub(super) fn encode(&self) -> Vec<u8> {
        let number = (self.number as u32).to_le_bytes();
        [&self.geometry.encode()[..], &number, self.share, self.recovery].concat()
    }

    pub fn parse(payload: &'a [u8]) -> Result<Self> {
        let mut cursor = Cursor(payload);
        let geometry = Geometry::read(&mut cursor)?;
        let number = cursor.take(NUMBER_LEN)?.try_into().expect("that many were taken");
        let number = u32::from_le_bytes(number) as usize;
        let share = cursor.take(geometry.share_len())?;
        let recovery = cursor.take(geometry.shard_len())?;
        cursor.finish()?;
        let fits = sealed_len(payload.len()) == geometry.packet_len();
        ensure(fits && number < geometry.packet_count(), "parity is out of place")?;
        Ok(Self { geometry, number, share, recovery })
    }
}

/// A sound packet, and where its block starts.
pub struct FoundPacket<'a> {
    pub offset: usize,
    pub packet: Packet<'a>,
}

/// The sound packets in `bytes`, whatever lies around them.
pub fn find_packets(bytes: &[u8]) -> impl Iterator<Item = FoundPacket<'_>> {
    // Real packets do not overlap. Forged ones that do must not be able to ask for endless hashing.
    let mut allowance = 4 * bytes.len() + MAX_PACKET_LEN;
    memchr::memchr_iter(kind::PARITY, bytes).filter_map(move |offset| {
        let span = BlockSpan::at(bytes, offset)?;
        let packet = Packet::parse(&bytes[span.payload.clone()]).ok()?;
        allowance = allowance.checked_sub(span.payload.len())?;
        let previous = check_before(bytes, offset)?;
        let seed = Seed { version: packet.geometry.version, previous };
        span.is_sound(bytes, seed).then_some(FoundPacket { offset, packet })
    })
}
