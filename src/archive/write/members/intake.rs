//! Names and unpacks the members of bundles, and hands them on in order.
//!
//! Unpacking is slower than compressing. So a member of the size of a packed bacterial genome is
//! read whole, and a worker unpacks it ahead of its turn. A larger one passes as a stream.

use std::collections::HashSet;
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::bundle::{Bundle, BundleFormat, BundleSource};
use super::content::{AHEAD_BYTES, Allowance, Held, MAX_HELD_LEN, open};
use super::links::Link;
use super::roster::{Roster, Target, Targets, check_name, symbolic_target};
use crate::archive::exclusions::Exclusions;
use crate::archive::names::stored_name;
use crate::formats::bundle::MemberKind;
use crate::support::error::{Error, InFile, Result, shown};
use crate::support::options::{Event, Options};
use crate::support::runtime::Runtime;
use crate::support::workers::Queue;

/// Stores one file: its name, its content, and whether that was unpacked. Returns where it lies
/// among the new files.
pub type StoreFile<'a> = dyn FnMut(&Path, &mut dyn Read, bool) -> Result<Range<u64>> + 'a;

/// What lasts from one bundle to the next.
pub struct Intake<'a> {
    runtime: &'a Runtime,
    exclusions: Exclusions,
    roster: Roster<'a>,
    allowance: Allowance,
    /// The largest window that memory has been set aside for.
    window: usize,
    links: Vec<Link>,
}

impl<'a> Intake<'a> {
    /// For an archive that has the names `taken` already.
    pub fn new(taken: &'a HashSet<&'a Path>, runtime: &'a Runtime) -> Result<Self> {
        Ok(Self {
            runtime,
            exclusions: Exclusions::new(&runtime.options.excluded)?,
            roster: Roster::new(taken, runtime),
            allowance: Allowance::new(runtime.options.max_output),
            window: 0,
            links: Vec::new(),
        })
    }

    /// Hands `store` the files in `bundle`, which errors call `path`.
    pub fn add(
        &mut self,
        bundle: Bundle,
        source: BundleSource,
        path: &Path,
        store: &mut StoreFile,
    ) -> Result<()> {
        let runtime = self.runtime;
        let depth = runtime.depth(AHEAD_BYTES);
        runtime.workers.pipeline(|pipeline| {
            let mut pass = Pass {
                intake: self,
                bundle,
                path,
                is_piped: matches!(source, BundleSource::Pipe(_)),
                store,
                ahead: pipeline.queue(depth),
                max_held_len: if depth > 0 { MAX_HELD_LEN } else { 0 },
                targets: Targets::default(),
                links: Vec::new(),
            };
            bundle.walk(source, &runtime.memory, &mut |name, kind| pass.visit(name, kind))?;
            pass.catch_up()?;
            pass.resolve_links()
        })
    }

    /// The links of all bundles, in the order of their targets.
    pub fn into_links(mut self) -> Vec<Link> {
        self.links.sort_by_key(|link| (link.target.start, link.target.end));
        self.links
    }
}

/// The names under which the members of the bundle at `path` would be stored.
pub fn stored_names(bundle: Bundle, path: &Path, runtime: &Runtime) -> Result<Vec<PathBuf>> {
    let options = Options { observer: None, ..runtime.options.clone() };
    let (taken, silent) = (HashSet::new(), Runtime { options, ..runtime.clone() });
    let mut intake = Intake::new(&taken, &silent)?;
    let mut names = Vec::new();
    intake.add(bundle, BundleSource::File(path), path, &mut |name, _, _| {
        names.push(name.to_owned());
        Ok(0..0)
    })?;
    names.extend(intake.links.into_iter().map(|link| link.name));
    Ok(names)
}

/// A link that is resolved when its bundle ends, since its target may come later.
struct PendingLink {
    name: PathBuf,
    target: PathBuf,
    is_hard: bool,
}

/// The work on one bundle.
struct Pass<'a, 'intake, 'scope, 'data> {
    intake: &'a mut Intake<'intake>,
    bundle: Bundle,
    path: &'a Path,
    is_piped: bool,
    store: &'a mut StoreFile<'a>,
    /// The members that are with the workers.
    ahead: Queue<'scope, 'data, Held>,
    max_held_len: u64,
    targets: Targets,
    links: Vec<PendingLink>,
}

impl<'intake> Pass<'_, 'intake, '_, '_> {
    fn options(&self) -> &'intake Options {
        &self.intake.runtime.options
    }

    /// What errors and notices call a member.
    fn label(&self, name: &Path) -> PathBuf {
        format!("{}: {}", shown(self.path), shown(name)).into()
    }

    /// What the window of the bundle itself leaves of the bound on unpacking.
    fn memory_limit(&self) -> usize {
        self.intake.runtime.memory.limit().saturating_sub(2 * self.bundle.window())
    }

    fn visit(&mut self, given: &Path, kind: MemberKind) -> Result<()> {
        self.options().check_cancelled()?;
        if self.intake.exclusions.cover(given) {
            return Ok(());
        }
        let name = stored_name(given);
        if let Err(error) = check_name(&name) {
            return self.skip(given, error);
        }
        self.intake.roster.make_room(&name)?;
        match kind {
            MemberKind::File { len, content } => {
                let label = self.label(&name);
                return self.add_file(name, len, content).in_file(&label);
            }
            MemberKind::Unreadable(error) => return self.skip(&name, error),
            MemberKind::Special => self.pass_over(&name, "is no regular file"),
            MemberKind::HardLink(target) => self.add_link(name, stored_name(&target), true),
            MemberKind::SymbolicLink(target) => {
                let target = symbolic_target(&name, &target).unwrap_or_default();
                self.add_link(name, target, false);
            }
        }
        Ok(())
    }

    /// Fails for a member that cannot be read, or only reports it if the work is to go on.
    fn skip(&self, name: &Path, error: Error) -> Result<()> {
        let error = error.in_file(self.label(name));
        if !self.options().keep_going {
            return Err(error);
        }
        self.options().report_unreadable(&error);
        Ok(())
    }

    fn pass_over(&self, name: &Path, reason: &str) {
        let notice = format!("{} {reason}, and is passed over", shown(&self.label(name)));
        self.options().report(Event::Notice(&notice));
    }

    fn add_file(&mut self, name: PathBuf, len: u64, content: &mut dyn Read) -> Result<()> {
        if len <= self.max_held_len {
            let mut bytes = Vec::with_capacity(len as usize);
            if let Err(error) = content.read_to_end(&mut bytes) {
                return self.skip_unread(&name, error.into());
            }
            let oldest = self.ahead.submit(move || Held::unpack(name, bytes));
            return oldest.map_or(Ok(()), |held| self.store_held(held));
        }
        self.catch_up()?;
        if !self.options().keep_going {
            return self.store_stream(&name, content);
        }
        // A member can be skipped only before the encoder has a byte of it.
        self.intake.allowance.check(len)?;
        let mut bytes = self.intake.runtime.memory.store();
        match bytes.read_from(content) {
            Ok(()) => self.store_bytes(&name, &bytes),
            Err(error) => self.skip_unread(&name, error),
        }
    }

    /// Each member of a zip file stands alone. A tar file that fails has no later members, and
    /// may have given wrong bytes for earlier ones.
    fn skip_unread(&self, name: &Path, error: Error) -> Result<()> {
        if self.bundle.format == BundleFormat::Zip { self.skip(name, error) } else { Err(error) }
    }

    /// Stores all members that are with the workers.
    fn catch_up(&mut self) -> Result<()> {
        while let Some(held) = self.ahead.next() {
            self.store_held(held)?;
        }
        Ok(())
    }

    fn store_held(&mut self, held: Held) -> Result<()> {
        let Held { name, bytes, unpacked_name } = held;
        let stored = match unpacked_name {
            Some(unpacked) => self.store_content(&name, &unpacked, &mut &bytes[..], true),
            None => self.store_bytes(&name, &bytes),
        };
        stored.in_file(&self.label(&name))
    }

    fn store_bytes(&mut self, name: &Path, mut bytes: &[u8]) -> Result<()> {
        if self.options().keep_going {
            let test = || {
                let opened = open(name, bytes, self.memory_limit())?;
                let mut allowance = self.intake.allowance;
                Result::Ok(io::copy(&mut allowance.meter(opened.content), &mut io::sink())?)
            };
            if let Err(error) = test() {
                return self.skip(name, error);
            }
        }
        self.store_stream(name, &mut bytes)
    }

    fn store_stream(&mut self, name: &Path, bytes: &mut dyn Read) -> Result<()> {
        let mut opened = open(name, bytes, self.memory_limit())?;
        let window = opened.window.unwrap_or(0);
        self.intake.runtime.memory.set_aside(window.saturating_sub(self.intake.window));
        self.intake.window = self.intake.window.max(window);
        self.store_content(name, &opened.name, &mut opened.content, opened.window.is_some())
    }

    fn store_content(
        &mut self,
        name: &Path,
        stored_as: &Path,
        content: &mut dyn Read,
        is_unpacked: bool,
    ) -> Result<()> {
        let label = self.label(name);
        self.intake.roster.claim(stored_as, &label, self.is_piped)?;
        let content =
            (self.store)(stored_as, &mut self.intake.allowance.meter(content), is_unpacked)?;
        self.targets.insert(name.into(), Target::Stored { content, is_unpacked });
        Ok(())
    }

    fn add_link(&mut self, name: PathBuf, target: PathBuf, is_hard: bool) {
        // tar stores a file that was named twice as a link to itself.
        if name != target {
            self.targets.insert(name.clone(), Target::Link(target.clone()));
            self.links.push(PendingLink { name, target, is_hard });
        }
    }

    fn resolve_links(&mut self) -> Result<()> {
        for PendingLink { name, target, is_hard } in std::mem::take(&mut self.links) {
            match self.targets.resolve(&name, &target) {
                Some(link) => {
                    let label = self.label(&name);
                    self.intake.roster.claim(&link.name, &label, self.is_piped)?;
                    self.intake.allowance.spend(link.target.end - link.target.start)?;
                    self.intake.links.push(link);
                }
                None if is_hard => {
                    let refusal = format!("is a link to {}, which is not stored", shown(&target));
                    self.skip(&name, Error::Invalid(refusal))?;
                }
                None => self.pass_over(&name, "is a link to no file that is stored"),
            }
        }
        Ok(())
    }
}
