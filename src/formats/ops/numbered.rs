//! The numbered lines in which flat files hold their sequence: sixty letters in groups of ten.
//!
//! ```text
//!        61 ggatcgaatc gcagaagtca aaatacgaag aataaagttg aagatcgagt tcgttctcta
//!      ggatcgaatc gcagaagtca aaatacgaag aataaagttg aagatcgagt tcgttctcta       120
//! ```

/// The letters of a full line.
pub const NUMBERED_WIDTH: usize = 60;
/// No line is longer, without its ending.
pub const MAX_NUMBERED_LINE: usize = 80;
/// Every number is below this, and so fits its columns.
pub const NUMBER_LIMIT: usize = 1_000_000_000;

const GROUP: usize = 10;
/// The columns of a number that stands before the letters.
const LEADING_COLUMNS: usize = 9;
/// Where the groups, each with a blank before it, lie in a line whose number stands after them.
const TRAILED_GROUPS: std::ops::Range<usize> = 4..70;

/// Where a line has its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Margin {
    /// As in GenBank: the position of the line's first letter.
    Left,
    /// As in EMBL: the position of its last letter.
    Right,
}

/// How a group of lines is numbered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Numbering {
    pub margin: Margin,
    /// The position of the first letter. Right numbers start from 1.
    pub first: usize,
}

impl Numbering {
    /// The numbering of the letters that come `letters` later.
    pub fn after(self, letters: usize) -> Self {
        Self { first: self.first + letters, ..self }
    }

    /// The length of lines that hold so many `letters`, without their endings.
    #[inline]
    pub fn lines_len(self, letters: usize) -> usize {
        let lines = letters.div_ceil(NUMBERED_WIDTH);
        match self.margin {
            Margin::Left => lines * LEADING_COLUMNS + letters.div_ceil(GROUP) + letters,
            Margin::Right => lines * MAX_NUMBERED_LINE,
        }
    }

    /// Writes the line of from 1 to 60 `letters` into `line`, which is as long as that.
    #[inline(always)]
    pub fn write_line(self, letters: &[u8], line: &mut [u8]) {
        line.fill(b' ');
        let (groups_start, number, number_end) = match self.margin {
            Margin::Left => (LEADING_COLUMNS, self.first, LEADING_COLUMNS),
            Margin::Right => (TRAILED_GROUPS.start, self.first + letters.len() - 1, line.len()),
        };
        let mut rest = number as u32;
        for digit in line[..number_end].iter_mut().rev() {
            *digit = b'0' + (rest % 10) as u8;
            rest /= 10;
            if rest == 0 {
                break;
            }
        }
        let (groups, last) = letters.as_chunks::<GROUP>();
        let place = |group: usize| groups_start + group * (GROUP + 1) + 1;
        for (index, group) in groups.iter().enumerate() {
            line[place(index)..][..GROUP].copy_from_slice(group);
        }
        if !last.is_empty() {
            line[place(groups.len())..][..last.len()].copy_from_slice(last);
        }
    }

    /// The inverse of [`Numbering::write_line`]: puts the letters of `line` into `letters`, and
    /// returns its numbering and their count. `None` if it is not such a line in every byte.
    #[inline]
    pub fn read_line(
        margin: Margin,
        line: &[u8],
        letters: &mut [u8; NUMBERED_WIDTH],
    ) -> Option<(Self, usize)> {
        let (number, groups) = match margin {
            Margin::Left => line.split_at_checked(LEADING_COLUMNS)?,
            Margin::Right if line.len() == MAX_NUMBERED_LINE => {
                let (margin, groups) = line[..TRAILED_GROUPS.end].split_at(TRAILED_GROUPS.start);
                (margin == b"    ")
                    .then_some((&line[TRAILED_GROUPS.end..], groups.trim_ascii_end()))?
            }
            Margin::Right => return None,
        };
        let count = groups.len() - groups.len().div_ceil(GROUP + 1);
        let (groups, last) = groups.as_chunks::<{ GROUP + 1 }>();
        if !(1..=NUMBERED_WIDTH).contains(&count) || last.len() == 1 {
            return None;
        }
        for (place, [blank, group @ ..]) in letters.as_chunks_mut().0.iter_mut().zip(groups) {
            *place = (*blank == b' ').then_some(*group)?;
        }
        if let [blank, group @ ..] = last {
            letters[count - group.len()..count].copy_from_slice((*blank == b' ').then_some(group)?);
        }
        let number = read_aligned(number)?;
        let first =
            if margin == Margin::Left { number } else { (number + 1).checked_sub(count)? };
        // A line of blanks but for a few letters has other padding than `write_line` makes.
        let is_padded = margin == Margin::Left
            || line[TRAILED_GROUPS.start + count + count.div_ceil(GROUP)..TRAILED_GROUPS.end]
                .iter()
                .all(|&byte| byte == b' ');
        (is_padded && first + count < NUMBER_LIMIT).then_some((Self { margin, first }, count))
    }
}

/// The number that `columns` hold at their right, behind blanks and with no leading zero.
#[inline]
fn read_aligned(columns: &[u8]) -> Option<usize> {
    let digits = &columns[columns.iter().position(|&byte| byte != b' ')?..];
    let add = |number: usize, &digit: &u8| {
        digit.is_ascii_digit().then(|| 10 * number + usize::from(digit - b'0'))
    };
    digits.iter().try_fold(0, add).filter(|_| digits[0] != b'0' || digits.len() == 1)
}
