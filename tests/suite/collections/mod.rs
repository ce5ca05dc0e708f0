//! Archives of many files: how they are made and changed, and what they depend on.

mod base_files;
mod changes;
mod exclusions;
mod files;
mod inputs;
mod replacing;
mod shards;
