//! `kempe objcopy`: the bytes that a program loads, as an image for a flash or a simulator.

use std::ffi::OsString;
use std::fmt::Write;
use std::path::PathBuf;

use ihex::Record;

use super::super::console::{Console, Stop};
use super::super::output::{self, Kind};
use super::sections::{Image, Section};
use super::{is_flag, read, unsupported};

/// A larger image comes of sections that lie far apart by mistake.
const MAX_IMAGE_SIZE: u64 = 1 << 28;
const BYTES_PER_LINE: usize = 16;

/// The flags that take a value, in their short and long forms.
const SETTINGS: [(&str, &str); 7] = [
    ("-O", "--output-target"),
    ("-j", "--only-section"),
    ("-R", "--remove-section"),
    ("", "--gap-fill"),
    ("", "--pad-to"),
    ("", "--change-addresses"),
    ("", "--verilog-data-width"),
];

#[derive(Default)]
struct Request {
    format: Option<String>,
    only: Vec<String>,
    removed: Vec<String>,
    gap_fill: Option<u8>,
    pad_to: Option<u64>,
    shift: u64,
    word_size: Option<usize>,
    paths: Vec<PathBuf>,
}

/// Bytes, and the address that they are loaded at.
struct Block {
    address: u64,
    bytes: Vec<u8>,
}

pub fn run(arguments: Vec<OsString>, _: Console) -> Result<(), Stop> {
    let request = Request::parse(arguments)?;
    let ([source, destination], Some(format)) = (&request.paths[..], &request.format) else {
        return Err("usage: kempe objcopy -O binary|ihex|verilog [FLAG]... INPUT OUTPUT".into());
    };
    output::protect(destination, [source.as_path()])?;
    let bytes = read(source)?;
    let image = Image::parse(&source.to_string_lossy(), &bytes)?;
    let blocks = request.blocks(&image.sections, format == "binary")?;
    let bytes = match format.as_str() {
        "binary" => blocks.into_iter().flat_map(|block| block.bytes).collect(),
        "ihex" => intel_hex(&blocks, image.entry.wrapping_add(request.shift))?.into_bytes(),
        "verilog" => verilog(&blocks, request.word_size.unwrap_or(1)).into_bytes(),
        _ => return Err(unsupported("objcopy", format!("-O {format}").as_ref())),
    };
    Ok(output::write(destination, &bytes, Kind::Plain)?)
}

impl Request {
    fn parse(arguments: Vec<OsString>) -> Result<Self, Stop> {
        let (mut request, mut words) = (Request::default(), arguments.into_iter());
        while let Some(word) = words.next() {
            let flag = word.to_string_lossy();
            let with_value = |(short, long): (&str, &'static str)| {
                let glued = flag.strip_prefix(short).filter(|_| !short.is_empty());
                Some((
                    long,
                    glued.or(flag
                        .strip_prefix(long)
                        .and_then(|it| it.strip_prefix('=').or(it.is_empty().then_some(it))))?,
                ))
            };
            match SETTINGS.into_iter().find_map(with_value) {
                Some((name, "")) => {
                    let value = words.next().ok_or(format!("`{flag}` needs a value"))?;
                    request.set(name, &value.to_string_lossy())?;
                }
                Some((name, value)) => request.set(name, value)?,
                // No image has symbols.
                None if matches!(&*flag, "-S" | "--strip-all" | "-g" | "--strip-debug") => {}
                None if is_flag(&word) => return Err(unsupported("objcopy", &word)),
                None => request.paths.push(word.into()),
            }
        }
        Ok(request)
    }

    fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        let invalid = || format!("`{value}` is not a value for `{name}`");
        let number = || {
            let (digits, is_negative) =
                value.strip_prefix('-').map_or((value, false), |it| (it, true));
            let size =
                digits.strip_prefix("0x").map_or(digits.parse(), |it| u64::from_str_radix(it, 16));
            size.map(|size| if is_negative { size.wrapping_neg() } else { size })
                .map_err(|_| invalid())
        };
        match name {
            "--output-target" => self.format = Some(value.into()),
            "--only-section" => self.only.push(value.into()),
            "--remove-section" => self.removed.push(value.into()),
            "--gap-fill" => self.gap_fill = Some(number()?.try_into().map_err(|_| invalid())?),
            "--pad-to" => self.pad_to = Some(number()?),
            "--change-addresses" => self.shift = number()?,
            _ if matches!(number()?, 1 | 2 | 4 | 8 | 16) => {
                self.word_size = Some(number()? as usize)
            }
            _ => return Err(invalid()),
        }
        Ok(())
    }

    /// A pattern is a name, or the start of one and a `*`.
    fn selects(&self, name: &str) -> bool {
        let matches = |pattern: &String| {
            pattern.strip_suffix('*').map_or(name == pattern, |start| name.starts_with(start))
        };
        (self.only.is_empty() || self.only.iter().any(matches)) && !self.removed.iter().any(matches)
    }

    /// In ascending order. A block is extended up to the next if gaps are to be filled.
    fn blocks(&self, sections: &[Section<'_>], fills_gaps: bool) -> Result<Vec<Block>, String> {
        let loaded = sections
            .iter()
            .filter(|it| self.selects(&it.name) && it.bytes.is_some_and(|it| !it.is_empty()));
        let mut loaded: Vec<_> =
            loaded.map(|it| (it.load_address.wrapping_add(self.shift), it)).collect();
        loaded.sort_by_key(|&(address, _)| address);
        let mut blocks = Vec::new();
        for (at, &(address, section)) in loaded.iter().enumerate() {
            let (mut bytes, next) =
                (section.bytes.unwrap_or_default().to_vec(), loaded.get(at + 1));
            if next.is_some_and(|next| next.0 - address < bytes.len() as u64) {
                return Err(format!("the section `{}` overlaps the next", section.name));
            }
            let end = next.map_or(self.pad_to, |next| {
                (fills_gaps || self.gap_fill.is_some()).then_some(next.0)
            });
            if let Some(end) = end.filter(|&end| end > address) {
                if end - loaded[0].0 > MAX_IMAGE_SIZE {
                    let (first, last) = (loaded[0], next.map_or("the end", |next| &next.1.name));
                    return Err(format!(
                        "the image would reach from `{}` at {:#x} to `{last}` at {end:#x}; does the script lack an `AT`?",
                        first.1.name, first.0
                    ));
                }
                bytes.resize(bytes.len().max((end - address) as usize), self.gap_fill.unwrap_or(0));
            }
            blocks.push(Block { address, bytes });
        }
        Ok(blocks)
    }
}

fn intel_hex(blocks: &[Block], entry: u64) -> Result<String, String> {
    let (mut records, mut page) = (Vec::new(), 0);
    for Block { address, bytes } in blocks {
        if address.saturating_add(bytes.len() as u64) > 1 << 32 {
            return Err(format!("Intel HEX has only 32 bits for the address {address:#x}"));
        }
        let (mut address, mut rest) = (*address, &bytes[..]);
        while !rest.is_empty() {
            let (upper, offset) = ((address >> 16) as u16, address as u16);
            if std::mem::replace(&mut page, upper) != upper {
                records.push(Record::ExtendedLinearAddress(upper));
            }
            let line;
            (line, rest) =
                rest.split_at(rest.len().min(BYTES_PER_LINE).min((1 << 16) - usize::from(offset)));
            records.push(Record::Data { offset, value: line.into() });
            address += line.len() as u64;
        }
    }
    records.extend(
        u32::try_from(entry).ok().filter(|&entry| entry != 0).map(Record::StartLinearAddress),
    );
    records.push(Record::EndOfFile);
    let text =
        ihex::create_object_file_representation(&records).map_err(|error| error.to_string())?;
    Ok(text.replace('\n', "\r\n"))
}

/// For `$readmemh`, whose addresses count words.
fn verilog(blocks: &[Block], word_size: usize) -> String {
    let mut runs: Vec<Block> = Vec::new();
    for &Block { address, ref bytes } in blocks {
        let start = address - address % word_size as u64;
        // A section that starts inside a word continues the one before it.
        if start == address
            || runs.last().is_none_or(|last| start - last.address >= last.bytes.len() as u64)
        {
            runs.push(Block { address: start, bytes: Vec::new() });
        }
        let run = runs.last_mut().expect("one was just added");
        run.bytes.resize((address - run.address) as usize, 0);
        run.bytes.extend(bytes);
    }
    let mut text = String::new();
    for Block { address, mut bytes } in runs {
        bytes.resize(bytes.len().next_multiple_of(word_size), 0);
        _ = write!(text, "@{:08X}\r\n", address / word_size as u64);
        for line in bytes.chunks(BYTES_PER_LINE) {
            let word = |word: &[u8]| {
                word.iter().rev().map(|byte| format!("{byte:02X}")).collect::<String>()
            };
            _ = write!(
                text,
                "{}\r\n",
                line.chunks(word_size).map(word).collect::<Vec<_>>().join(" ")
            );
        }
    }
    text
}
