//! What a debugger needs to know of the source, kept beside the code so that it cannot change it.
//!
//! A [`Unit`] describes the declarations, and no pass touches it. A [`State`] says what the
//! source's variables are at one point, and an instruction's origin names the state in which the
//! source would have run it. Each state is complete, so code may be deleted without further care.

mod source;
mod state;

pub use source::*;
pub use state::*;
