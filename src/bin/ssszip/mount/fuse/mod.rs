//! Mounts an archive through FUSE, by which the kernel hands a folder's requests to a program.
//!
//! | file | its job |
//! |---|---|
//! | `tree` | Turns the stored names into folders and files. |
//! | `filesystem` | Answers the kernel's requests. |
//! | `background` | Lets the command return while the mount goes on. |

mod background;
mod filesystem;
mod tree;

use std::path::Path;
use std::time::SystemTime;
use std::{env, fs, io};

use fuser::{Config, MountOption, Session};
use ssszip::__program::{ServedArchive, refuse_url_as_folder};
use ssszip::{Archive, Error, Options, Result};

use super::Mount;
use crate::report::{Reporter, count_files, shown};
use crate::signals;
use filesystem::Filesystem;
use tree::Tree;

/// With a second thread, a slow read does not hold up all others, even on one core.
const MIN_THREADS: usize = 2;
/// Each thread reserves a buffer of 16 MiB of address space, and few are ever busy at once.
const MAX_THREADS: usize = 16;
/// Of the files that are left out, so many are named.
const MAX_WARNINGS: usize = 10;

/// Goes on in a child process, unless the mount is to stay in the foreground. This must be called
/// before any thread is started.
pub fn leave_foreground(mount: &Mount) {
    if !mount.foreground {
        background::fork();
    }
}

/// Mounts the archive, and serves it until the mount ends.
pub fn run(mount: &Mount, options: Options, reporter: &Reporter) -> Result<()> {
    refuse_url_as_folder(&mount.folder)?;
    // The background process gives up its working directory.
    let temp_dir = mount.common.temp_dir.clone().unwrap_or_else(env::temp_dir);
    let options = options.temp_dir(std::path::absolute(temp_dir)?);
    let archive = ServedArchive::new(Archive::open(&mount.archive, &options)?)?;
    let tree = Tree::new(archive.entries(), &|bytes| archive.hold(bytes))?;
    warn_of_left_out(&tree, &archive, reporter);
    let file_count = archive.entries().len() - tree.left_out.len();
    let threads = archive.threads().clamp(MIN_THREADS, MAX_THREADS);
    let modified = mount.archive.metadata().and_then(|found| found.modified());
    let time = modified.unwrap_or_else(|_| SystemTime::now());
    let filesystem = Filesystem::new(archive, tree, time, !mount.no_fai);

    let in_folder = |error: Error| error.in_file(&mount.folder);
    let is_new = prepare_folder(&mount.folder).map_err(in_folder)?;
    // Showing a path can look it up. Between mounting and serving, that would wait for ever.
    let text = format!("mounted {} at {}", count_files(file_count), shown(&mount.folder));
    let mut session = start_session(&filesystem, &mount.folder, threads).map_err(|error| {
        if is_new {
            let _ = fs::remove_dir(&mount.folder);
        }
        in_folder(lack_of_fuse(&error))
    })?;
    let mut unmounter = session.unmount_callable();
    let _cleanup = signals::Cleanup::new(move || drop(unmounter.unmount()));

    reporter.summary(&mount.archive, &text);
    background::release_parent()?;
    session.run().map_err(|error| in_folder(error.into()))
}

fn warn_of_left_out(tree: &Tree, archive: &ServedArchive, reporter: &Reporter) {
    for (file, reason) in tree.left_out.iter().take(MAX_WARNINGS) {
        let name = shown(&archive.entries()[*file].name);
        reporter.notice(&format!("{name} is left out: {reason}"));
    }
    if tree.left_out.len() > MAX_WARNINGS {
        reporter.notice(&format!("in all, {} files are left out", tree.left_out.len()));
    }
}

/// Makes sure that `folder` is there and that a mount would hide nothing. Returns whether it was
/// made now.
fn prepare_folder(folder: &Path) -> Result<bool> {
    match fs::read_dir(folder).map(|mut names| names.next().is_none()) {
        Ok(true) => Ok(false),
        Ok(false) => Err(Error::Invalid("is not empty, and a mount would hide its files".into())),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            fs::create_dir_all(folder)?;
            Ok(true)
        }
        Err(error) if error.kind() == io::ErrorKind::NotConnected => Err(Error::Invalid(
            "holds a mount whose program was killed: `fusermount3 -u` removes that".into(),
        )),
        Err(error) => Err(error.into()),
    }
}

/// Mounts for this user alone, which is the default of FUSE.
fn start_session(
    filesystem: &Filesystem,
    folder: &Path,
    threads: usize,
) -> io::Result<Session<Filesystem>> {
    let mut config = Config::default();
    config.n_threads = Some(threads);
    config.mount_options = vec![
        MountOption::FSName("ssszip".into()),
        MountOption::Subtype("ssszip".into()),
        MountOption::RO,
        MountOption::DefaultPermissions,
        // With this, fusermount3 stays, and removes the mount even after a SIGKILL.
        MountOption::AutoUnmount,
    ];
    match Session::new(filesystem.clone(), folder, &config) {
        // Before its version 3.15, fusermount3 does that only for root.
        Err(error) if error.kind() == io::ErrorKind::InvalidInput => {
            config.mount_options.retain(|option| *option != MountOption::AutoUnmount);
            Session::new(filesystem.clone(), folder, &config)
        }
        session => session,
    }
}

fn lack_of_fuse(error: &io::Error) -> Error {
    let cause = match error.kind() {
        io::ErrorKind::NotFound => "FUSE was not found".into(),
        _ => error.to_string().trim().replace('\n', "; "),
    };
    Error::Unsupported(format!(
        "cannot mount: {cause} (this needs fusermount3, from the package fuse3, and access to \
         /dev/fuse and to the folder)"
    ))
}
