//! Starts a program that was just built, under QEMU if the host cannot run it.

use std::ffi::OsString;
use std::io::{self, ErrorKind, Read, Write};
#[cfg(target_os = "linux")]
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};

use super::board::{self, Interface};
use super::request::Request;

/// On Linux a file without a name, which no crash or signal can leave behind.
#[cfg(target_os = "linux")]
type Temporary = std::fs::File;
#[cfg(not(target_os = "linux"))]
type Temporary = tempfile::NamedTempFile;

/// An executable in a temporary file.
pub struct Program {
    pub command: Command,
    /// This process, and those that it starts, can open the executable by this name.
    pub path: String,
    /// Its input must pass through this process, by [`Program::spawn_fed`].
    pub needs_feeding: bool,
    /// The emulator, and Debian's package of it.
    emulator: Option<(String, &'static str)>,
    files: Vec<Temporary>,
}

impl Program {
    /// The program sees `name` as its `argv[0]`.
    pub fn new(image: &[u8], name: &Path, request: &Request) -> Result<Self, String> {
        let (file, path) = store(image)?;
        let (target, arguments) = (request.options.target, &request.program_arguments);
        let emulator = if target.is_bare_metal() {
            Some((format!("qemu-system-{}", target.processor()), "qemu-system-misc"))
        } else if !cfg!(target_os = "linux") {
            return Err(format!("only Linux runs a program for {target}; try `--interpret`"));
        } else {
            (is_foreign(request) || request.always_qemu)
                .then(|| (format!("qemu-{}", target.processor()), "qemu-user"))
        };
        let command = Command::new(emulator.as_ref().map_or(&path, |it| &it.0));
        let mut program =
            Program { command, path, needs_feeding: false, emulator, files: vec![file] };
        if target.is_bare_metal() {
            program.put_on_board(&Interface::of(image), name, arguments)?;
        } else if program.emulator.is_none() {
            #[cfg(target_os = "linux")]
            program.command.arg0(name).args(arguments);
        } else {
            if let Some(root) = foreign_root(request) {
                program.command.arg("-L").arg(root);
            }
            program.command.arg("-0").arg(name).arg(&program.path).args(arguments);
        }
        Ok(program)
    }

    fn put_on_board(
        &mut self,
        interface: &Interface,
        name: &Path,
        arguments: &[OsString],
    ) -> Result<(), String> {
        self.command.args(board::FLAGS.split_whitespace()).args(["-kernel", &self.path]);
        self.needs_feeding = interface.reads_console;
        if let Some(address) = interface.arguments {
            let arguments = [&[name.into()], arguments].concat();
            let (file, path) = store(&interface.argument_block(address, &arguments)?)?;
            self.command
                .args(["-device", &format!("loader,file={path},addr={address},force-raw=on")]);
            self.files.push(file);
        } else if !arguments.is_empty() {
            return Err(
                "on bare metal, arguments need the default layout, start-up code and symbols"
                    .into(),
            );
        }
        Ok(())
    }

    /// Runs it on this process's streams. Where it can, this process becomes it.
    pub fn run(&mut self) -> io::Result<ExitStatus> {
        if self.needs_feeding {
            return self.spawn_fed(io::stdin())?.wait();
        }
        // With no process in between, streams, signals and the exit status need no forwarding.
        #[cfg(target_os = "linux")]
        return Err(self.command.exec());
        #[cfg(not(target_os = "linux"))]
        self.command.status()
    }

    pub fn spawn_fed(&mut self, input: impl Read + Send + 'static) -> io::Result<Child> {
        let mut child = self.command.stdin(Stdio::piped()).spawn()?;
        board::feed(input, child.stdin.take().expect("the input is piped"));
        Ok(child)
    }

    pub fn explain(&self, error: &io::Error) -> String {
        match &self.emulator {
            Some((emulator, package)) if error.kind() == ErrorKind::NotFound => {
                format!("`{emulator}` is needed to run this program; install the package {package}")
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

/// Gives a file with these bytes, and its path.
fn store(bytes: &[u8]) -> Result<(Temporary, String), String> {
    let stored = temporary().and_then(|mut it| it.0.write_all(bytes).map(|()| it));
    stored.map_err(|error| format!("cannot store the program: {error}"))
}

#[cfg(target_os = "linux")]
fn temporary() -> io::Result<(Temporary, String)> {
    // The descriptor must stay open across `exec`, since QEMU opens the file by it.
    let file = rustix::fs::memfd_create("program", rustix::fs::MemfdFlags::empty())?;
    let path = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(&file));
    Ok((file.into(), path))
}

#[cfg(not(target_os = "linux"))]
fn temporary() -> io::Result<(Temporary, String)> {
    let file = Temporary::new()?;
    let path = file.path().to_string_lossy().into_owned();
    Ok((file, path))
}
