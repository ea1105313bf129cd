//! What differs between the systems that kempe runs on. The library and the command each have a copy.

use std::ffi::OsStr;
use std::fs::Metadata;
use std::path::Path;

/// A name that was cut from an argument, or read from a source.
pub fn os_str(bytes: &[u8]) -> &OsStr {
    #[cfg(unix)]
    return std::os::unix::ffi::OsStrExt::from_bytes(bytes);
    // Elsewhere names are Unicode, so other bytes name no file.
    #[cfg(not(unix))]
    OsStr::new(str::from_utf8(bytes).unwrap_or("\u{fffd}"))
}

/// Equal for all paths that lead to one file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileIdentity(u64, u64);

impl FileIdentity {
    #[cfg(unix)]
    pub fn new(_: &Path, metadata: &Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        FileIdentity(metadata.dev(), metadata.ino())
    }

    /// Hard links pass for different files.
    #[cfg(not(unix))]
    pub fn new(path: &Path, metadata: &Metadata) -> Self {
        use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        FileIdentity(BuildHasherDefault::<DefaultHasher>::new().hash_one(path), metadata.len())
    }
}
