//! The `kempe` command. It reaches the compiler through the library's public API alone.

mod cli;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::main(std::env::args_os().skip(1).collect())
}
