//! A scratch folder to run commands in. A tool that is missing fails the test.

use std::fs;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

pub const KEMPE: &str = env!("CARGO_BIN_EXE_kempe");

pub const HELLO: &str = "#include <stdio.h>\nint main(void) { puts(\"hello\"); return 0; }\n";

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The sources under a folder of the repository, sorted. Firmware for a board is left out.
pub fn sources_in(folder: &Path) -> Vec<PathBuf> {
    let mut sources = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.ends_with("firmware") {
            continue;
        } else if path.is_dir() {
            sources.extend(sources_in(&path));
        } else if path.extension().is_some_and(|it| it == "c" || it == "sy" || it == "kir") {
            sources.push(path);
        }
    }
    sources.sort();
    sources
}

pub struct Scratch(TempDir);

#[derive(Debug)]
pub struct Finished {
    pub script: String,
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Scratch {
    pub fn new() -> Self {
        Scratch(tempfile::tempdir().unwrap())
    }

    pub fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Scratch::new();
        files.iter().for_each(|(name, text)| scratch.write(name, text));
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// The names in the folder itself, sorted.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Runs a shell script that stops at its first failure. The `kempe` under test is on its path.
    pub fn sh(&self, script: &str) -> Finished {
        self.sh_with_input(script, b"")
    }

    pub fn sh_with_input(&self, script: &str, input: &[u8]) -> Finished {
        let mut stdin = tempfile::tempfile().unwrap();
        stdin.write_all(input).and_then(|()| stdin.rewind()).unwrap();
        let own_dir = Path::new(KEMPE).parent().unwrap().display();
        let output = Command::new("timeout")
            .args(["240", "sh", "-ec", script])
            .env("PATH", format!("{own_dir}:{}", std::env::var("PATH").unwrap()))
            .env("LC_ALL", "C")
            .current_dir(&self.0)
            .stdin(stdin)
            .output()
            .unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|it| String::from_utf8_lossy(&it).into_owned());
        let status = output.status.code().unwrap_or(-1);
        Finished { script: script.to_owned(), status, stdout, stderr }
    }

    /// The output of a script that must succeed, and without a word on standard error.
    #[track_caller]
    pub fn quietly(&self, script: &str) -> String {
        let finished = self.sh(script);
        assert!(finished.status == 0 && finished.stderr.is_empty(), "{finished}");
        finished.stdout
    }

    /// Checks that a script ends with status 1, and says all of `expected` on standard error.
    #[track_caller]
    pub fn fails(&self, script: &str, expected: &[&str]) {
        let finished = self.sh(script);
        assert_eq!(finished.status, 1, "{finished}");
        for text in expected {
            assert!(finished.stderr.contains(text), "missing {text:?} in {finished}");
        }
    }
}

impl Finished {
    #[track_caller]
    pub fn succeeds(self) -> Self {
        assert_eq!(self.status, 0, "{self}");
        self
    }

    /// The result in the form of a `.out` file.
    pub fn as_expected_result(&self) -> String {
        let newline = if self.stdout.is_empty() || self.stdout.ends_with('\n') { "" } else { "\n" };
        format!("{}{newline}{}\n", self.stdout, self.status)
    }
}

impl std::fmt::Display for Finished {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Finished { script, status, stdout, stderr } = self;
        write!(out, "`{script}`, which ended with {status}\n{stdout}{stderr}")
    }
}

/// The command that runs a program for `processor`, also one that needs glibc.
pub fn qemu(processor: &str) -> String {
    format!("qemu-{processor} -L /usr/{processor}-linux-gnu")
}

/// Declares a module with one test for each processor.
macro_rules! on_both_processors {
    ($($name:ident),* $(,)?) => {$(
        mod $name {
            #[test]
            fn riscv64() {
                super::$name("riscv64");
            }

            #[test]
            fn x86_64() {
                super::$name("x86_64");
            }
        }
    )*};
}
pub(crate) use on_both_processors;
