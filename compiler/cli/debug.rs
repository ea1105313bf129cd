//! `kempe run --debug`: becomes gdb, with the program stopped at `main`.

use std::ffi::OsString;
use std::fs::Permissions;
use std::io::{self, ErrorKind};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command};
use std::time::Duration;

use super::launch::{Program, foreign_root, is_foreign};
use super::request::Request;

/// Returns only if it fails, with the reason.
pub fn debug(image: &[u8], name: &Path, request: &Request) -> String {
    let debugger = if is_foreign(request) { "gdb-multiarch" } else { "gdb" };
    let mut gdb = Command::new(debugger);
    gdb.arg("-q");
    let started = if is_foreign(request) || request.always_qemu {
        attach_to_qemu(&mut gdb, image, name, request)
    } else {
        Program::new(image, name, request).map(|program| {
            gdb.args(["-ex", "tbreak main", "-ex", "run", "--args", &program.path]);
            gdb.args(&request.program_arguments).exec()
        })
    };
    match started {
        Ok(error) if error.kind() == ErrorKind::NotFound => {
            format!("`{debugger}` is needed to debug this program; install the package {debugger}")
        }
        Ok(error) => format!("cannot start `{debugger}`: {error}"),
        Err(reason) => reason,
    }
}

/// Gives the error with which gdb failed to start, unless something fails before that.
fn attach_to_qemu(
    gdb: &mut Command,
    image: &[u8],
    name: &Path,
    request: &Request,
) -> Result<io::Error, String> {
    // Only this user can reach a socket in such a folder, unlike a port.
    let folder = tempfile::Builder::new().permissions(Permissions::from_mode(0o700)).tempdir();
    let folder = folder.map_err(|error| format!("cannot make a temporary folder: {error}"))?;
    let socket = folder.path().join("gdb");
    let mut program = Program::new(image, name, request)?;
    let qemu = if request.options.target.is_bare_metal() {
        let stub = format!("unix:{},server=on,wait=off", socket.display());
        // Told nothing else, gdb would leave the board running when it quits.
        gdb.args(["-iex", "set remote query-attached-packet off"]);
        // The terminal and its signals are gdb's alone.
        program.command.args(["-S", "-gdb", &stub]).process_group(0);
        program.spawn_fed(io::empty())
    } else {
        program.command.env("QEMU_GDB", &socket).env("QEMU_UNSET_ENV", "QEMU_GDB").spawn()
    };
    let mut qemu = qemu.map_err(|error| program.explain(&error))?;
    wait_for_stub(&mut qemu, &socket)?;

    let command =
        |words: &str, path: &Path| OsString::from_iter([words.as_ref(), path.as_os_str()]);
    let root = foreign_root(request).unwrap_or("/".into());
    gdb.arg("-iex").arg(command("set sysroot ", &root));
    gdb.arg("-ex").arg(command("target remote ", &socket));
    // Nothing of this process is left to do it.
    gdb.args(["-ex", "shell rm -r \"$KEMPE_SOCKET_FOLDER\""])
        .env("KEMPE_SOCKET_FOLDER", folder.path());
    let error = gdb.args(["-ex", "tbreak main", "-ex", "continue", &program.path]).exec();
    _ = qemu.kill().and_then(|()| qemu.wait());
    Ok(error)
}

fn wait_for_stub(qemu: &mut Child, socket: &Path) -> Result<(), String> {
    while !socket.exists() {
        if !matches!(qemu.try_wait(), Ok(None)) {
            return Err("QEMU ended before gdb could connect to it".to_owned());
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    Ok(())
}
