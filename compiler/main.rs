//! The `kempe` command. It reaches the compiler through the library's public API alone.

mod cli;
mod host;

#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    let mut words = std::env::args_os();
    cli::main(&words.next().unwrap_or_default(), words.collect())
}
