//! The `branches` backend: literals that are machine code, around another backend.
//!
//! An instruction names its target by the distance from itself, so no two calls of a function look
//! alike. With the instruction's position added, they do. This is done to the literals and not to
//! the text, in which a program must still match its copies, wherever they lie.
//!
//! The payload is the [`Machine`], the number of the inner backend, and that backend's payload.

use super::{Blob, Codec, Coding, Resources};
use crate::support::error::{Result, damaged, ensure};
use crate::support::memory::Memory;
use crate::support::varbyte::Cursor;

const X86_CALL: u8 = 0xe8;
/// The common opcodes that may take an operand in memory, at a distance from the instruction.
const X86_WITH_OPERAND: [u8; 12] =
    [0x10, 0x39, 0x3b, 0x6f, 0x80, 0x83, 0x89, 0x8b, 0x8d, 0xc6, 0xc7, 0xff];
/// A distance has at most so many bits. Any longer one is likely to be something else.
const X86_DISTANCE_BITS: u32 = 27;
const ARM_DISTANCE_BITS: u32 = 26;
/// The bits of a call above its distance.
const ARM_CALL: u32 = 0b10_0101;

/// The kind of code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Machine {
    X86,
    /// Its instructions start at the positions that leave this remainder by 4.
    Arm64(u8),
}

/// The literals of a gap and the phrase that follows them, by their lengths.
#[derive(Clone, Copy, Debug)]
pub struct Stride {
    pub gap: u64,
    pub phrase: u64,
}

impl Machine {
    const ALL: [Self; 5] =
        [Self::X86, Self::Arm64(0), Self::Arm64(1), Self::Arm64(2), Self::Arm64(3)];

    /// The machine for which positions make many more targets in `literals` repeat, if any.
    pub fn of(literals: &[u8], strides: &[Stride]) -> Option<Self> {
        /// At least one such target in so many bytes is more than chance.
        const MAX_SPACING: usize = 2000;
        let gain = |machine: Self| {
            let [mut distances, mut targets] = [(); 2].map(|()| RepeatCounter::new());
            for (gap, position) in gaps(literals.len(), strides) {
                let gap = &literals[gap];
                let mut from = 0;
                while let Some(at) = machine.next_operand(gap, from, position) {
                    let operand = *gap[at..].first_chunk().expect("an operand is whole");
                    distances.see(operand);
                    targets.see(machine.to_target(operand, position.wrapping_add(at as u32)));
                    from = at + operand.len();
                }
            }
            (targets.repeats.saturating_sub(distances.repeats), machine)
        };
        let (gain, best) = Self::ALL.map(gain).into_iter().max_by_key(|&(gain, _)| gain)?;
        (gain > literals.len() / MAX_SPACING).then_some(best)
    }

    /// Turns the distances in `literals` into targets.
    pub fn convert(self, literals: &mut [u8], strides: &[Stride]) {
        self.rewrite(literals, strides, Self::to_target);
    }

    /// Undoes [`Machine::convert`].
    pub fn restore(self, literals: &mut [u8], strides: &[Stride]) {
        self.rewrite(literals, strides, Self::to_distance);
    }

    fn rewrite(
        self,
        literals: &mut [u8],
        strides: &[Stride],
        change: impl Fn(Self, [u8; 4], u32) -> [u8; 4],
    ) {
        for (gap, position) in gaps(literals.len(), strides) {
            let gap = &mut literals[gap];
            let mut from = 0;
            while let Some(at) = self.next_operand(gap, from, position) {
                let operand = gap[at..].first_chunk_mut().expect("an operand is whole");
                *operand = change(self, *operand, position.wrapping_add(at as u32));
                from = at + operand.len();
            }
        }
    }

    /// Where the next four bytes that may hold a distance start in `gap`, which lies at `position`.
    /// This depends on nothing that a conversion changes.
    #[inline]
    fn next_operand(self, gap: &[u8], from: usize, position: u32) -> Option<usize> {
        let last = gap.len().checked_sub(4)?;
        match self {
            Self::X86 => (from + 1..=last).find(|&at| {
                let is_relative = gap[at - 1] & 0xc7 == 5 && at >= from + 2;
                gap[at - 1] == X86_CALL || is_relative && X86_WITH_OPERAND.contains(&gap[at - 2])
            }),
            Self::Arm64(phase) => {
                let skip = u32::from(phase).wrapping_sub(position.wrapping_add(from as u32)) % 4;
                let is_call = |&at: &usize| u32::from(gap[at + 3] >> 2) == ARM_CALL;
                (from + skip as usize..=last).step_by(4).find(is_call)
            }
        }
    }

    fn to_target(self, operand: [u8; 4], position: u32) -> [u8; 4] {
        let moved = self.moved(u32::from_le_bytes(operand), position, u32::wrapping_add);
        self.turned(moved).to_le_bytes()
    }

    fn to_distance(self, operand: [u8; 4], position: u32) -> [u8; 4] {
        let target = self.turned(u32::from_le_bytes(operand));
        self.moved(target, position, u32::wrapping_sub).to_le_bytes()
    }

    fn moved(self, operand: u32, position: u32, step: fn(u32, u32) -> u32) -> u32 {
        const ARM_DISTANCE: u32 = (1 << ARM_DISTANCE_BITS) - 1;
        match self {
            Self::X86 if is_near(operand) => sign_extended(step(operand, position)),
            Self::X86 => operand,
            Self::Arm64(_) => operand & !ARM_DISTANCE | step(operand, position / 4) & ARM_DISTANCE,
        }
    }

    /// With the high byte first, if this or the result is near. Twice gives the operand again.
    fn turned(self, operand: u32) -> u32 {
        let swapped = operand.swap_bytes();
        if self == Self::X86 && (is_near(operand) || is_near(swapped)) { swapped } else { operand }
    }

    /// Wraps the `inner` blob, which holds converted literals.
    pub fn wrap(self, inner: Blob) -> Vec<u8> {
        let number = Self::ALL.iter().position(|&known| known == self).expect("all are listed");
        [&[number as u8, inner.codec as u8], inner.payload].concat()
    }

    /// The machine and the inner blob of one that has this backend.
    pub fn unwrap(outer: Blob) -> Result<(Self, Blob)> {
        let mut cursor = Cursor(outer.payload);
        let machine = Self::ALL.get(usize::from(cursor.byte()?));
        let machine = *machine.ok_or_else(|| damaged("a stream names no known machine"))?;
        let codec = Codec::from_number(cursor.byte()?)?;
        Ok((machine, Blob { codec, len: outer.len, payload: cursor.0 }))
    }
}

fn sign_extended(operand: u32) -> u32 {
    const SPARE_BITS: u32 = u32::BITS - X86_DISTANCE_BITS;
    ((operand << SPARE_BITS) as i32 >> SPARE_BITS) as u32
}

fn is_near(operand: u32) -> bool {
    sign_extended(operand) == operand
}

/// Where each gap lies among `len` literals, and its position in the frame's text. The strides
/// have not been checked yet.
fn gaps(len: usize, strides: &[Stride]) -> impl Iterator<Item = (std::ops::Range<usize>, u32)> {
    let rest = Stride { gap: u64::MAX, phrase: 0 };
    strides.iter().copied().chain([rest]).scan((0, 0u32), move |(start, position), stride| {
        let gap = *start..*start + stride.gap.min((len - *start) as u64) as usize;
        let placed = (gap.clone(), *position);
        *start = gap.end;
        *position = position.wrapping_add(gap.len() as u32).wrapping_add(stride.phrase as u32);
        Some(placed)
    })
}

/// Counts the operands that have come lately.
struct RepeatCounter {
    latest: Vec<[u8; 4]>,
    repeats: usize,
}

impl RepeatCounter {
    const BITS: u32 = 12;

    fn new() -> Self {
        Self { latest: vec![[0; 4]; 1 << Self::BITS], repeats: 0 }
    }

    fn see(&mut self, operand: [u8; 4]) {
        let slot = crate::entropy::hash(0, u32::from_le_bytes(operand)) >> (u32::BITS - Self::BITS);
        let known = std::mem::replace(&mut self.latest[slot as usize], operand);
        self.repeats += usize::from(known == operand);
    }
}

/// Stands for this backend anywhere but around literals, where it has no meaning.
pub struct Misplaced;

impl Coding for Misplaced {
    fn encode(&self, _: &[u8], _: Resources) -> Result<Option<Vec<u8>>> {
        Ok(None)
    }

    fn decode(&self, _: &[u8], _: &mut [u8], _: &Memory) -> Result<()> {
        ensure(false, "only the literals of other bytes can be machine code")
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::test_texts::random_bytes;

    proptest! {
        #[test]
        fn any_literals_are_restored(
            literals in prop::collection::vec(
                prop_oneof![any::<u8>(), prop::sample::select(&[0, 5, 0x8b, 0x97, 0xe8, 0xff][..])],
                0..400,
            ),
            strides in prop::collection::vec((0..60u64, any::<u64>()), 0..10),
        ) {
            let strides: Vec<_> = strides.iter().map(|&(gap, phrase)| Stride { gap, phrase }).collect();
            for machine in Machine::ALL {
                let mut changed = literals.clone();
                machine.convert(&mut changed, &strides);
                machine.restore(&mut changed, &strides);
                prop_assert_eq!(&changed, &literals);
            }
        }
    }

    #[test]
    fn calls_of_one_function_tell_the_machine() {
        let x86 = |at: i32| [&[0x90, X86_CALL][..], &(5000 - 6 * at).to_le_bytes()].concat();
        let arm = |at: u32| (ARM_CALL << ARM_DISTANCE_BITS | (5000 - at)).to_le_bytes();
        let x86: Vec<u8> = (0..2000).flat_map(x86).collect();
        let arm: Vec<u8> = (0..2000).flat_map(arm).collect();
        assert_eq!(Machine::of(&x86, &[]), Some(Machine::X86));
        assert_eq!(Machine::of(&arm, &[Stride { gap: 0, phrase: 7 }]), Some(Machine::Arm64(3)));
        assert_eq!(Machine::of(&random_bytes(100_000, 255, 1), &[]), None);
    }
}
