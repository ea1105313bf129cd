//! C libraries, unmodified from their crates, each with a program that puts it to work.
//!
//! The crates are dependencies for a platform that does not exist, so Cargo locks and fetches
//! them but never builds them. The tests include this file too.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

pub struct Library {
    pub name: String,
    /// The library's own sources, sorted.
    pub sources: Vec<PathBuf>,
    /// The `-I` and `-D` flags for every compiler.
    pub flags: Vec<String>,
    /// A `main` for the library. Its input is NAME.in beside it, and its result NAME.out.
    pub workload: PathBuf,
}

/// What Cargo says of a package's dependencies.
pub struct Crates(Value);

impl Crates {
    pub fn of(root: &Path) -> Result<Self> {
        let output = Command::new(env!("CARGO"))
            .args(["metadata", "--format-version=1", "--locked"])
            .current_dir(root)
            .output()
            .context("cannot run cargo")?;
        ensure!(
            output.status.success(),
            "cargo metadata: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        Ok(Crates(serde_json::from_slice(&output.stdout)?))
    }

    /// Lua and zlib, each with its workload in this folder.
    pub fn small(&self, workloads: &Path) -> Result<[Library; 2]> {
        // Lua would otherwise seed its hashes and pivots from the clock, and no two runs would agree.
        let lua = ["luai_makeseed(L)=0", "l_randomizePivot()=0"];
        Ok([
            self.library("lua-src", &["lua-5.4.9"], &lua, workloads.join("lua.c"))?,
            self.library("libz-sys", &["src/zlib"], &["HAVE_UNISTD_H"], workloads.join("zlib.c"))?,
        ])
    }

    /// SQLite and zstd, which have threads, atomics and assembly.
    pub fn large(&self, workloads: &Path) -> Result<[Library; 2]> {
        let mut sqlite =
            self.library("libsqlite3-sys", &["sqlite3"], &[], workloads.join("sqlite.c"))?;
        sqlite.sources.retain(|path| path.ends_with("sqlite3.c"));
        let folders = ["zstd/lib", "zstd/lib/common", "zstd/lib/compress", "zstd/lib/decompress"];
        Ok([
            sqlite,
            self.library("zstd-sys", &folders, &["ZSTD_MULTITHREAD"], workloads.join("zstd.c"))?,
        ])
    }

    /// The library in these folders of a crate. The first has its header.
    pub fn library(
        &self,
        package: &str,
        folders: &[&str],
        defines: &[&str],
        workload: PathBuf,
    ) -> Result<Library> {
        let root = package_root(&self.0, package)?;
        let mut sources = Vec::new();
        for folder in folders.iter().map(|folder| root.join(folder)) {
            for entry in fs::read_dir(&folder).with_context(|| folder.display().to_string())? {
                sources.push(entry?.path());
            }
        }
        sources
            .retain(|path| path.extension().is_some_and(|ending| ending == "c" || ending == "S"));
        sources.sort();
        let mut flags = vec![format!("-I{}", root.join(folders[0]).display())];
        flags.extend(defines.iter().map(|define| format!("-D{define}")));
        let name = workload.file_stem().unwrap_or_default().to_string_lossy().into();
        Ok(Library { name, sources, flags, workload })
    }
}

fn package_root<'a>(metadata: &'a Value, name: &str) -> Result<&'a Path> {
    let mut packages = metadata["packages"].as_array().into_iter().flatten();
    packages
        .find(|package| package["name"] == name)
        .and_then(|package| Path::new(package["manifest_path"].as_str()?).parent())
        .with_context(|| format!("the crate {name} is not among the dependencies"))
}
