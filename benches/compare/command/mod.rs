//! One report to a file. Each prints Markdown to standard output.

pub mod blocks;
pub mod code;
pub mod functions;
pub mod growth;
pub mod passes;
pub mod speed;
