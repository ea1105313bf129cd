//! `kempe ld`: the built-in linker alone, without start-up code or a C library.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use kempe::{Input, Options, Target};
use object::read::archive::ArchiveFile;
use object::{Architecture, FileFlags, Object, ObjectSection, elf};

use super::super::console::{Console, Stop};
use super::super::{VERSION, output};

pub fn run(arguments: Vec<OsString>, console: Console) -> Result<(), Stop> {
    let (mut words, mut destination) = (Vec::new(), OsString::from("a.out"));
    let mut arguments = arguments.into_iter();
    while let Some(word) = arguments.next() {
        match word.to_str() {
            Some("-o" | "--output") => {
                destination = arguments.next().ok_or("`-o` needs a value")?
            }
            Some(flag) if let Some(path) = flag.strip_prefix("--output=") => {
                destination = path.into()
            }
            Some("--version" | "-v" | "-V") => {
                return Ok(output::to_stdout(format!("kempe ld {VERSION}\n").as_bytes())?);
            }
            _ => words.push(word),
        }
    }
    let (destination, paths) = (Path::new(&destination), words.iter().map(Path::new));
    output::protect(destination, paths.clone())?;
    let has_libraries = words.iter().any(|word| word.as_encoded_bytes().starts_with(b"-l"));
    let options =
        paths.clone().find_map(|path| options_for(path, has_libraries)).unwrap_or_else(|| {
            let mut options = Options::default();
            options.target = Target::Riscv64;
            options
        });
    let pass_on = |word: &OsString| {
        Input::link_flag(OsString::from_iter(["--for-linker=".as_ref(), &**word]))
    };
    let inputs: Vec<_> = words.iter().map(pass_on).chain([Input::link_flag("-nostdlib")]).collect();
    let mut report = kempe::link(&inputs, &options);
    let scripts = std::mem::take(&mut report.headers);
    let executable = console.show(report)?;
    output::protect(destination, scripts.iter().map(|script| script.path.as_path()))?;
    Ok(output::write(destination, &executable, output::Kind::Executable)?)
}

/// Those for the machine of an object, or of the first member of an archive. Its ISA counts only
/// if the link may compile a part of the embedded library.
fn options_for(path: &Path, has_libraries: bool) -> Option<Options> {
    let bytes = super::read(path).ok()?;
    let member = || ArchiveFile::parse(&*bytes).ok()?.members().next()?.ok()?.data(&*bytes).ok();
    let object = object::File::parse(member().unwrap_or(&bytes)).ok()?;
    let mut options = Options::default();
    options.target = match (object.architecture(), is_called_for_bare_metal()) {
        (Architecture::X86_64, _) => Target::X86_64,
        (Architecture::Riscv32, false) => Target::Riscv32,
        (Architecture::Riscv32, true) => Target::Riscv32Elf,
        (_, false) => Target::Riscv64,
        (_, true) => Target::Riscv64Elf,
    };
    if has_libraries && let Some((isa, abi)) = riscv_machine(&object) {
        (options.isa, options.abi) = (Some(isa), Some(abi));
    }
    Some(options)
}

/// As through a link named `riscv64-unknown-elf-ld`.
fn is_called_for_bare_metal() -> bool {
    let program = PathBuf::from(std::env::args_os().next().unwrap_or_default());
    let triple = program.file_name().and_then(|name| name.to_str()?.strip_suffix("-ld"));
    triple.and_then(|it| it.parse().ok()).is_some_and(Target::is_bare_metal)
}

/// What would follow `-march=` and `-mabi=`.
fn riscv_machine(object: &object::File<'_>) -> Option<(String, String)> {
    let attributes = object.section_by_name(".riscv.attributes")?.data().ok()?;
    let start = attributes.windows(3).position(|it| it == b"\x05rv")? + 1;
    let isa = str::from_utf8(attributes[start..].split(|&byte| byte == 0).next()?).ok()?;
    let FileFlags::Elf { e_flags, .. } = object.flags() else { return None };
    let suffix = match e_flags.riscv_float_abi() {
        _ if e_flags.0 & elf::EF_RISCV_RVE.0 != 0 => "e",
        elf::EF_RISCV_FLOAT_ABI_SINGLE => "f",
        elf::EF_RISCV_FLOAT_ABI_DOUBLE => "d",
        _ => "",
    };
    Some((isa.into(), format!("{}{suffix}", if object.is_64() { "lp64" } else { "ilp32" })))
}
