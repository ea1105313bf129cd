//! Machine IR, and everything about it that the targets share.

pub mod code;
