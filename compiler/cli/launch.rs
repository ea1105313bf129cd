//! Starts a program that was just built, under QEMU if the host cannot run it.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use rustix::fs::{MemfdFlags, memfd_create};

use super::request::Request;

/// An executable in a file without a name, which no crash or signal can leave behind.
pub struct Program {
    pub command: Command,
    /// This process, and those that it starts, can open the executable by this name.
    pub path: String,
    emulator: Option<String>,
    _file: File,
}

impl Program {
    /// The program sees `name` as its `argv[0]`.
    pub fn new(image: &[u8], name: &Path, request: &Request) -> Result<Self, String> {
        let file = store(image).map_err(|error| format!("cannot store the program: {error}"))?;
        let path = format!("/proc/self/fd/{}", file.as_raw_fd());
        let target = request.options.target;
        let emulator = (is_foreign(request) || request.always_qemu)
            .then(|| format!("qemu-{}", target.processor()));

        let mut command = Command::new(emulator.as_ref().unwrap_or(&path));
        if emulator.is_none() {
            command.arg0(name);
        } else {
            if let Some(root) = foreign_root(request) {
                command.arg("-L").arg(root);
            }
            command.arg("-0").arg(name).arg(&path);
        }
        Ok(Program { command, path, emulator, _file: file })
    }

    pub fn explain(&self, error: &io::Error) -> String {
        match &self.emulator {
            Some(emulator) if error.kind() == ErrorKind::NotFound => {
                format!("`{emulator}` is needed to run this program; install the package qemu-user")
            }
            _ => format!("cannot start the program: {error}"),
        }
    }
}

pub fn is_foreign(request: &Request) -> bool {
    request.options.target.processor() != std::env::consts::ARCH
}

/// Where a foreign program's shared libraries are.
pub fn foreign_root(request: &Request) -> Option<PathBuf> {
    let target = request.options.target;
    let debian_root = || Path::new("/usr").join(target.to_string());
    (is_foreign(request) && target.uses_system_library())
        .then(|| request.options.sysroot.clone().unwrap_or_else(debian_root))
}

fn store(image: &[u8]) -> io::Result<File> {
    // The descriptor must stay open across `exec`, since QEMU opens the program by it.
    let mut file = File::from(memfd_create("program", MemfdFlags::empty())?);
    file.write_all(image)?;
    Ok(file)
}
