//! The earlier text that a new segment builds on, and the check of a segment that builds on it.

use std::collections::HashSet;
use std::io::{self, Read};

use super::existing::Existing;
use crate::archive::base_file;
use crate::container::{BaseFileId, Part, Reader};
use crate::decode;
use crate::encode::Earlier;
use crate::support::error::Result;
use crate::support::runtime::Runtime;

/// For a segment that continues the last one of `archive`, which is of format 2.
pub fn continuing(archive: &Existing, runtime: &Runtime) -> Result<Earlier> {
    let chain = decode::load_chain(&mut archive.rewound()?, base_file::open, runtime)?;
    let nothing = Earlier::nothing(&runtime.memory);
    Ok(Earlier { texts: chain.texts, anchors: chain.anchors, link: chain.link, ..nothing })
}

/// For an archive that replaces `archive`. It needs the same bases, however many more are given.
pub fn replacing(archive: &Existing, runtime: &Runtime) -> Result<Earlier> {
    base_file::earlier_on(bases_of(archive, runtime)?, runtime)
}

/// Whether bases are given although no part of `archive` builds on one.
pub fn are_bases_new(archive: &Existing, runtime: &Runtime) -> Result<bool> {
    Ok(!runtime.options.base_files.is_empty() && bases_of(archive, runtime)?.is_empty())
}

/// The bases that any part of `archive` names, each once.
fn bases_of(archive: &Existing, runtime: &Runtime) -> Result<Vec<BaseFileId>> {
    let mut base_files = Vec::new();
    let mut seen = HashSet::new();
    let mut reader = Reader::new(archive.rewound()?, &runtime.memory);
    while let Some(part) = reader.skim_block()? {
        if let Part::Start(start) = part {
            base_files.extend(
                start.base_files.into_iter().filter(|id| seen.insert((id.len, id.checksum))),
            );
        }
    }
    Ok(base_files)
}

/// Decodes `archive`, and so holds it against the checksums that were taken of its inputs.
pub fn verify(archive: &mut dyn Read, runtime: &Runtime) -> Result<()> {
    let decode = || decode::decode_with(archive, &mut io::sink(), base_file::open, runtime);
    runtime.stage("verify", decode).map(drop)
}
