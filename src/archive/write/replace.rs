//! Decides which stored files an append replaces.
//!
//! The stored file may be the only copy. So a new one takes its place only if the name really says
//! that it is the same file, and if it does not look like what a failed download leaves.

use std::collections::HashSet;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::existing::Existing;
use super::feed::Fed;
use super::inputs::{Input, InputKind};
use crate::archive::names::unpacked_name;
use crate::support::error::{Error, Remedy, Result, shown};
use crate::support::options::{Event, Options};

const FAILED_DOWNLOAD: &str = "is empty, which no packed file is: its download may have failed";

/// The names in `old` that `inputs` are to take over.
pub fn replaced_names<'a>(
    old: &'a Existing,
    inputs: &[Input],
    options: &Options,
) -> Result<HashSet<&'a Path>> {
    let stored: HashSet<_> = old.names().collect();
    let mut replaced = Vec::new();
    for (input, name) in
        inputs.iter().flat_map(|input| input.names().map(move |name| (input, name)))
    {
        // A pipe with the suffix of a packed file will most likely lose that.
        let unpacked = unpacked_name(name).filter(|_| is_pipe(input) && options.replace);
        let taken = stored.get(name).or_else(|| stored.get(unpacked?.as_path()));
        if let Some(&name) = taken {
            check_may_replace(input, name, &old.path)?;
            replaced.push(name);
        }
    }
    if let Some(name) = replaced.first().filter(|_| !options.replace) {
        let refusal = format!("two files have the same name, {}", shown(name));
        return Err(Error::Invalid(refusal).with_remedy(&old.path, Remedy::Replace));
    }
    let replaced = HashSet::from_iter(replaced);
    old.report_shared_names(|name| replaced.contains(name), options);
    Ok(replaced)
}

fn check_may_replace(input: &Input, name: &Path, archive: &Path) -> Result<()> {
    if is_name_of_a_pipe(name) {
        let refusal = format!(
            "{} is stored already, and is not replaced, since any pipe may have that name",
            shown(name)
        );
        return Err(Error::Invalid(refusal).with_remedy(archive, Remedy::NameInput));
    }
    if is_empty_pack(input) {
        let refusal = format!("{FAILED_DOWNLOAD}, so the stored {} is kept", shown(name));
        return Err(Error::Invalid(refusal).in_file(&input.path));
    }
    Ok(())
}

/// Fails unless `fed` holds a credible new version of each of the `replaced` files.
pub fn check_new_versions(
    old: &Existing,
    replaced: &HashSet<&Path>,
    inputs: &[Input],
    fed: &Fed,
    options: &Options,
) -> Result<()> {
    let added: HashSet<_> = fed.names().collect();
    // A new version that was skipped as unreadable must not cost the old one.
    if let Some(name) = replaced.difference(&added).min() {
        let refusal = format!("no new {} could be read, so nothing was changed", shown(name));
        return Err(Error::Invalid(refusal));
    }
    let empty = empty_names(fed);
    let from_pipes: HashSet<_> = (inputs.iter().filter(|input| is_pipe(input)))
        .flat_map(|input| [Some(input.name.clone()), unpacked_name(&input.name)])
        .flatten()
        .collect();
    let emptied = old.entries.iter().filter(|entry| entry.len > 0 && empty.contains(&*entry.name));
    for entry in emptied {
        let name = shown(&entry.name);
        // A command that fails in front of a pipe gives no other sign than this.
        if from_pipes.contains(&entry.name) {
            let refusal = format!("the pipe for the new {name} is empty, so nothing was changed");
            return Err(Error::Invalid(refusal));
        }
        let notice = format!("the new {name} is empty, and replaces {} bytes", entry.len);
        options.report(Event::Notice(&notice));
    }
    Ok(())
}

/// Warns of each of `inputs` that has the name of a packed file, and not one byte.
pub fn warn_of_empty_packs(inputs: &[Input], fed: &Fed, options: &Options) {
    let empty = empty_names(fed);
    // A pipe that was unpacked has lost its suffix, so this name is left only if nothing came.
    let is_empty_pipe = |input: &Input| {
        is_pipe(input) && empty.contains(&*input.name) && unpacked_name(&input.name).is_some()
    };
    for input in inputs.iter().filter(|input| is_empty_pack(input) || is_empty_pipe(input)) {
        options.report(Event::Notice(&format!("{}: {FAILED_DOWNLOAD}", shown(&input.path))));
    }
}

fn empty_names(fed: &Fed) -> HashSet<&Path> {
    fed.names().zip(&fed.files).filter(|(_, file)| file.len == 0).map(|(name, _)| name).collect()
}

fn is_pipe(input: &Input) -> bool {
    matches!(input.kind, InputKind::Pipe | InputKind::StandardInput)
}

fn is_empty_pack(input: &Input) -> bool {
    matches!(input.kind, InputKind::File { len: 0, .. }) && unpacked_name(&input.path).is_some()
}

/// Whether the stored `name` only says through which descriptor the file came.
fn is_name_of_a_pipe(name: &Path) -> bool {
    let parts: Vec<_> = name.iter().map(OsStrExt::as_bytes).collect();
    matches!(
        parts[..],
        [b"stdin"] | [b"dev", b"stdin"] | [b"dev", b"fd", _] | [b"proc", .., b"fd", _]
    )
}
