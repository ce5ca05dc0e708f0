//! Protecting, repairing and salvaging, as a user does it.

mod commands;
#[allow(dead_code)]
#[path = "../suite/data.rs"]
mod data;
#[allow(dead_code)]
#[path = "../suite/cli/folder.rs"]
mod folder;
mod salvage;
mod torn_frames;
