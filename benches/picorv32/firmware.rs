//! Builds a program for the core, with either compiler and its own linker and routines.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use object::{Object, ObjectSymbol, SymbolKind};

use crate::libraries::Crates;
use crate::simulator::{Isa, digest, output};

const COMMON_FLAGS: &str = "-mabi=ilp32 -ffunction-sections -fdata-sections -w";
const ZLIB_PARTS: [&str; 8] =
    ["adler32", "crc32", "deflate", "inffast", "inflate", "inftrees", "trees", "zutil"];

pub struct Program {
    pub name: String,
    sources: Vec<PathBuf>,
    flags: Vec<String>,
}

fn own(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/picorv32").join(path)
}

pub fn programs() -> Result<Vec<Program>> {
    let mut programs = Vec::new();
    for entry in fs::read_dir(own("programs"))? {
        let source = entry?.path();
        let name = source.file_stem().unwrap_or_default().to_string_lossy().into();
        programs.push(Program { name, sources: vec![source], flags: Vec::new() });
    }
    programs.sort_by(|a, b| a.name.cmp(&b.name));
    let crates = Crates::of(env!("CARGO_MANIFEST_DIR").as_ref())?;
    let mut zlib = crates.library("libz-sys", &["src/zlib"], &["Z_SOLO"], own("zlib.c"))?;
    zlib.sources.retain(|path| ZLIB_PARTS.iter().any(|part| path.ends_with(format!("{part}.c"))));
    zlib.sources.push(zlib.workload);
    programs.push(Program { name: zlib.name, sources: zlib.sources, flags: zlib.flags });
    Ok(programs)
}

pub enum Compiler {
    Kempe(PathBuf),
    Gcc,
}

pub struct Firmware {
    pub elf: PathBuf,
    /// The contents of the memory, from address zero.
    pub image: PathBuf,
}

/// A function, with its address and its size.
pub type Function = (String, u64, u64);

impl Compiler {
    fn command(&self, isa: &str) -> Command {
        let mut command = match self {
            Compiler::Kempe(path) => Command::new(path),
            Compiler::Gcc => Command::new("riscv64-unknown-elf-gcc"),
        };
        command.args(matches!(self, Compiler::Kempe(_)).then_some("--target=riscv32-unknown-elf"));
        command.arg(format!("-march={isa}")).args(COMMON_FLAGS.split(' '));
        command
    }

    /// Each source is compiled on its own, as a Makefile would.
    pub fn build(
        &self,
        program: &Program,
        isa: Isa,
        flags: &str,
        folder: &Path,
    ) -> Result<Firmware> {
        fs::create_dir_all(folder)?;
        let board = [own("board/start.S"), own("board/board.c")];
        let mut objects = Vec::new();
        for source in board.iter().chain(&program.sources) {
            let mut command = self.command(isa.name());
            // Without this, a compiler may make `memset` call itself.
            command.args(board.contains(source).then_some("-ffreestanding"));
            command.args(flags.split(' ')).args(&program.flags).arg("-I").arg(own("board"));
            command.args(matches!(self, Compiler::Gcc).then_some("--specs=picolibc.specs"));
            let name = source.file_stem().unwrap_or_default().display();
            let key =
                digest((fs::read(source)?, include_str!("board/board.h"), format!("{command:?}")));
            let object = folder.join(format!("{name}-{key}.o"));
            if !(matches!(self, Compiler::Gcc) && object.exists()) {
                output(command.arg("-c").arg(source).arg("-o").arg(&object))?;
            }
            objects.push(object);
        }
        // For RV32IMC gcc would take a libgcc that is not compressed. That for RV32IMAC is.
        let mut link = self.command(match (self, isa) {
            (Compiler::Gcc, Isa::Rv32imc) => "rv32imac",
            _ => isa.name(),
        });
        let (elf, image) = (folder.join("firmware.elf"), folder.join("firmware.bin"));
        link.args(flags.split(' ')).args(["-nostdlib", "-Wl,--gc-sections", "-T"]);
        output(link.arg(own("board/link.ld")).args(objects).args(["-lgcc", "-o"]).arg(&elf))?;
        output(Command::new("riscv64-unknown-elf-objcopy").arg("-Obinary").args([&elf, &image]))?;
        Ok(Firmware { elf, image })
    }
}

impl Firmware {
    pub fn size(&self) -> Result<u64> {
        Ok(fs::metadata(&self.image)?.len())
    }

    /// By their addresses.
    pub fn functions(&self) -> Result<Vec<Function>> {
        let bytes = fs::read(&self.elf)?;
        let file = object::File::parse(&*bytes)?;
        let mut functions = Vec::new();
        for symbol in file.symbols().filter(|it| it.kind() == SymbolKind::Text) {
            // gcc adds a suffix to the name of a function that it has changed.
            let name = symbol.name()?.split('.').next().unwrap_or_default();
            functions.push((name.to_owned(), symbol.address(), symbol.size()));
        }
        functions.sort_by_key(|it| it.1);
        functions.dedup_by_key(|it| it.1);
        Ok(functions)
    }
}
