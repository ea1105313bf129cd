//! ELF objects and the static linker.
