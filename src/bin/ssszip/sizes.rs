//! Numbers in arguments.

fn scaled(text: &str, plain_unit: u64) -> Result<u64, String> {
    let (digits, suffix) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let suffix = suffix.to_ascii_uppercase();
    let suffix = suffix.strip_suffix('B').unwrap_or(&suffix);
    let (prefix, unit) =
        suffix.strip_suffix('I').map_or((suffix, plain_unit), |prefix| (prefix, 1024));
    let power = ["", "K", "M", "G", "T"].iter().position(|known| *known == prefix);
    let size =
        power.and_then(|power| digits.parse::<u64>().ok()?.checked_mul(unit.pow(power as u32)));
    size.ok_or_else(|| "expected a whole number, with K, M, G or T for larger units".into())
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
        assert_eq!(["1M", "1Mi"].map(decimal), [1_000_000, 1 << 20].map(Ok));
        assert!(
            ["", "M", "1X", "-1", "1.5G", "99999999999T"].iter().all(|text| binary(text).is_err())
        );
    }
}
