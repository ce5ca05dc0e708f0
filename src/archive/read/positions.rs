//! The positions of a region, in the spellings that samtools takes.

use std::ops::Range;

/// `FROM-TO`, counted from 1 and inclusive, as a range counted from 0. Either may be missing or 0,
/// and then the range starts at 0 or ends at `u64::MAX`.
pub fn parse_positions(text: &[u8]) -> Option<Range<u64>> {
    let (from, rest) = number(text).unwrap_or((0, text));
    let to = match rest {
        [] | [b'-'] => 0,
        [b'-', to @ ..] => number(to).filter(|(_, rest)| rest.is_empty())?.0,
        _ => return None,
    };
    let range = from.saturating_sub(1)..if to == 0 { u64::MAX } else { to };
    (!range.is_empty()).then_some(range)
}

/// The number that starts `text`, without its fraction, and the rest. It may have commas, a point,
/// and an exponent or one of the letters k, M and G.
fn number(text: &[u8]) -> Option<(u64, &[u8])> {
    let text = text.trim_ascii_start();
    let (whole, rest) = digits(text.strip_prefix(b"+").unwrap_or(text), true);
    let (fraction, rest) =
        rest.strip_prefix(b".").map_or((Vec::new(), rest), |rest| digits(rest, false));
    if whole.is_empty() && fraction.is_empty() {
        return None;
    }
    let (exponent, rest) = match rest {
        [b'k' | b'K', rest @ ..] => (3, rest),
        [b'm' | b'M', rest @ ..] => (6, rest),
        [b'g' | b'G', rest @ ..] => (9, rest),
        [b'e' | b'E', signed @ ..] => {
            let unsigned = signed.strip_prefix(b"+").or(signed.strip_prefix(b"-"));
            let (size, rest) = digits(unsigned.unwrap_or(signed), false);
            // Beyond this, any number is 0 or too large.
            let size = value(size.into_iter()).min(1000) as isize;
            (if signed.starts_with(b"-") { -size } else { size }, rest)
        }
        _ => (0, rest),
    };
    let places = whole.len().saturating_add_signed(exponent);
    let all_digits = whole.into_iter().chain(fraction).chain(std::iter::repeat(0));
    Some((value(all_digits.take(places)), rest))
}

/// The values of the digits that start `text`, and the rest.
fn digits(text: &[u8], takes_commas: bool) -> (Vec<u8>, &[u8]) {
    let belongs = |byte: &&u8| byte.is_ascii_digit() || takes_commas && **byte == b',';
    let (taken, rest) = text.split_at(text.iter().take_while(belongs).count());
    (taken.iter().filter_map(|byte| byte.checked_sub(b'0')).collect(), rest)
}

fn value(digits: impl Iterator<Item = u8>) -> u64 {
    digits.fold(0, |value: u64, digit| value.saturating_mul(10).saturating_add(digit.into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_are_read_as_samtools_reads_them() {
        const END: u64 = u64::MAX;
        let cases = [
            ("", 0..END),
            ("0", 0..END),
            ("5-", 4..END),
            ("5-0", 4..END),
            ("-5", 0..5),
            ("1,000-1,200", 999..1200),
            ("1.5k-2K", 1499..2000),
            (".5M-1g", 499_999..1_000_000_000),
            ("1e3-1.2E3", 999..1200),
            ("20e-1-3.7", 1..3),
            ("+5- +7", 4..7),
            ("7-99999999999999999999999", 6..END),
        ];
        for (text, range) in cases {
            assert_eq!(parse_positions(text.as_bytes()), Some(range), "{text}");
        }
        for text in ["5-1", "x", "5 -7", "5-7 ", "5--7", "-5-7", "1k0", "k-5"] {
            assert_eq!(parse_positions(text.as_bytes()), None, "{text}");
        }
    }
}
