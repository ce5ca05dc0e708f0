//! The forward transform: libsais sorts the pieces side by side, and their columns are merged.
//!
//! libsais gains little from threads of its own, whereas two pieces sort twice as fast as one. To
//! merge them, backward search in the second piece's column tells where each row of the first
//! falls.

use std::io;

use libsais::BwtConstruction;

use super::cuts::Cuts;
use super::gaps::Gaps;
use super::merge::merge;
use super::occurrences::Occurrences;
use super::transform::Transform;
use crate::support::error::Result;
use crate::support::memory::Memory;

/// Transforms `text`, which is not empty.
pub fn transform(text: &[u8], cuts: Cuts, memory: &Memory) -> Result<Transform> {
    let Some(chain) = cuts.second_piece else {
        return sort(text, cuts.stride, &mut memory.zeros(text.len())?, memory);
    };
    let (first, second) = text.split_at(chain * cuts.stride);
    // The merge takes over both suffix arrays, which saves faulting in as much again.
    let mut first_space = memory.zeros(first.len().max(second.len() + 2))?;
    let mut second_space = memory.zeros(Occurrences::space(second.len() + 1))?;
    let (first_sorted, second_sorted) = rayon::join(
        || sort(first, cuts.stride, &mut first_space, memory),
        || sort(second, cuts.stride, &mut second_space, memory),
    );
    let first_sorted = first_sorted?;
    let second_sorted = second_sorted?;
    let occurrences = Occurrences::new(&second_sorted, &mut second_space);
    let gaps = Gaps::new(first, cuts.stride, &occurrences, &mut first_space);
    drop(second_space);
    merge(&first_sorted, &second_sorted, &gaps, memory)
}

/// Transforms one piece. `space` has at least an item for each byte.
fn sort(piece: &[u8], stride: usize, space: &mut [u32], memory: &Memory) -> Result<Transform> {
    let mut column = memory.zeros(piece.len() + 1)?;
    let sorted = BwtConstruction::for_text(piece)
        .in_borrowed_buffer(&mut column[..piece.len()])
        .with_borrowed_temporary_array_buffer::<i32>(bytemuck::cast_slice_mut(space))
        .single_threaded()
        .with_aux_indices((stride as i32).into())
        .run()
        // The arguments are valid, so only an allocation can have failed.
        .map_err(|_| io::Error::from(io::ErrorKind::OutOfMemory))?;
    let starts: Vec<u32> = sorted.aux_indices().iter().map(|&row| row as u32).collect();
    // libsais leaves the hole out. Filled with the byte above, it costs next to nothing.
    let hole = starts[0] as usize;
    column.copy_within(hole - 1..piece.len(), hole);
    Ok(Transform { column, starts })
}
