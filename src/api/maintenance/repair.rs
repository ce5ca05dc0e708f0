//! Restoring a damaged archive to the byte.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;
use std::path::Path;

use super::load::load;
use crate::api::operations::decode_any;
use crate::container::MAGIC;
use crate::container::parity::{MAX_PACKET_LEN, find_packets};
use crate::files::{OutputFile, check_not_a_base_file, is_same_file, spill_folder};
use crate::repair::{Diligence, is_damage, mend};
use crate::support::error::{Error, InFile, Remedy, Result, shown};
use crate::support::options::{Event, Options};
use crate::support::runtime::Runtime;

/// What [`repair`] has done.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Repaired {
    /// Bytes of the restored archive.
    pub archive_len: u64,
    /// How many of them were wrong or missing in the first copy.
    pub mended_len: u64,
    /// How many of the copies are damaged. One that is merely older is not.
    pub damaged_copies: u64,
}

/// Whether [`repair`] can restore an archive from that one copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Prognosis {
    /// It can.
    Mendable,
    /// It can if one bit is wrong, which takes too long to find out here.
    Uncertain,
    /// It cannot.
    Unmendable,
}

/// Restores a damaged archive to the file `output`, from one or more `copies` of it.
///
/// It uses parity, the sound parts of each copy, and a search for a single wrong bit. The output
/// appears only once it has passed all checks, and the copies are never changed. They may be of
/// different ages and come in any order: the result is the newest state that any of them shows.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let (damaged, mended) = (folder.path().join("a.sssz"), folder.path().join("b.sssz"));
/// let options = ssszip::Options::new().protect(5);
/// let archive = ssszip::compress(b"the only copy", &options)?;
/// std::fs::write(&damaged, [&[0; 40], &archive[40..]].concat())?;
/// ssszip::repair([&damaged], &mended, &options)?;
/// assert_eq!(std::fs::read(&mended)?, archive);
/// # Ok::<(), ssszip::Error>(())
/// ```
pub fn repair(
    copies: impl IntoIterator<Item = impl AsRef<Path>>,
    output: impl AsRef<Path>,
    options: &Options,
) -> Result<Repaired> {
    let output_path = output.as_ref();
    check_not_a_base_file(output_path, options)?;
    let runtime = Runtime::new(options, spill_folder(output_path))?;
    let paths: Vec<_> = copies.into_iter().collect();
    let first_path = paths.first().ok_or_else(|| Error::Invalid("no archive is given".into()))?;
    let loaded =
        paths.iter().map(|path| load(path.as_ref(), &runtime)).collect::<Result<Vec<_>>>()?;
    let is_input = |found| loaded.iter().any(|(_, input)| is_same_file(input, &found));
    if output_path.metadata().is_ok_and(is_input) {
        return Err(Error::Invalid("the output is the input".into()).in_file(output_path));
    }
    let mut output = OutputFile::create(output_path, options.overwrite, Some(&loaded[0].1))?;

    let copies: Vec<_> = loaded.iter().map(|(bytes, _)| &bytes[..]).collect();
    let mending = mend(&copies, Diligence::Thorough, &runtime).in_file(first_path.as_ref())?;
    let damage = match mending.damage {
        None => damage_in_content(&mending.bytes, &runtime)?,
        found => found,
    };
    if let Some(damage) = damage {
        let path = paths[mending.copy].as_ref();
        let refusal = Error::Invalid(format!("cannot be mended: {damage}")).in_file(path);
        return Err(if is_damage(&damage) {
            refusal.with_remedy(path, Remedy::Salvage)
        } else {
            refusal
        });
    }
    for (copy, remark) in &mending.remarks {
        options.report(Event::Notice(&format!("{}: {remark}", shown(paths[*copy].as_ref()))));
    }
    output.write_all(&mending.bytes).in_file(output_path)?;
    output.commit(true)?;
    let kept = mending.bytes.iter().zip(copies[0]).filter(|(new, old)| new == old).count();
    let archive_len = mending.bytes.len() as u64;
    let damaged_copies = mending.damaged_copies as u64;
    Ok(Repaired { archive_len, mended_len: archive_len - kept as u64, damaged_copies })
}

/// Decodes an archive whose blocks are sound. Where that cannot be done, as without its base,
/// the checks of the blocks are proof enough.
fn damage_in_content(mut archive: &[u8], runtime: &Runtime) -> Result<Option<Error>> {
    let Err(error) = decode_any(&mut archive, &mut io::sink(), runtime) else { return Ok(None) };
    runtime.options.check_cancelled()?;
    if !is_damage(&error) {
        let notice = format!("all blocks are sound, but the content was not decoded: {error}");
        runtime.options.report(Event::Notice(&notice));
    }
    Ok(is_damage(&error).then_some(error))
}

/// Tries a repair of the file `archive` in memory. `None` means that the file does not look like
/// an `.sssz` archive, or that its blocks are sound.
pub fn prognosis(archive: impl AsRef<Path>, options: &Options) -> Result<Option<Prognosis>> {
    let path = archive.as_ref();
    if !path.is_file() || !resembles_archive(&File::open(path).in_file(path)?).in_file(path)? {
        return Ok(None);
    }
    let runtime = Runtime::new(options, None)?;
    let (bytes, _) = load(path, &runtime)?;
    let mending = mend(&[&bytes], Diligence::Glance, &runtime).in_file(path)?;
    Ok(match mending.damage {
        None => (*mending.bytes != *bytes).then_some(Prognosis::Mendable),
        Some(_) if mending.is_unsearched => Some(Prognosis::Uncertain),
        Some(_) => Some(Prognosis::Unmendable),
    })
}

/// Whether `file` starts with most of the magic, or ends with parity. It may be huge, and anything.
fn resembles_archive(file: &File) -> io::Result<bool> {
    let len = file.metadata()?.len() as usize;
    let mut head = vec![0; len.min(MAGIC.len())];
    file.read_exact_at(&mut head, 0)?;
    if head.iter().zip(MAGIC).filter(|(found, wanted)| **found == *wanted).count() + 1
        >= MAGIC.len()
    {
        return Ok(true);
    }
    let mut end = vec![0; len.min(2 * MAX_PACKET_LEN)];
    let offset = len - end.len();
    file.read_exact_at(&mut end, offset as u64)?;
    Ok(find_packets(&end).next().is_some())
}
