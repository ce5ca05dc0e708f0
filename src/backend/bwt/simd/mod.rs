//! The vector operations of this backend, as [`scalar`] defines them.
//!
//! SSE2 is part of x86-64 and NEON of aarch64, so nothing is detected at run time.

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon;
#[allow(dead_code, reason = "where there are vectors, only the tests use it")]
mod scalar;
#[cfg(target_arch = "x86_64")]
mod sse2;

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
pub use neon::*;
#[cfg(not(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")
)))]
pub use scalar::*;
#[cfg(target_arch = "x86_64")]
pub use sse2::*;

/// Four counters, inputs or weights.
pub type Quad = [i32; 4];

/// Each place in a line holds its own number, to be compared with a limit.
#[allow(dead_code, reason = "only the vector code uses it")]
const PLACES: [u8; 64] = {
    let mut places = [0; 64];
    let mut place = 0;
    while place < places.len() {
        places[place] = place as u8;
        place += 1;
    }
    places
};

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::array::{uniform, uniform4};
    use proptest::prelude::*;

    fn counters() -> impl Strategy<Value = Quad> {
        let half = || prop_oneof![Just(0), Just(0x7fff), 0..0x8000];
        uniform4((half(), half()).prop_map(|(high, low)| high << 16 | low))
    }

    proptest! {
        #[test]
        fn bytes_compare_as_in_scalar(
            line in uniform::<_, 64>(126..130u8),
            byte in 125..131u8,
            limit in 0..64usize,
        ) {
            let bytes = *line.first_chunk().unwrap();
            let counts = scalar::count_equal(&line, byte, limit);
            prop_assert_eq!(count_equal(&line, byte, limit), counts);
            prop_assert_eq!(at_least(bytes, byte), scalar::at_least(bytes, byte));
            prop_assert_eq!(equal(bytes, byte), scalar::equal(bytes, byte));
        }

        #[test]
        fn weights_work_as_in_scalar(inputs: [i16; 4], weights: Quad, other: Quad, factor: i16) {
            let inputs = inputs.map(i32::from);
            prop_assert_eq!(add(weights, other), scalar::add(weights, other));
            prop_assert_eq!(weigh(inputs, weights), scalar::weigh(inputs, weights));
            prop_assert_eq!(scale(inputs, factor), scalar::scale(inputs, factor));
        }

        #[test]
        fn counters_work_as_in_scalar(states in counters(), goals in counters()) {
            prop_assert_eq!(odds(states), scalar::odds(states));
            prop_assert_eq!(approach(states, goals), scalar::approach(states, goals));
        }
    }
}
