//! Mini-C and SysY, from text to IR.

mod lex;
mod names;
mod options;
pub mod preprocess;
mod token;

pub use options::*;
