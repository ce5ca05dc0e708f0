//! Reversible splits of content into text, which the matcher sees, and the layout that restores it.

pub mod fasta;
pub mod tar;
