//! Adding files to an archive.
//!
//! The new segment is made in full beside the archive, and only then written behind its end, so the
//! archive is touched for a moment and a failure before that changes nothing.

use std::collections::HashSet;
use std::io::{self, Read};
use std::path::Path;

use super::earlier;
use super::existing::Existing;
use super::feed::{Added, feed};
use super::inputs::{Input, check_free, gather};
use super::members::Transcript;
use super::replace::{check_new_versions, replaced_names, warn_of_empty_packs};
use super::rewrite::{Rewrite, commit_replacement, with_settings_of};
use crate::archive::base_file;
use crate::archive::read::Entry;
use crate::container::append_segment;
use crate::encode::{self, SegmentEncoder};
use crate::files::{restrict, spill_folder};
use crate::support::error::{InFile, Result, shown};
use crate::support::options::{Event, Options};
use crate::support::runtime::Runtime;

/// Adds files and folders to `archive` as [`create`](crate::create) would, with matches against
/// what it holds. Of joined archives, that is the last.
///
/// The archive grows in place, and an interruption at any point leaves the old or the new one.
/// Appends to one archive wait for each other. It is written anew only if it is of format 1, or if
/// [`Options::replace`] replaces a file. It becomes as private as the most private new file.
pub fn append(
    archive: impl AsRef<Path>,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    options: &Options,
) -> Result<Added> {
    let path = archive.as_ref();
    encode::check_options(options)?;
    let mut runtime = Runtime::new(options, spill_folder(path))?;
    let old = Existing::open_to_change(path, &runtime)?;
    let inputs = gather(inputs, path, &mut runtime)?;

    let replaced = replaced_names(&old, &inputs, options)?;
    let taken: HashSet<_> = old.names().filter(|name| !replaced.contains(name)).collect();
    check_free(&taken, inputs.iter().flat_map(Input::names)).in_file(path)?;
    let has_new_bases = earlier::are_bases_new(&old, &runtime).in_file(path)?;
    if has_new_bases {
        options.report(Event::Notice(&format!("{} needs a base from now on", shown(path))));
    }
    let addition = Addition { old: &old, inputs: &inputs, taken, has_new_bases, runtime };
    if old.tail.is_appendable() && replaced.is_empty() {
        addition.grow().in_file(path)
    } else {
        addition.rewrite(&replaced).in_file(path)
    }
}

struct Addition<'a> {
    old: &'a Existing,
    inputs: &'a [Input],
    /// The stored names that stay.
    taken: HashSet<&'a Path>,
    has_new_bases: bool,
    runtime: Runtime,
}

impl Addition<'_> {
    /// Puts one more segment behind the others.
    fn grow(&self) -> Result<Added> {
        let Self { old, runtime, .. } = self;
        // Parity is made afterwards, for the whole archive.
        let unprotected =
            Runtime { options: runtime.options.clone().protect(0), ..runtime.clone() };
        // Only the start of a chain names bases.
        let earlier = match self.has_new_bases {
            true => base_file::earlier(runtime)?,
            false => earlier::continuing(old, runtime)?,
        };
        let mut segment = runtime.memory.store();
        let transcript = Transcript::new(runtime);
        let mut encoder =
            SegmentEncoder::new(transcript.beside(&mut segment), earlier, &unprotected)?;
        let fed = feed(self.inputs, &self.taken, runtime, &mut |content| encoder.add(content))?;
        check_free(&self.taken, fed.names())?;
        warn_of_empty_packs(self.inputs, &fed, &runtime.options);
        transcript.add_links(&fed.links, &mut encoder, Some(old), 0, runtime)?;
        encoder.finish(Some(&fed.files))?;
        if runtime.options.verify {
            earlier::verify(&mut old.rewound()?.chain(&segment[..]), runtime)?;
        }

        let write_to = |mut file| {
            self.keep_private(file)?;
            let protection = runtime.options.protection;
            append_segment(&mut file, &old.tail, &segment, protection, &runtime.memory)
        };
        if old.is_locked() {
            return Ok(fed.added(write_to(old.rewound()?)?));
        }
        // Without a lock, two appends could write to the same place. Of two copies, one is refused.
        let mut copy = old.replacement(&runtime.options)?;
        io::copy(&mut old.rewound()?, &mut copy)?;
        let archive_len = write_to(copy.read_back()?)?;
        copy.commit(true)?;
        Ok(fed.added(archive_len))
    }

    /// Writes the archive anew, without the files named `replaced`.
    fn rewrite(&self, replaced: &HashSet<&Path>) -> Result<Added> {
        let runtime = &with_settings_of(self.old, &self.runtime);
        if !self.old.tail.is_appendable() {
            let path = shown(&self.old.path);
            let notice = format!("{path} is of format 1, and is written anew once, in format 2");
            runtime.options.report(Event::Notice(&notice));
        }
        let earlier = match self.has_new_bases {
            true => base_file::earlier(runtime)?,
            false => earlier::replacing(self.old, runtime)?,
        };
        let mut output = self.old.replacement(&runtime.options)?;
        self.keep_private(output.file())?;
        let keeps = |entry: &Entry| !replaced.contains(entry.name.as_path());
        let added = output.write_with(|output| {
            let transcript = Transcript::new(runtime);
            let output = &mut transcript.beside(output);
            let mut new = Rewrite::start(self.old, &keeps, earlier, output, runtime)?;
            let fed =
                feed(self.inputs, &self.taken, runtime, &mut |content| new.encoder.add(content))?;
            check_free(&self.taken, fed.names())?;
            check_new_versions(self.old, replaced, self.inputs, &fed, &runtime.options)?;
            warn_of_empty_packs(self.inputs, &fed, &runtime.options);
            let kept_len = new.files.iter().map(|file| file.len).sum();
            transcript.add_links(&fed.links, &mut new.encoder, None, kept_len, runtime)?;
            new.files.extend_from_slice(&fed.files);
            new.has_names = true;
            Ok(fed.added(new.finish()?.archive_len))
        })?;
        commit_replacement(output, runtime)?;
        Ok(added)
    }

    /// Closes `archive` to all from whom one of the new files is kept, before it holds them.
    fn keep_private(&self, archive: &std::fs::File) -> Result<()> {
        let restricted = restrict(archive, self.inputs.iter().map(|input| input.audience));
        let refusal = |error: io::Error| {
            let cause = format!("cannot be made as private as the new files are: {error}");
            io::Error::new(error.kind(), cause)
        };
        if let Some(mode) = restricted.map_err(refusal)? {
            let path = shown(&self.old.path);
            let notice =
                format!("{path} gets the mode {mode:o}, to be as private as its new files");
            self.runtime.options.report(Event::Notice(&notice));
        }
        Ok(())
    }
}
