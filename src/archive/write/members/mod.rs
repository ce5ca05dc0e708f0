//! Takes the members of a bundle, which is a tar or a zip file, as files of their own.
//!
//! A bundle is read once and in order, so the names of its members are known only as they pass.
//!
//! | file | job |
//! |---|---|
//! | `bundle` | recognises a bundle, and walks through it |
//! | `intake` | hands the members to the encoder, in order |
//! | `roster`, `content` | name each member, and unpack it |
//! | `links` | stores the members that are links, as copies |
//! | `notices` | says what is stored packed, as a bundle is whose members are not taken |

mod bundle;
mod content;
mod intake;
mod links;
mod notices;
mod roster;

pub use bundle::{Bundle, BundleSource};
pub use intake::{Intake, stored_names};
pub use links::{Link, Transcript};
pub use notices::StillPacked;
