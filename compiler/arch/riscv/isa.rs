//! ISA strings, as `-march`, `.option arch` and an object's attributes spell them.

use std::collections::BTreeMap;
use std::fmt;

use Extension::*;

/// The order of the single letters, which also orders the extensions that start with `z`.
const CANONICAL: &str = "eimafdqlcbkjtpvnh";

/// How the names of the standard extensions start, for those that change nothing here.
const UNUSED_FAMILIES: &[&str] = &[
    "zic", "zih", "zimop", "zil", "za", "zbc", "zbk", "zc", "zfa", "zfbf", "zfh", "zk", "zmm",
    "ztso", "zv", "sd", "sh", "sm", "ss", "su", "sv", "x",
];

/// These keep floats in the integer registers. Code that ignores them runs all the same.
const FLOATS_IN_INTEGER_REGISTERS: [&str; 4] = ["zfinx", "zdinx", "zhinx", "zhinxmin"];

/// What the profiles demand, of all that kempe uses.
const PROFILES: [(&str, &str); 6] = [
    ("rvi20u32", "rv32i"),
    ("rvi20u64", "rv64i"),
    ("rva20", "rv64gc"),
    ("rva22", "rv64gcb"),
    ("rva23", "rv64gcb"),
    ("rvb23", "rv64gcb"),
];

/// The parts of the instruction set that kempe tells apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extension {
    /// Every machine has it. The assembler counts in Zicsr, Zifencei and the privileged
    /// instructions, as older Makefiles expect.
    I,
    /// There are only sixteen integer registers.
    E,
    M,
    A,
    F,
    D,
    C,
    Zicsr,
    Zifencei,
    Zmmul,
    Zba,
    Zbb,
    Zbs,
}

#[rustfmt::skip]
const NAMES: [(&str, Extension); 13] = [
    ("i", I), ("e", E), ("m", M), ("a", A), ("f", F), ("d", D), ("c", C), ("zicsr", Zicsr),
    ("zifencei", Zifencei), ("zmmul", Zmmul), ("zba", Zba), ("zbb", Zbb), ("zbs", Zbs),
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extensions(u16);

impl Extensions {
    pub const fn of(mut list: &[Extension]) -> Self {
        let mut bits = 0;
        while let [first, rest @ ..] = list {
            (bits, list) = (bits | 1 << *first as u16, rest);
        }
        Extensions(bits)
    }

    #[inline]
    pub const fn has(self, extension: Extension) -> bool {
        self.0 >> extension as u16 & 1 != 0
    }
}

/// It prints in full, with versions, since linkers differ in those that they would assume.
#[derive(Clone, Default)]
pub struct Isa {
    /// The width of a register.
    pub bits: u32,
    /// Each name with its version.
    names: BTreeMap<String, String>,
    known: Extensions,
}

impl Isa {
    pub fn new(bits: u32, extensions: Extensions) -> Isa {
        let is_implied = |it| it == I && extensions.has(E) || it == Zmmul && extensions.has(M);
        let mut isa = Isa { bits, ..Isa::default() };
        for (name, _) in NAMES.into_iter().filter(|it| extensions.has(it.1) && !is_implied(it.1)) {
            isa.insert(name, "");
        }
        isa
    }

    #[inline]
    pub fn has(&self, extension: Extension) -> bool {
        self.known.has(extension)
    }

    pub fn extensions(&self) -> Extensions {
        self.known
    }

    #[inline]
    pub fn registers(&self) -> u8 {
        if self.has(E) { 16 } else { 32 }
    }

    /// Each name with its major and its minor version.
    pub fn versions(&self) -> impl Iterator<Item = (&str, u32, u32)> {
        self.names.iter().filter_map(|(name, version)| {
            let (major, minor) = version.split_once('p')?;
            Some((&**name, major.parse().ok()?, minor.parse().ok()?))
        })
    }

    pub fn parse(text: &str) -> Result<Isa, String> {
        let mut parts = text.split('_');
        let first = parts.next().unwrap_or_default();
        let first = PROFILES.iter().find(|it| first.starts_with(it.0)).map_or(first, |it| it.1);
        let (bits, letters) = match first.split_at_checked(4) {
            Some(("rv32", rest)) if rest.starts_with(['i', 'e', 'g']) => (32, rest),
            Some(("rv64", rest)) if rest.starts_with(['i', 'e', 'g']) => (64, rest),
            _ => return Err(format!("`{text}` does not start with `rv32` or `rv64` and a base")),
        };
        let mut isa = Isa { bits, ..Isa::default() };
        [letters].into_iter().chain(parts).try_for_each(|part| isa.enable(part)).map(|()| isa)
    }

    /// Takes single letters and then perhaps a longer name, each with or without a version.
    pub fn enable(&mut self, mut text: &str) -> Result<(), String> {
        while let Some(first) = text.chars().next() {
            let unknown = || Err(format!("`{text}` is not an extension"));
            if !text.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
                return unknown();
            }
            let ends_name = |&at: &usize| at + version_length(&text[at..]) == text.len();
            let length = match "zsx".contains(first) {
                true => (1..text.len()).find(ends_name).unwrap_or(text.len()),
                false => 1,
            };
            let (name, rest) = text.split_at(length);
            if !is_extension(name) {
                return unknown();
            }
            let (version, rest) = rest.split_at(version_length(rest));
            self.insert(name, version);
            text = rest;
        }
        Ok(())
    }

    pub fn insert(&mut self, name: &str, version: &str) {
        let (usual, implied): (_, &[&str]) = match name {
            "g" => ("", &["i", "m", "a", "d", "zifencei"]),
            "b" => ("", &["zba", "zbb", "zbs"]),
            "i" | "a" => ("2p1", &[]),
            "f" => ("2p2", &["zicsr"]),
            "d" => ("2p2", &["f"]),
            "q" => ("2p2", &["d"]),
            "e" | "m" | "c" | "zicsr" | "zifencei" | "zihintpause" => ("2p0", &[]),
            _ => ("1p0", &[]),
        };
        implied.iter().for_each(|name| self.insert(name, ""));
        if !usual.is_empty() {
            let known = self.names.entry(name.into()).or_insert_with(|| usual.into());
            match version {
                "" => {}
                _ if version.contains('p') => *known = version.into(),
                major => *known = format!("{major}p0"),
            }
        }
        self.update();
    }

    pub fn disable(&mut self, name: &str) {
        self.names.remove(name);
        self.update();
    }

    fn update(&mut self) {
        let all = NAMES.into_iter().chain([("m", Zmmul)]);
        let enabled = all.filter(|&(name, it)| it == I || self.names.contains_key(name));
        self.known = Extensions(enabled.fold(0, |bits, (_, it)| bits | 1 << it as u16));
    }
}

impl fmt::Display for Isa {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut names: Vec<_> = self.names.iter().collect();
        names.sort_by_key(|(name, _)| match *name.as_bytes() {
            [letter] => (0, CANONICAL.find(letter as char)),
            [b'z', letter, ..] => (1, CANONICAL.find(letter as char)),
            _ => (2, None),
        });
        let parts: Vec<_> =
            names.iter().map(|(name, version)| format!("{name}{version}")).collect();
        write!(out, "rv{}{}", self.bits, parts.join("_"))
    }
}

fn is_extension(name: &str) -> bool {
    name.len() == 1 && (name == "g" || CANONICAL.contains(name))
        || NAMES.iter().any(|it| it.0 == name)
        || FLOATS_IN_INTEGER_REGISTERS.contains(&name)
        || name.len() > 1 && UNUSED_FAMILIES.iter().any(|start| name.starts_with(start))
}

/// The length of the `2` or `2p1` that `text` starts with.
fn version_length(text: &str) -> usize {
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let major = digits(text);
    match text[major..].strip_prefix('p').map(digits) {
        Some(minor @ 1..) if major > 0 => major + 1 + minor,
        _ => major,
    }
}
