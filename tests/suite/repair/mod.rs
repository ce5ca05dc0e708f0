//! Protecting, repairing and salvaging, as a user does it.

mod commands;
mod salvage;
mod torn_frames;
mod zeroed_shards;
