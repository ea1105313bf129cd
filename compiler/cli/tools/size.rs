//! `kempe size`: how much code, data and zero-filled memory a file has.

use std::ffi::OsString;
use std::fmt::Write;
use std::path::PathBuf;

use object::read::archive::ArchiveFile;

use super::super::console::{Console, Stop};
use super::super::output;
use super::sections::Image;
use super::{is_flag, read, unsupported};

pub fn run(arguments: Vec<OsString>, _: Console) -> Result<(), Stop> {
    let (mut by_section, mut in_hex, mut has_totals, mut paths) = (false, false, false, Vec::new());
    for word in arguments {
        match word.to_str() {
            Some("-A" | "--format=sysv" | "--format=SysV") => by_section = true,
            Some("-B" | "--format=berkeley" | "--format=Berkeley") => by_section = false,
            Some("-x" | "--radix=16") => in_hex = true,
            Some("-d" | "--radix=10") => in_hex = false,
            Some("-t" | "--totals") => has_totals = true,
            _ if is_flag(&word) => return Err(unsupported("size", &word)),
            _ => paths.push(PathBuf::from(word)),
        }
    }
    paths.extend(paths.is_empty().then(|| "a.out".into()));
    let number = |value: u128| if in_hex { format!("{value:#x}") } else { value.to_string() };
    let row = |sizes: [u128; 3], name: &str| {
        let ([text, data, bss], sum) = (sizes.map(number), sizes.iter().sum::<u128>());
        format!("{text:>7}\t{data:>7}\t{bss:>7}\t{sum:7}\t{sum:7x}\t{name}\n")
    };
    let (mut text, mut totals) = (String::new(), [0; 3]);
    if !by_section {
        text += "   text\t   data\t    bss\t    dec\t    hex\tfilename\n";
    }
    for path in paths {
        let bytes = read(&path)?;
        for (name, bytes) in objects(path.display().to_string(), &bytes)? {
            let (sections, mut sizes) = (Image::parse(&name, bytes)?.sections, [0; 3]);
            for section in &sections {
                let column =
                    if section.is_variable { 1 + usize::from(section.bytes.is_none()) } else { 0 };
                sizes[column] += u128::from(section.size);
                totals[column] += u128::from(section.size);
            }
            if by_section {
                _ = writeln!(text, "{name}  :\n{:20} {:>10} {:>12}", "section", "size", "addr");
                for it in sections {
                    _ = writeln!(
                        text,
                        "{:20} {:>10} {:>12}",
                        it.name,
                        number(it.size.into()),
                        number(it.address.into())
                    );
                }
                _ = writeln!(text, "{:20} {:>10}\n\n", "Total", number(sizes.iter().sum()));
            } else {
                text += &row(sizes, &name);
            }
        }
    }
    if has_totals && !by_section {
        text += &row(totals, "(TOTALS)");
    }
    Ok(output::to_stdout(text.as_bytes())?)
}

/// The members of an archive, or else the file itself.
fn objects(name: String, bytes: &[u8]) -> Result<Vec<(String, &[u8])>, String> {
    let Ok(archive) = ArchiveFile::parse(bytes) else { return Ok(vec![(name, bytes)]) };
    let members = archive.members().map(|member| {
        let member = member?;
        Ok((format!("{} (ex {name})", String::from_utf8_lossy(member.name())), member.data(bytes)?))
    });
    members.collect::<object::Result<_>>().map_err(|error| format!("`{name}` is damaged ({error})"))
}
