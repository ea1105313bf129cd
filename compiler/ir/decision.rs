//! What passes decided, where and why. `explain` renders these.

use super::allocation::Allocation;
use super::{Origin, SymbolId};

#[derive(Clone, Debug, PartialEq)]
pub struct Decision {
    pub function: SymbolId,
    pub pass: &'static str,
    pub origin: Origin,
    pub verdict: Verdict,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    /// How the function's values got their registers.
    Allocated(Box<Allocation>),
    /// An analysis gave up precision, because `what` exceeded `limit`.
    GaveUp { what: &'static str, limit: usize },
}
