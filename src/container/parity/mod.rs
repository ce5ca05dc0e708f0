//! Reed-Solomon parity over the bytes of an archive.
//!
//! The covered bytes are cut into *shards*, which are dealt in turn to *groups*, so that a burst
//! hits all groups alike. Each group has recovery shards, and any of them stands in for any lost
//! shard of the group. A *table* with a check for each shard tells which ones are lost.
//!
//! The parity follows the bytes that it covers, as a row of blocks of one length, the *packets*.
//! Each holds the whole [`Geometry`], one recovery shard, and a share of its group's table, coded
//! so that some of the shares restore it. So no part of the parity is needed to use the rest.

mod code;
mod format1;
mod geometry;
mod packet;

pub use code::{encode, shard_check};
pub use geometry::{Geometry, MAX_PACKET_LEN, MAX_SHARD_LEN, check_percent};
pub use packet::{Packet, find_packets};
