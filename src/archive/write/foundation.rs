//! The earlier text that a new segment builds on, and the check of a segment that builds on it.

use std::collections::HashSet;
use std::io::{self, Read};

use super::existing::Existing;
use crate::archive::base;
use crate::container::{BaseId, Part, Reader};
use crate::decode;
use crate::encode::Earlier;
use crate::support::error::Result;
use crate::support::runtime::Runtime;

/// For a segment that continues the last one of `archive`, which is of format 2.
pub fn continuing(archive: &Existing, runtime: &Runtime) -> Result<Earlier> {
    let chain = decode::load_chain(&mut archive.rewound()?, base::open, runtime)?;
    let nothing = Earlier::nothing(&runtime.memory);
    Ok(Earlier { texts: chain.texts, anchors: chain.anchors, link: chain.link, ..nothing })
}

/// For an archive that replaces `archive`. It needs the same bases, however many more are given.
pub fn replacing(archive: &Existing, runtime: &Runtime) -> Result<Earlier> {
    base::earlier_on(bases_of(archive, runtime)?, runtime)
}

/// Whether bases are given although no part of `archive` builds on one.
pub fn are_bases_new(archive: &Existing, runtime: &Runtime) -> Result<bool> {
    Ok(!runtime.options.bases.is_empty() && bases_of(archive, runtime)?.is_empty())
}

/// The bases that any part of `archive` names, each once.
fn bases_of(archive: &Existing, runtime: &Runtime) -> Result<Vec<BaseId>> {
    let mut bases = Vec::new();
    let mut seen = HashSet::new();
    let mut reader = Reader::new(archive.rewound()?, &runtime.memory);
    while let Some(part) = reader.skim_block()? {
        if let Part::Start(start) = part {
            bases.extend(start.bases.into_iter().filter(|id| seen.insert((id.len, id.checksum))));
        }
    }
    Ok(bases)
}

/// Decodes `archive`, and so holds it against the checksums that were taken of its inputs.
pub fn verify(archive: &mut dyn Read, runtime: &Runtime) -> Result<()> {
    let decode = || decode::decode_with(archive, &mut io::sink(), base::open, runtime);
    runtime.stage("verify", decode).map(drop)
}
