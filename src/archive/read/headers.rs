//! The whole headers of records, by which people choose among them.

use super::archive::Archive;
use super::records::{Record, full_header};
use crate::decode::access::Walker;
use crate::support::error::{InFile, Result};

impl Archive {
    /// Pairs each of this archive's `records` with its whole header, without the `>`. For a GenBank
    /// or EMBL record, that is its name and its description.
    ///
    /// ```
    /// # let options = ssszip::Options::new();
    /// # let fasta = b">a from Peru\nAC\n>b from Chile\nGT\n";
    /// # let bytes = std::io::Cursor::new(ssszip::compress(fasta, &options)?);
    /// # let archive = ssszip::Archive::from_reader(bytes, "a.fa.sssz", &options)?;
    /// let mut writer = ssszip::RegionWriter::new(&archive);
    /// let mut chosen = Vec::new();
    /// for found in archive.with_headers(archive.iter_records()?) {
    ///     let (record, header) = found?;
    ///     if header.ends_with(b"Chile") {
    ///         writer.record(&record, false, &mut chosen)?;
    ///     }
    /// }
    /// assert_eq!(chosen, b">b\nGT\n");
    /// # Ok::<(), ssszip::Error>(())
    /// ```
    pub fn with_headers(
        &self,
        records: impl IntoIterator<Item = Record>,
    ) -> impl Iterator<Item = Result<(Record, Vec<u8>)>> {
        let mut walker = Walker::new(&self.frames);
        records.into_iter().map(move |record| {
            self.check_own(&record)?;
            self.frames.check_cancelled()?;
            let rest = full_header(&mut walker, &record).in_file(&self.path)?;
            let header = [&record.name[..], rest.trim_ascii_end()].concat();
            Ok((record, header))
        })
    }
}
