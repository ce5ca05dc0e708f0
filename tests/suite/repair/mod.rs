//! Protecting, repairing and salvaging, as a user does it.

mod ages;
mod commands;
mod like_extract;
mod salvage;
mod torn_frames;
mod zeroed_shards;
