//! The command line: its basic commands, its arguments, and the habits of other tools.

mod arguments;
mod basics;
mod drop_in;
mod folders;
