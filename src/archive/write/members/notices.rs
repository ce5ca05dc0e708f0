//! Says which inputs are stored although they hide their repeats: zip files, tar files that are
//! packed or hold packed files, files that were packed twice, and the archives of agc.

use std::ffi::OsStr;
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::bundle::{Bundle, BundleFormat, HEAD_LEN};
use crate::archive::names::unpacked_name;
use crate::files::{ContentSource, InputFile, Signature, peek, sniff};
use crate::formats::tar::{self, MemberWatch};
use crate::support::error::{Remedy, Result, printable, shown};
use crate::support::options::{Event, Options};

/// A folder may hold thousands of such files. Beyond this many, they are only counted.
const MAX_NOTICES: usize = 5;
/// A name of this length in a tar header may have lost its suffix.
const CUT_NAME_LEN: usize = 100;

pub struct StillPacked<'a> {
    options: &'a Options,
    memory_limit: usize,
    count: usize,
    has_given_remedy: bool,
}

impl<'a> StillPacked<'a> {
    pub fn new(options: &'a Options, memory_limit: usize) -> Self {
        Self { options, memory_limit, count: 0, has_given_remedy: false }
    }

    /// Hands `add` the `content` that is to be stored, and gives a notice if it is still packed.
    /// `is_unpacked` says that it has lost one layer of packing already.
    pub fn watch<T>(
        &mut self,
        name: &Path,
        is_unpacked: bool,
        content: ContentSource,
        add: impl FnOnce(ContentSource) -> Result<T>,
    ) -> Result<T> {
        // That format starts with no magic number.
        if name.extension().is_some_and(|suffix| suffix == "agc") {
            let advice = "\"From agc\" in docs/migration.md says how to move its genomes over";
            self.notify(name, &format!("is an archive of agc, and is stored packed: {advice}"));
        }
        // The workers read a file themselves, unless it has to be watched.
        if matches!(&content, ContentSource::File(file) if is_ordinary(file)) {
            return add(content);
        }
        // What cannot be unpacked within the memory bound can be stored all the same.
        let look = |head: &mut dyn Read| Ok(Bundle::by_content(head, name, self.memory_limit).ok());
        let (signature, content) = sniff(content)?;
        let (bundle, mut content) = peek(content, look)?;
        match bundle.flatten() {
            Some(Bundle { format: BundleFormat::Zip, .. }) => {
                self.notify_of_bundle(name, "is a zip file, and is stored packed");
            }
            Some(Bundle { unpacking: Some(unpacking), .. }) => {
                let packing = unpacking.packing.name();
                self.notify_of_bundle(
                    name,
                    &format!("is a tar in {packing}, and is stored packed"),
                );
            }
            Some(_) => return self.watch_tar(name, &mut content, add),
            // A download that was gzipped again on its way has two layers.
            None => {
                if let (true, Signature::Packed(packing)) = (is_unpacked, signature) {
                    let packing = packing.name();
                    self.notify(name, &format!("is stored as {packing} data: it was packed twice"));
                }
            }
        }
        add(ContentSource::Stream(&mut content))
    }

    fn watch_tar<T>(
        &mut self,
        name: &Path,
        content: &mut dyn Read,
        add: impl FnOnce(ContentSource) -> Result<T>,
    ) -> Result<T> {
        let mut first_packed = None;
        let visit = |member: &[u8], head: &[u8]| {
            // Without a suffix it may be BAM or the like, which stays packed in any case.
            let has_suffix = unpacked_name(OsStr::from_bytes(member).as_ref()).is_some();
            let is_packed = matches!(Signature::of(head), Signature::Packed(_));
            if is_packed && (has_suffix || member.len() >= CUT_NAME_LEN) {
                first_packed.get_or_insert_with(|| printable(member));
            }
        };
        let added = add(ContentSource::Stream(&mut MemberWatch::new(content, visit)))?;
        if let Some(member) = first_packed {
            self.notify_of_bundle(name, &format!("holds files that stay packed, such as {member}"));
        }
        Ok(added)
    }

    fn notify_of_bundle(&mut self, name: &Path, what: &str) {
        self.notify(name, what);
        // With the option set, this is a bundle within another, and those are never opened.
        if !std::mem::replace(&mut self.has_given_remedy, true) && !self.options.members {
            self.options.report(Event::Remedy(Remedy::TakeMembers));
        }
    }

    fn notify(&mut self, name: &Path, what: &str) {
        self.count += 1;
        if self.count <= MAX_NOTICES {
            self.options.report(Event::Notice(&format!("{} {what}", shown(name))));
        }
    }

    /// Gives the number of those that got no notice of their own.
    pub fn finish(self) {
        if self.count > MAX_NOTICES {
            let notice = format!("in all, {} such files are stored packed", self.count);
            self.options.report(Event::Notice(&notice));
        }
    }
}

/// Whether `file` is known to be neither packed nor a bundle.
fn is_ordinary(file: &InputFile) -> bool {
    let mut head = [0; HEAD_LEN as usize];
    let is_read = file.read_exact_at(&mut head, 0).is_ok();
    is_read && Signature::of(&head) == Signature::Unknown && !tar::is_start(&head)
}
