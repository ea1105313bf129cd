//! What the flags of a link ask of the built-in linker: gcc's, and those of GNU ld behind `-Wl,`.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use super::Input;
use crate::elf::link::Settings;
use crate::host::os_str;

/// gcc's flags that ask for what this linker does anyway.
const IMPLIED_FLAGS: &str = "-static -static-libgcc -no-pie -pthread -v --specs=nano.specs \
    --specs=nosys.specs -specs=nano.specs -specs=nosys.specs";

/// The same of GNU ld, without their dashes. Every archive is searched again at the end.
const IMPLIED_SWITCHES: &str = "as-needed no-as-needed start-group end-group ( ) no-undefined static \
    Bstatic no-pie no-dynamic-linker nostdlib build-id=none check-sections fatal-warnings \
    sort-common no-warn-rwx-segments no-warn-execstack EL O1 O2 X g";

/// What `-z` may say, to no effect on a static executable.
const IMPLIED_KEYWORDS: &str = "noexecstack defs now lazy relro norelro text";

/// Those with a value, which is the next word, or follows `=` or a single letter.
const SETTINGS: &str = "Ttext Tdata Tbss section-start Map defsym wrap entry undefined script library \
    library-path T e u l L z m";

const EMULATIONS: &str = "elf32lriscv elf64lriscv elf_x86_64";

#[derive(Default)]
pub struct LinkCommand<'a> {
    pub settings: Settings,
    /// Each with the position of the input that it comes from.
    pub operands: Vec<(usize, Operand<'a>)>,
    pub dirs: Vec<PathBuf>,
    pub scripts: Vec<OsString>,
    /// What follows each `--defsym`.
    pub definitions: Vec<String>,
    pub map_file: Option<PathBuf>,
    pub prints_map: bool,
    pub prints_memory_usage: bool,
    pub prints_unused_sections: bool,
    pub omits_start: bool,
    pub omits_library: bool,
    takes_whole_archives: bool,
}

pub struct Operand<'a> {
    pub source: Source<'a>,
    /// Every member of an archive is linked.
    pub is_whole: bool,
}

pub enum Source<'a> {
    File(Cow<'a, Input>),
    /// What follows `-l`.
    Library(OsString),
}

/// Why a flag is not obeyed.
pub enum Refusal {
    Unsupported(String),
    Invalid(String),
}

fn is_in(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|entry| entry == word)
}

impl<'a> LinkCommand<'a> {
    pub fn parse(inputs: &'a [Input]) -> Result<Self, Refusal> {
        let (mut command, mut words) = (LinkCommand::default(), Vec::new());
        for (position, input) in inputs.iter().enumerate().filter(|(_, it)| it.language.is_none()) {
            let Some(flag) = input.flag() else {
                words.push((position, None));
                continue;
            };
            let mut pass_on = |word| words.push((position, Some(os_str(word))));
            match flag.as_encoded_bytes() {
                [b'-', b'W', b'l', b',', rest @ ..] => {
                    rest.split(|&it| it == b',').for_each(pass_on)
                }
                bytes if let Some(word) = bytes.strip_prefix(b"--for-linker=") => pass_on(word),
                bytes @ ([b'-', b'l' | b'L' | b'T', ..] | b"-s") => pass_on(bytes),
                b"-nostdlib" => (command.omits_start, command.omits_library) = (true, true),
                b"-nodefaultlibs" => command.omits_library = true,
                b"-nostartfiles" => command.omits_start = true,
                _ if is_in(IMPLIED_FLAGS, &input.name()) => {}
                _ => return Err(Refusal::Unsupported(input.name().into())),
            }
        }
        let mut words = words.into_iter();
        while let Some((position, word)) = words.next() {
            match word {
                None => command.add(position, Source::File(Cow::Borrowed(&inputs[position]))),
                Some(flag) if flag.as_encoded_bytes().starts_with(b"-") => {
                    command.flag(position, flag, || words.next().and_then(|(_, value)| value))?;
                }
                Some(path) => command.add(position, Source::File(Cow::Owned(Input::file(path)))),
            }
        }
        Ok(command)
    }

    fn add(&mut self, position: usize, source: Source<'a>) {
        self.operands.push((position, Operand { source, is_whole: self.takes_whole_archives }));
    }

    fn flag(
        &mut self,
        position: usize,
        flag: &'a OsStr,
        next: impl FnOnce() -> Option<&'a OsStr>,
    ) -> Result<(), Refusal> {
        let (shown, is_long) = (flag.to_string_lossy(), flag.as_encoded_bytes().starts_with(b"--"));
        let bare = &flag.as_encoded_bytes()[1 + usize::from(is_long)..];
        if str::from_utf8(bare).is_ok_and(|name| self.switch(name)) {
            return Ok(());
        }
        let with_value = |name: &'static str| match bare.strip_prefix(name.as_bytes())? {
            [] => Some((name, None)),
            glued if name.len() == 1 => (!is_long).then_some((name, Some(glued))),
            [b'=', value @ ..] => Some((name, Some(value))),
            _ => None,
        };
        let Some((name, value)) = SETTINGS.split_whitespace().find_map(with_value) else {
            return Err(Refusal::Unsupported(shown.into()));
        };
        let value = value.map(os_str).or_else(next);
        let value = value.ok_or_else(|| Refusal::Invalid(format!("`{shown}` needs a value")))?;
        self.setting(position, name, value)
    }

    /// False if there is no such switch.
    fn switch(&mut self, name: &str) -> bool {
        let settings = &mut self.settings;
        match name {
            "gc-sections" | "no-gc-sections" => settings.collects_sections = name == "gc-sections",
            "relax" | "no-relax" => settings.relaxes = name == "relax",
            "whole-archive" | "no-whole-archive" => {
                self.takes_whole_archives = name == "whole-archive"
            }
            "s" | "strip-all" => {
                (settings.keeps_symbols, settings.keeps_debug_information) = (false, false)
            }
            "S" | "strip-debug" => settings.keeps_debug_information = false,
            "N" | "omagic" | "n" | "nmagic" => settings.page_size = 1,
            "M" | "print-map" => (settings.wants_map, self.prints_map) = (true, true),
            "print-memory-usage" => self.prints_memory_usage = true,
            "print-gc-sections" => self.prints_unused_sections = true,
            _ => return is_in(IMPLIED_SWITCHES, name),
        }
        true
    }

    fn setting(&mut self, position: usize, name: &str, value: &OsStr) -> Result<(), Refusal> {
        let (settings, text) = (&mut self.settings, value.to_string_lossy().into_owned());
        let invalid = || {
            Refusal::Invalid(format!(
                "`{}` is not a value for the linker's `-{name}`",
                value.display()
            ))
        };
        let address = |text: &str| {
            u64::from_str_radix(text.trim_start_matches("0x"), 16).map_err(|_| invalid())
        };
        match name {
            "Ttext" | "Tdata" | "Tbss" => {
                settings.section_starts.push((format!(".{}", &name[1..]), address(&text)?))
            }
            "section-start" => {
                let (section, start) = text.split_once('=').ok_or_else(invalid)?;
                settings.section_starts.push((section.into(), address(start)?));
            }
            "Map" => (settings.wants_map, self.map_file) = (true, Some(value.into())),
            "defsym" => self.definitions.push(text),
            "wrap" => settings.renames.extend([
                (text.clone(), format!("__wrap_{text}")),
                (format!("__real_{text}"), text),
            ]),
            "e" | "entry" => settings.entry = Some(text),
            "u" | "undefined" => settings.undefined.push(text),
            "T" | "script" => self.scripts.push(value.into()),
            "l" | "library" => self.add(position, Source::Library(value.into())),
            "L" | "library-path" => self.dirs.push(value.into()),
            "z" if let Some(size) = text.strip_prefix("max-page-size=") => {
                let size =
                    if size.starts_with("0x") { address(size).ok() } else { size.parse().ok() };
                let size = size
                    .filter(|&it: &u64| it.is_power_of_two() && it <= 1 << 30)
                    .ok_or_else(invalid)?;
                settings.page_size = if settings.page_size == 1 { 1 } else { size };
            }
            // The objects say which it is.
            "m" if is_in(EMULATIONS, &text) => {}
            "z" if is_in(IMPLIED_KEYWORDS, &text) => {}
            _ => return Err(Refusal::Unsupported(format!("-{name} {text}"))),
        }
        Ok(())
    }
}
