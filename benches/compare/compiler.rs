//! The compilers under comparison, and the flags that give them all the same task.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::cache::Digest;
use crate::program::Language;
use crate::{Common, process};

#[derive(Clone, Copy, PartialEq, Eq, Hash, clap::ValueEnum)]
pub enum Target {
    Riscv64,
    #[value(name = "x86_64")]
    X86_64,
}

impl Target {
    pub fn arch(self) -> &'static str {
        match self {
            Self::Riscv64 => "riscv64",
            Self::X86_64 => "x86_64",
        }
    }

    pub fn triple(self) -> String {
        format!("{}-linux-gnu", self.arch())
    }

    /// A program of the target's GNU toolchain, such as `gcc` or `objdump`.
    pub fn tool(self, name: &str) -> Command {
        Command::new(format!("{}-{name}", self.triple()))
    }

    pub fn qemu(self) -> Command {
        Command::new(format!("qemu-{}", self.arch()))
    }
}

#[derive(Clone)]
enum Family {
    Kempe { binary: PathBuf, digest: Digest },
    Gcc { for_x86: PathBuf },
    Clang(PathBuf),
    Tcc,
}

#[derive(Clone)]
pub struct Compiler {
    pub name: String,
    family: Family,
    flags: Vec<String>,
}

impl Compiler {
    /// Reads a name such as `gcc-O1`, `tcc`, `kempe` or the path of another build of kempe.
    pub fn named(name: &str, paths: &Common) -> Result<Self> {
        let (program, level) = match name.rsplit_once("-O") {
            Some((program, level)) if level.len() == 1 => (program, level),
            _ => (name, "2"),
        };
        let kempe_at = |path: &Path| {
            let digest = Digest::of_files([path])?;
            anyhow::Ok(Family::Kempe { binary: path.canonicalize()?, digest })
        };
        let family = match program {
            "kempe" => kempe_at(&paths.kempe)?,
            "gcc" => Family::Gcc { for_x86: paths.gcc.clone() },
            "clang" => Family::Clang(paths.clang.clone()),
            "tcc" => return Ok(Self { name: name.into(), family: Family::Tcc, flags: Vec::new() }),
            path if path.contains('/') => kempe_at(Path::new(path))?,
            _ => bail!("unknown compiler `{name}`: use kempe, gcc, clang, tcc or a path"),
        };
        Ok(Self { name: format!("{program} -O{level}"), family, flags: vec![format!("-O{level}")] })
    }

    pub fn is_kempe(&self) -> bool {
        matches!(self.family, Family::Kempe { .. })
    }

    pub fn with_flags(mut self, flags: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.flags.extend(flags.into_iter().map(Into::into));
        self
    }

    pub fn supports(&self, target: Target, language: Language) -> bool {
        !matches!(self.family, Family::Tcc) || (target, language) == (Target::X86_64, Language::C)
    }

    /// Changes whenever the compiler's output might.
    pub fn digest(&self, target: Target) -> Result<Digest> {
        let build = match self.family {
            Family::Kempe { digest, .. } => digest,
            Family::Tcc => Digest::of(process::stdout(self.executable(target).arg("-v"))?),
            _ => Digest::of(process::stdout(self.executable(target).arg("--version"))?),
        };
        Ok(Digest::of((build, &self.flags, target, self.task_flags(target, Language::SysY))))
    }

    /// The compiler with its level alone.
    pub fn executable(&self, target: Target) -> Command {
        let mut command = match &self.family {
            Family::Kempe { binary, .. } => Command::new(binary),
            Family::Gcc { for_x86 } if target == Target::X86_64 => Command::new(for_x86),
            Family::Gcc { .. } => target.tool("gcc"),
            Family::Clang(binary) => Command::new(binary),
            Family::Tcc => Command::new("tcc"),
        };
        command.args(&self.flags);
        command
    }

    /// Compiles one file to an object, against the headers of the system's C library.
    pub fn compile(
        &self,
        target: Target,
        language: Language,
        source: &Path,
        object: &Path,
    ) -> Command {
        let mut command = self.executable(target);
        match self.family {
            Family::Kempe { .. } => command.args(["--target", &target.triple()]),
            Family::Clang(_) => command.arg(format!("--target={}", target.triple())),
            Family::Gcc { .. } | Family::Tcc => &mut command,
        };
        command.args(self.task_flags(target, language));
        command.args(["-w", "-c"]).arg(source).arg("-o").arg(object);
        command
    }

    /// The same machine for all. SysY's expected results are exact, so only C may be contracted.
    fn task_flags(&self, target: Target, language: Language) -> Vec<&'static str> {
        let mut flags = match language {
            Language::C => vec!["-ffp-contract=fast"],
            Language::SysY => vec!["-ffp-contract=off"],
        };
        if target == Target::Riscv64 {
            flags.extend(["-march=rv64gc_zba_zbb", "-mtune=sifive-7-series"]);
        }
        let single_precision: &[&str] = match self.family {
            Family::Tcc => return Vec::new(),
            Family::Kempe { .. } => return flags,
            Family::Gcc { .. } => &["-fsingle-precision-constant"],
            Family::Clang(_) => &["-Xclang", "-cl-single-precision-constant", "-fno-strict-return"],
        };
        if language == Language::SysY {
            flags.extend(["-xc++", "-fno-exceptions", "-Wno-narrowing"]);
            flags.extend(single_precision);
        }
        flags
    }

    /// The archive of helper routines that the compiler's objects call, unless libgcc has them.
    pub fn support_library(&self) -> Result<Option<PathBuf>> {
        if !matches!(self.family, Family::Tcc) {
            return Ok(None);
        }
        let folders = process::stdout(Command::new("tcc").arg("-print-search-dirs"))?;
        let path = folders.lines().map(str::trim).find(|line| line.ends_with("libtcc1.a"));
        Ok(Some(path.context("tcc does not say where libtcc1.a is")?.into()))
    }

    /// tcc types its undefined symbols as plain functions. GNU ld then forgets that glibc's weak
    /// ones, such as `memcpy`, are indirect, and calls their resolvers instead.
    pub fn link_flags(&self) -> &'static [&'static str] {
        if matches!(self.family, Family::Tcc) { &["-fuse-ld=gold"] } else { &[] }
    }
}
