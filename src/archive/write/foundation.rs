//! The earlier text that a new member builds on, and the check of a member that builds on it.

use std::io::{self, Read};

use super::existing::Existing;
use crate::archive::base;
use crate::container::{Part, Reader};
use crate::decode;
use crate::encode::Earlier;
use crate::support::error::Result;
use crate::support::runtime::Runtime;

/// For a member that continues the last one of `archive`, which is of format 2.
pub fn continuing(archive: &Existing, runtime: &Runtime) -> Result<Earlier> {
    let chain = decode::load_chain(&mut archive.rewound()?, base::open, runtime)?;
    let nothing = Earlier::nothing(&runtime.memory);
    Ok(Earlier { texts: chain.texts, anchors: chain.anchors, link: chain.link, ..nothing })
}

/// Whether bases are given although no part of `archive` builds on one.
pub fn are_bases_new(archive: &Existing, runtime: &Runtime) -> Result<bool> {
    if runtime.options.bases.is_empty() {
        return Ok(false);
    }
    let mut reader = Reader::new(archive.rewound()?, &runtime.memory);
    while let Some(part) = reader.skim_record()? {
        if matches!(part, Part::Start(start) if !start.bases.is_empty()) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Decodes `archive`, and so holds it against the checksums that were taken of its inputs.
pub fn verify(archive: &mut dyn Read, runtime: &Runtime) -> Result<()> {
    let decode = || decode::decode_with(archive, &mut io::sink(), base::open, runtime);
    runtime.stage("verify", decode).map(drop)
}
