//! Embeds `runtime/` in the compiler, with an index of the symbols that each library file defines.

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::Write;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=runtime");
    link_at_fixed_address()?;
    let mut code = String::new();
    embed(&mut code, "FREESTANDING_HEADERS", Path::new("runtime/freestanding"))?;
    embed(&mut code, "LIBRARY_HEADERS", Path::new("runtime/include"))?;
    let library = embed(&mut code, "LIBRARY", Path::new("runtime/lib"))?;
    writeln!(code, "const PROVIDERS: &[((&str, bool), usize)] = &{:?};", providers(&library)?)?;
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("runtime.rs"), code)?)
}

/// A position-independent command would be relocated at each start, which writes to some eighty
/// pages and takes 2% of a typical compilation.
fn link_at_fixed_address() -> Result<()> {
    let is_static =
        env::var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|all| all.contains("crt-static"));
    if env::var("TARGET")?.ends_with("-linux-gnu") && !is_static {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
    Ok(())
}

/// Declares a table of the files under `root`, and returns their paths in its order.
fn embed(code: &mut String, table: &str, root: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    collect(root, &mut files)?;
    files.sort();
    writeln!(code, "pub static {table}: EmbeddedFiles = &[")?;
    for file in &files {
        let name = file.strip_prefix(root)?.to_string_lossy().replace(MAIN_SEPARATOR, "/");
        let path = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/", {file:?})"#);
        writeln!(code, "    ({name:?}, include_bytes!({path})),")?;
    }
    writeln!(code, "];")?;
    Ok(files)
}

fn collect(dir: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    for entry in fs::read_dir(dir)? {
        let path = entry?.path();
        if path.is_dir() {
            collect(&path, files)?;
        } else if path
            .extension()
            .is_some_and(|ending| ending == "c" || ending == "h" || ending == "S")
        {
            files.push(path);
        }
    }
    Ok(())
}

/// Each name on a `// Provides:` line, and whether for bare metal, with the position of its file.
/// They are sorted. The folders `linux` and `bare` serve one kind of system, and the rest both.
fn providers(files: &[PathBuf]) -> Result<Vec<((String, bool), usize)>> {
    let mut providers = BTreeMap::new();
    for (position, file) in files.iter().enumerate() {
        let text = fs::read_to_string(file)?;
        let lists = text.lines().map_while(|line| line.strip_prefix("// Provides:"));
        let systems = [(false, "runtime/lib/bare"), (true, "runtime/lib/linux")];
        for name in lists.flat_map(str::split_whitespace) {
            for (is_bare_metal, _) in systems.iter().filter(|it| !file.starts_with(it.1)) {
                if let Some(other) = providers.insert((name.to_owned(), *is_bare_metal), position) {
                    return Err(
                        format!("{file:?} and {:?} both provide {name}", files[other]).into()
                    );
                }
            }
        }
    }
    Ok(providers.into_iter().collect())
}
