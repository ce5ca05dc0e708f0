//! Brings the rows of a table of intervals into the columns of BED.
//!
//! R, pandas and spreadsheets add a row of titles, quotes and row names, and may part the cells by
//! commas or semicolons. The titles then say which column is which.

use crate::tables::{cells, whole_number};

/// The column of the strand in BED, counted from 0.
pub const STRAND: usize = 5;
/// BED defines so many columns.
const MAX_COLUMNS: usize = 12;
const RECORD_TITLES: [&str; 8] =
    ["chrom", "chr", "chromosome", "contig", "scaffold", "seqid", "seqname", "seqnames"];

/// The cells of `line`, as they stand in it.
pub fn split(line: &[u8]) -> Vec<&[u8]> {
    // Between tabs, a cell may hold any of the other separators.
    if line.contains(&b'\t') {
        return cells(line, b'\t');
    }
    let splits = b" ;,".map(|separator| cells(line, separator));
    let has_positions = |cells: &&Vec<&[u8]>| cells.len() >= 3 && cells.windows(2).any(are_numbers);
    let fitting = splits.iter().find(has_positions);
    fitting.or(splits.iter().max_by_key(|cells| cells.len())).cloned().unwrap_or_default()
}

fn are_numbers(cells: &[&[u8]]) -> bool {
    cells.iter().all(|cell| whole_number(cell).is_ok())
}

/// For each column of BED, the column of the table that it comes from, if any.
pub struct Columns(Vec<Option<usize>>);

impl Columns {
    /// The columns that the first line of a table gives, if it is a row of titles.
    pub fn of(first: &[u8], next: Option<&[u8]>) -> Result<Option<Self>, &'static str> {
        let lower = |cell: &&[u8]| String::from_utf8_lossy(cell).to_lowercase();
        let mut titles: Vec<_> = split(first).iter().map(lower).collect();
        let Some((start, end)) = positions_among(&titles) else { return Ok(None) };
        let shift = usize::from(has_untitled_row_names(titles.len(), [start, end], next)?);
        titles.splice(..0, vec![String::new(); shift]);
        let (start, end) = (start + shift, end + shift);

        let titled = |known: &[&str]| titles.iter().position(|title| known.contains(&&**title));
        if titled(&["seqnames"]).and(titled(&["width"])).is_some() {
            return Err("has the titles of GRanges, which counts from 1 where BED counts from 0");
        }
        let record = titled(&RECORD_TITLES).or(start.checked_sub(1));
        let record = record.ok_or("has no title for the names of the records")?;
        let strand = titled(&["strand"]);
        let is_other = |&column: &usize| column != record && Some(column) != strand;
        let others = (start.max(end) + 1..titles.len()).filter(is_other);
        let mut order: Vec<_> = [record, start, end].into_iter().chain(others).map(Some).collect();
        if strand.is_some() {
            order.resize(order.len().max(STRAND), None);
            order.insert(STRAND, strand);
        }
        // A row may have more cells than there are titles.
        order.extend((titles.len()..).map(Some).take(MAX_COLUMNS.saturating_sub(order.len())));
        Ok(Some(Self(order)))
    }

    /// The `cells` of a row in the order of BED.
    pub fn arrange<'a>(&self, cells: &[&'a [u8]]) -> Vec<&'a [u8]> {
        let cell = |column: &Option<usize>| column.and_then(|column| cells.get(column).copied());
        let len =
            self.0.iter().rposition(|column| cell(column).is_some()).map_or(0, |last| last + 1);
        self.0[..len].iter().map(|column| cell(column).unwrap_or_default()).collect()
    }
}

/// The columns of the start and the end, if `titles` are titles.
fn positions_among(titles: &[String]) -> Option<(usize, usize)> {
    // Columns without names are counted: by R as V1 or X1 and on, and by pandas from 0. Three of
    // pandas' titles are an interval too, and are taken for that.
    let row_names = usize::from(titles.first()?.is_empty());
    let is_counted = |prefix: &str, first: usize| {
        titles[row_names..].iter().zip(first..).all(|(title, n)| *title == format!("{prefix}{n}"))
    };
    let is_of_pandas = titles.len() > 3 && is_counted("", 0);
    if titles.len() >= row_names + 3 && (is_counted("v", 1) || is_counted("x", 1) || is_of_pandas) {
        return Some((row_names + 1, row_names + 2));
    }
    if titles.iter().any(|title| whole_number(title.as_bytes()).is_ok()) {
        return None;
    }
    let find = |words: [&str; 3]| {
        let has = |title: &str, word| title.starts_with(word) || title.ends_with(word);
        titles.iter().position(|title| words.iter().any(|&word| has(title, word)))
    };
    find(["start", "begin", "from"]).zip(
        find(["end", "stop", "finish"]).or_else(|| titles.iter().position(|title| title == "to")),
    )
}

/// Whether the rows start with names for which there is no title, as R's `write.table` has them.
fn has_untitled_row_names(
    title_count: usize,
    positions: [usize; 2],
    row: Option<&[u8]>,
) -> Result<bool, &'static str> {
    let Some(row) = row else { return Ok(false) };
    let cells = split(row);
    if cells.len() != title_count + 1 {
        return Ok(false);
    }
    let fits = |shift: usize| are_numbers(&positions.map(|column| cells[column + shift]));
    if fits(0) && fits(1) && !row.starts_with(b"\"") {
        return Err("has one title too few, so it is unclear whether the rows start with names");
    }
    Ok(fits(1))
}
