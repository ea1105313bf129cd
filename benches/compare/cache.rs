//! Folders of results, each named by a hash of everything that went into it.
//!
//! An entry appears whole or not at all, and several processes may share one cache.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

#[derive(Clone, Copy, Hash)]
pub struct Digest(u64);

impl Digest {
    pub fn of(value: impl Hash) -> Self {
        let mut hasher = DefaultHasher::new();
        value.hash(&mut hasher);
        Self(hasher.finish())
    }

    /// Hashes the files' contents, so that a copy elsewhere shares its results.
    pub fn of_files(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        let digests = paths.into_iter().map(|path| read(path.as_ref()).map(Self::of));
        Ok(Self::of(digests.collect::<Result<Vec<_>>>()?))
    }
}

pub struct Cache {
    root: PathBuf,
}

impl Cache {
    pub fn open(root: &Path) -> Result<Self> {
        fs::create_dir_all(root).with_context(|| format!("cannot create {}", root.display()))?;
        Ok(Self { root: root.canonicalize()? })
    }

    /// The folder for `key`, which `fill` writes unless it is there already.
    pub fn entry(
        &self,
        kind: &str,
        key: impl Hash,
        fill: impl FnOnce(&Path) -> Result<()>,
    ) -> Result<PathBuf> {
        let folder = self.root.join(format!("{kind}-{:016x}", Digest::of(key).0));
        if folder.exists() {
            return Ok(folder);
        }
        let lock = File::create(folder.with_extension("lock"))?;
        lock.lock()?;
        if !folder.exists() {
            let draft = tempfile::tempdir_in(&self.root)?;
            fill(draft.path())?;
            fs::rename(draft.keep(), &folder)?;
        }
        Ok(folder)
    }
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| format!("cannot read {}", path.display()))
}
