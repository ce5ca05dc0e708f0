//! Archives of many files: how they are made and changed, and what they depend on.

mod base_files;
mod changes;
mod damaged_members;
mod exclusions;
mod files;
mod inputs;
mod members;
mod notices;
mod packed_names;
mod replacing;
mod shards;
