//! `kempe ar` and `kempe ranlib`. An archive always gets an index, and never a time stamp.

use std::ffi::OsString;
use std::io::Cursor;
use std::path::Path;

use ar_archive_writer::{
    ArchiveKind, DEFAULT_OBJECT_READER, NewArchiveMember, write_archive_to_stream,
};
use object::read::archive::ArchiveFile;

use super::super::console::{Console, Stop};
use super::super::output::{self, Kind};
use super::{is_flag, read, unsupported};

const OPERATIONS: &str = "rqdtx";
/// To create without a word, to write an index, to replace only what is newer, to leave out stamps.
const MODIFIERS: &str = "csuD";

struct Member {
    name: String,
    bytes: Vec<u8>,
}

pub fn run(arguments: Vec<OsString>, _: Console) -> Result<(), Stop> {
    let flags = arguments.iter().take_while(|word| is_flag(word)).count().max(1);
    let Some((flags, [archive, files @ ..])) = arguments.split_at_checked(flags) else {
        return Err("usage: kempe ar r|q|d|t|x[csuD] ARCHIVE [FILE]...".into());
    };
    let mut operation = None;
    for flag in flags {
        let text = flag.to_string_lossy();
        for letter in
            text.strip_prefix('-').unwrap_or(&text).chars().filter(|&it| !MODIFIERS.contains(it))
        {
            if !OPERATIONS.contains(letter) || operation.replace(letter).is_some() {
                return Err(unsupported("ar", flag));
            }
        }
    }
    let (archive, files) = (Path::new(archive), files.iter().map(Path::new));
    let adds = matches!(operation, Some('r' | 'q'));
    let mut members = if adds && !archive.exists() { Vec::new() } else { members(archive)? };
    let is_named = |member: &Member| files.clone().any(|file| member_name(file) == member.name);
    if let Some(absent) =
        files.clone().find(|file| !adds && members.iter().all(|it| it.name != member_name(file)))
    {
        return Err(format!("`{}` has no member `{}`", archive.display(), absent.display()).into());
    }
    let chosen = members.iter().filter(|member| files.len() == 0 || is_named(member));
    match operation {
        Some('t') => {
            return Ok(output::to_stdout(
                chosen.map(|it| format!("{}\n", it.name)).collect::<String>().as_bytes(),
            )?);
        }
        // A name from the archive must not lead out of this folder.
        Some('x') => {
            let extract = |it: &Member| {
                output::write(
                    &Path::new(".").join(member_name(it.name.as_ref())),
                    &it.bytes,
                    Kind::Plain,
                )
            };
            return Ok(chosen.into_iter().try_for_each(extract)?);
        }
        Some('d') => members.retain(|member| !is_named(member)),
        _ if adds => {
            // Two files of one name from different folders are both kept.
            let mut is_replaceable = vec![operation == Some('r'); members.len()];
            for file in files {
                let new = Member { name: member_name(file), bytes: read(file)? };
                match members
                    .iter_mut()
                    .zip(&mut is_replaceable)
                    .find(|(old, is_free)| **is_free && old.name == new.name)
                {
                    Some((old, is_free)) => (*old, *is_free) = (new, false),
                    None => members.push(new),
                }
            }
        }
        _ => {}
    }
    Ok(write(archive, &members)?)
}

pub fn index(arguments: Vec<OsString>, _: Console) -> Result<(), Stop> {
    for word in arguments.iter().filter(|word| *word != "-D") {
        if is_flag(word) {
            return Err(unsupported("ranlib", word));
        }
        write(word.as_ref(), &members(word.as_ref())?)?;
    }
    Ok(())
}

fn member_name(file: &Path) -> String {
    file.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn members(path: &Path) -> Result<Vec<Member>, String> {
    let bytes = read(path)?;
    let damaged = |error| format!("`{}` is no archive ({error})", path.display());
    let archive = ArchiveFile::parse(&*bytes).map_err(damaged)?;
    if archive.is_thin() {
        return Err(format!("`{}` is a thin archive, which is not supported", path.display()));
    }
    let member = |member: object::Result<object::read::archive::ArchiveMember<'_>>| {
        let member = member?;
        Ok(Member {
            name: String::from_utf8_lossy(member.name()).into(),
            bytes: member.data(&*bytes)?.into(),
        })
    };
    archive.members().map(member).collect::<Result<_, _>>().map_err(damaged)
}

fn write(path: &Path, members: &[Member]) -> Result<(), String> {
    let members = members
        .iter()
        .map(|it| NewArchiveMember::new(&it.bytes, &DEFAULT_OBJECT_READER, it.name.clone()));
    let (members, mut bytes) = (members.collect::<Vec<_>>(), Cursor::new(Vec::new()));
    write_archive_to_stream(&mut bytes, &members, ArchiveKind::Gnu, false, None)
        .map_err(|error| format!("cannot write `{}`: {error}", path.display()))?;
    output::write(path, bytes.get_ref(), Kind::Plain)
}
