//! The kinds of text. Each is matched and coded apart from the others.

use std::ops::{Index, IndexMut};

/// One of a chain's texts. A phrase copies only from its own lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Lane {
    /// Nucleotides. The one text of format 1 is held here too, whatever it is made of.
    Bases,
    /// Content that no split understands.
    Bytes,
    /// What is left of annotation once its numbers are taken out.
    Notes,
    /// Amino acids.
    Residues,
}

impl Lane {
    /// All lanes, in the order of their numbers in the format.
    pub const ALL: [Lane; 4] = [Lane::Bases, Lane::Bytes, Lane::Notes, Lane::Residues];
}

/// One `T` for each lane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PerLane<T>(pub [T; Lane::ALL.len()]);

impl<T> PerLane<T> {
    pub fn from_fn(make: impl FnMut(Lane) -> T) -> Self {
        Self(Lane::ALL.map(make))
    }
}

impl<T> Index<Lane> for PerLane<T> {
    type Output = T;

    fn index(&self, lane: Lane) -> &T {
        &self.0[lane as usize]
    }
}

impl<T> IndexMut<Lane> for PerLane<T> {
    fn index_mut(&mut self, lane: Lane) -> &mut T {
        &mut self.0[lane as usize]
    }
}
