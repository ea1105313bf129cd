//! Lua and zlib, unmodified from their crates, each with a program that puts it to work.
//!
//! The crates are dependencies for a platform that does not exist, so Cargo locks and fetches
//! them but never builds them. The tests include this file too.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

pub struct Library {
    pub name: &'static str,
    /// The library's own C files, sorted.
    pub sources: Vec<PathBuf>,
    /// The `-I` and `-D` flags for every compiler.
    pub flags: Vec<String>,
    /// A `main` for the library. Its input is NAME.in beside it, and its result NAME.out.
    pub workload: PathBuf,
}

/// Finds the libraries for the package at `root`.
pub fn locate(root: &Path) -> Result<[Library; 2]> {
    let output = Command::new(env!("CARGO"))
        .args(["metadata", "--format-version=1", "--locked"])
        .current_dir(root)
        .output()
        .context("cannot run cargo")?;
    ensure!(output.status.success(), "cargo metadata: {}", String::from_utf8_lossy(&output.stderr));
    let metadata: Value = serde_json::from_slice(&output.stdout)?;

    let library = |name: &'static str, package: &str, folder: &str, defines: &[&str]| {
        let folder = package_root(&metadata, package)?.join(folder);
        let mut sources = Vec::new();
        for entry in fs::read_dir(&folder).with_context(|| folder.display().to_string())? {
            sources.push(entry?.path());
        }
        sources.retain(|path| path.extension().is_some_and(|ending| ending == "c"));
        sources.sort();
        let mut flags = vec![format!("-I{}", folder.display())];
        flags.extend(defines.iter().map(|define| format!("-D{define}")));
        let workload = root.join(format!("benches/libraries/{name}.c"));
        anyhow::Ok(Library { name, sources, flags, workload })
    };
    // Lua would otherwise seed its hashes and pivots from the clock, and no two runs would agree.
    let lua = ["LUA_USE_JUMPTABLE=0", "luai_makeseed(L)=0", "l_randomizePivot()=0"];
    Ok([
        library("lua", "lua-src", "lua-5.4.9", &lua)?,
        library("zlib", "libz-sys", "src/zlib", &["HAVE_UNISTD_H"])?,
    ])
}

fn package_root<'a>(metadata: &'a Value, name: &str) -> Result<&'a Path> {
    let mut packages = metadata["packages"].as_array().into_iter().flatten();
    packages
        .find(|package| package["name"] == name)
        .and_then(|package| Path::new(package["manifest_path"].as_str()?).parent())
        .with_context(|| format!("the crate {name} is not among the dependencies"))
}
