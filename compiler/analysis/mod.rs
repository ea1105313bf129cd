//! Facts about control flow, values and memory. Nothing here changes a program.
