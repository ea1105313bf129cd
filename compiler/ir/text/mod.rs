//! The text form of the IR, as `docs/ir.md` specifies it.
//!
//! The printer numbers names by their first appearance, so printing what was parsed from printed
//! text gives the same text again.

mod body;
mod cursor;
mod keywords;
mod lexer;
mod long_float;
mod names;
mod parse;
mod print;
mod print_data;
mod print_function;
mod scope;
mod special;
#[cfg(test)]
pub(super) mod tests;

pub use parse::parse;
pub use print::print_module;
pub use print_function::Printer;

/// The number in the first line of a file.
const VERSION: u32 = 1;

/// The alignment of data and slots that state none.
const DEFAULT_ALIGN: u32 = 8;

/// Parses a test's module, which may leave out the version line. Panics on an error.
#[cfg(test)]
pub fn parse_for_test(text: &str) -> super::Module {
    tests::try_parse(text).unwrap_or_else(|error| panic!("{error}"))
}
