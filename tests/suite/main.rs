//! End-to-end tests of the `kempe` command and the library. They share a binary to share its link.

mod alignment;
mod api;
mod assembly;
mod assumptions;
mod build_systems;
mod builtin_linker;
mod code_flags;
mod codegen;
mod command_line;
mod debugging;
mod errors;
mod explain;
mod float_flags;
mod large_units;
mod library;
mod link_order;
mod objects;
mod outputs;
mod programs;
mod real_libraries;
mod runner;
mod search_paths;
mod support;
mod system_linkers;
mod warnings;
