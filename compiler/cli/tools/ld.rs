//! `kempe ld`: the built-in linker alone, without start-up code or a C library.

use std::ffi::OsString;
use std::path::Path;

use kempe::{Input, Options, Target};
use object::read::archive::ArchiveFile;
use object::{Architecture, Object};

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
    let mut options = Options::default();
    options.target = paths.clone().find_map(target_of).unwrap_or(Target::Riscv64);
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

/// That of an object, or of the first member of an archive.
fn target_of(path: &Path) -> Option<Target> {
    let bytes = super::read(path).ok()?;
    let member = || ArchiveFile::parse(&*bytes).ok()?.members().next()?.ok()?.data(&*bytes).ok();
    let object = object::File::parse(member().unwrap_or(&bytes)).ok()?;
    Some(if object.architecture() == Architecture::X86_64 {
        Target::X86_64
    } else {
        Target::Riscv64
    })
}
