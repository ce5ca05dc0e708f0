//! Rows and cells, as R, pandas and spreadsheets write them.
//!
//! The same list of one column comes in all these forms:
//!
//! ```text
//! by hand    write.table    write.csv    to_csv    a spreadsheet
//!            "x"            "","x"       ,0        Region
//! c:1-5      "1" "c:1-5"    "1","c:1-5"  0,c:1-5   c:1-5
//! ```

/// The words that the title of a column of names is made of. R's are `x` and `V1`, and pandas' is 0.
const TITLE_WORDS: &str = "x v1 0 value accession accessions chr chrom chromosome contig contigs \
    fasta file filename filenames filepath files genome genomes id ids locus name names path paths \
    record records region regions sample samples seq sequence sequences";

/// The cells of `line`, without blanks and quotes around them. A separator within quotes is part of
/// its cell, and a row of blanks separates only once.
pub fn cells(line: &[u8], separator: u8) -> Vec<&[u8]> {
    let mut cells = Vec::new();
    let mut start = 0;
    let mut is_quoted = false;
    for (at, &byte) in line.iter().enumerate() {
        if byte == b'"' && line[start..at].iter().all(|&before| before == b' ') {
            is_quoted = true;
        } else if byte == b'"' {
            is_quoted = false;
        } else if byte == separator && !is_quoted {
            cells.push(&line[start..at]);
            start = at + 1;
        }
    }
    cells.push(&line[start..]);
    cells.retain(|cell| separator != b' ' || !cell.is_empty());
    cells.into_iter().map(unquoted).collect()
}

fn unquoted(cell: &[u8]) -> &[u8] {
    match cell.trim_ascii() {
        [b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\''] => inner.trim_ascii(),
        other => other,
    }
}

/// Whether `line` is a row of empty cells.
pub fn is_empty_row(line: &[u8]) -> bool {
    line.iter().all(|byte| b",;\t \"".contains(byte))
}

/// The names in a list, and the title of their column if it had one. A first line that `is_name` is
/// never taken for a title.
pub fn names_in(
    mut lines: Vec<Vec<u8>>,
    is_name: &dyn Fn(&[u8]) -> bool,
) -> (Vec<Vec<u8>>, Option<Vec<u8>>) {
    lines.retain(|line| !is_empty_row(line) || is_name(line));
    let [first, rows @ ..] = &lines[..] else { return (lines, None) };
    let numbered = b",\t; ".iter().find_map(|&separator| behind_row_names(first, rows, separator));
    let is_title = numbered.is_some() || is_usual_title(unquoted(first));
    if rows.is_empty() || !is_title || is_name(first) || is_name(unquoted(first)) {
        return (lines, None);
    }
    let title = lines.remove(0);
    (numbered.unwrap_or(lines), Some(title))
}

/// The second column of `rows`, if `header` shows that the first only names the rows. It then has
/// an empty cell above that column or, as R writes it, none.
fn behind_row_names(header: &[u8], rows: &[Vec<u8>], separator: u8) -> Option<Vec<Vec<u8>>> {
    let second_cell =
        |row: &Vec<u8>| match (&cells(header, separator)[..], &cells(row, separator)[..]) {
            ([b"", _], [_, name]) => Some(name.to_vec()),
            ([_], [number, name])
                if number.iter().all(u8::is_ascii_digit) && row.starts_with(b"\"") =>
            {
                Some(name.to_vec())
            }
            _ => None,
        };
    rows.iter().map(second_cell).collect()
}

fn is_usual_title(cell: &[u8]) -> bool {
    let is_known = |word: &[u8]| {
        TITLE_WORDS.split(' ').any(|known| known.as_bytes().eq_ignore_ascii_case(word))
    };
    cell.split(|byte| b" _".contains(byte)).all(is_known)
}

/// The whole number that `cell` spells, also as `2.0`, `1e+05` or `1,500`.
pub fn whole_number(cell: &[u8]) -> Result<u64, &'static str> {
    const NO_NUMBER: &str = "has a position that is no number";
    /// Up to here, a floating-point number holds every whole number.
    const MAX_EXACT: f64 = (1u64 << 53) as f64;
    let text = str::from_utf8(cell).map_err(|_| NO_NUMBER)?;
    if let Ok(number) = text.parse() {
        return Ok(number);
    }
    let is_in_thousands = |mark| {
        let is_group = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
        text.split_once(mark).is_some_and(|(first, rest): (&str, &str)| {
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && is_group(first)
                && rest.split(mark).all(|group| group.len() == 3 && is_group(group))
        })
    };
    if is_in_thousands(',') {
        return text.replace(',', "").parse().map_err(|_| NO_NUMBER);
    }
    if is_in_thousands('.') {
        return Err("has a position whose point may part thousands or decimals: leave it out");
    }
    match text.replace(',', ".").parse::<f64>() {
        Ok(number) if (0.0..MAX_EXACT).contains(&number) && number.fract() == 0.0 => {
            Ok(number as u64)
        }
        Ok(_) => Err("has a position that is no whole number from 0 up"),
        Err(_) => Err(NO_NUMBER),
    }
}
