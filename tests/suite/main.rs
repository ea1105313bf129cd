//! End-to-end tests of the `kempe` command and the library. They share a binary to share its link.

mod api;
mod assembly;
mod build_systems;
mod builtin_linker;
mod command_line;
mod debugging;
mod errors;
mod explain;
mod large_units;
mod outputs;
mod programs;
mod real_libraries;
mod runner;
mod support;
mod system_linkers;
