//! The earlier text that a new member builds on, and the check of a member that builds on it.

use std::io::{self, Read};

use crate::decode;
use crate::encode::Earlier;
use crate::support::error::{Error, Result};
use crate::support::runtime::Runtime;

/// For a member that starts a chain.
pub fn fresh(runtime: &Runtime) -> Result<Earlier> {
    Ok(Earlier::nothing(&runtime.memory))
}

/// For a member that continues the last one of `archive`, which is of format 2.
pub fn continuing(archive: &mut dyn Read, runtime: &Runtime) -> Result<Earlier> {
    let refuse = |_: &[_], _: &Runtime| Err(Error::Unsupported("it needs a base".into()));
    let chain = decode::load_chain(archive, refuse, runtime)?;
    let nothing = Earlier::nothing(&runtime.memory);
    Ok(Earlier { texts: chain.texts, anchors: chain.anchors, link: chain.link, ..nothing })
}

/// Decodes `archive`, and so holds it against the checksums that were taken of its inputs.
pub fn verify(archive: &mut dyn Read, runtime: &Runtime) -> Result<()> {
    runtime.stage("verify", || decode::decode(archive, &mut io::sink(), runtime).map(drop))
}
