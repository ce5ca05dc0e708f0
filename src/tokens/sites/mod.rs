//! Tokens and substitutions, coded by a model of how genomes vary.

mod columns;
mod runs;
mod survey;
mod weights;
