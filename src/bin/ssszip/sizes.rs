//! Numbers in arguments.

/// A size such as `512M` or `1.5GiB`, rounded down to whole bytes. `plain_unit` is what K means.
fn scaled(text: &str, plain_unit: u64) -> Result<u64, String> {
    let number_len = text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len());
    let (number, suffix) = text.split_at(number_len);
    let size = unit_of(suffix.trim_start(), plain_unit).and_then(|unit| times(number, unit));
    size.ok_or_else(|| "expected a number of bytes, or one with K, M, G or T, as in 1.5G".into())
}

fn unit_of(suffix: &str, plain_unit: u64) -> Option<u64> {
    let suffix = suffix.to_ascii_uppercase();
    let suffix = suffix.strip_suffix('B').unwrap_or(&suffix);
    let (prefix, base) =
        suffix.strip_suffix('I').map_or((suffix, plain_unit), |prefix| (prefix, 1024));
    let power = ["", "K", "M", "G", "T"].iter().position(|known| *known == prefix)?;
    Some(base.pow(power as u32))
}

/// The decimal `number` times `unit`, in integers so that no offset is rounded the wrong way.
fn times(number: &str, unit: u64) -> Option<u64> {
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let digits: u128 = [whole, fraction].concat().parse().ok()?;
    let scale = 10u128.checked_pow(fraction.len().try_into().ok()?)?;
    // Half a byte is a forgotten unit.
    if unit == 1 && !digits.is_multiple_of(scale) {
        return None;
    }
    (digits.checked_mul(unit.into())? / scale).try_into().ok()
}

/// A size in which K is 1,024, as for xz and zstd.
pub fn binary(text: &str) -> Result<u64, String> {
    scaled(text, 1024)
}

/// A size in which K is 1,000 and Ki is 1,024, as for alz.
pub fn decimal(text: &str) -> Result<u64, String> {
    scaled(text, 1000)
}

pub const MIN_MEMORY: u64 = 32 << 20;

pub fn memory(text: &str) -> Result<u64, String> {
    Some(binary(text)?)
        .filter(|&bytes| bytes >= MIN_MEMORY)
        .ok_or_else(|| "the least is 32M".into())
}

pub fn threads(text: &str) -> Result<usize, String> {
    text.parse().ok().filter(|&threads| threads <= 4096).ok_or_else(|| "expected 0 to 4096".into())
}

pub fn tau(text: &str) -> Result<usize, String> {
    text.parse()
        .ok()
        .filter(|tau| (8..=65_536).contains(tau))
        .ok_or_else(|| "expected 8 to 65536".into())
}

pub fn percent(text: &str) -> Result<u8, String> {
    let number = text.strip_suffix('%').unwrap_or(text).parse().ok();
    number.filter(|percent| (1..=100).contains(percent)).ok_or_else(|| "expected 1 to 100".into())
}

pub fn range(text: &str) -> Result<(u64, u64), String> {
    let (offset, len) = text.split_once(':').ok_or("expected OFFSET:LENGTH")?;
    Ok((binary(offset)?, binary(len)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units() {
        assert_eq!(["7", "2k", "512M", "1GiB"].map(binary), [7, 2048, 512 << 20, 1 << 30].map(Ok));
        assert_eq!(["1.5G", ".5k", "0.001K"].map(binary), [3 << 29, 512, 1].map(Ok));
        assert_eq!(["1M", "1Mi"].map(decimal), [1_000_000, 1 << 20].map(Ok));
        assert!(
            ["", "M", "1X", "-1", "1.5", "1.2.3G", ".G", "99999999999T"]
                .iter()
                .all(|text| binary(text).is_err())
        );
    }
}
