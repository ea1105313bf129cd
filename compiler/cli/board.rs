//! Runs a program for bare metal on QEMU's `virt` board. `runtime/lib/bare/virt.c` is the other side.

use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::process::ChildStdin;
use std::thread;

use object::{Object, ObjectSymbol};

/// The serial port is on the standard streams, and semihosting writes to standard error.
pub const FLAGS: &str = "-machine virt -bios none -display none -monitor none -nic none \
    -serial stdio -semihosting-config enable=on,target=native";

/// What the library's `_read` gives a terminal's meaning.
const END_OF_INPUT: u8 = 4;
const LITERAL: u8 = 22;

const MAX_ARGUMENT_BYTES: usize = 1 << 20;

/// What an executable takes from outside.
pub struct Interface {
    /// Where its start-up code looks for arguments.
    pub arguments: Option<u64>,
    /// Whether it has the library's `_read`. Any other driver gets the input as it is.
    pub reads_console: bool,
    word_size: usize,
}

impl Interface {
    pub fn of(image: &[u8]) -> Self {
        let file = object::File::parse(image).expect("the linker has just written it");
        let find = |name| file.symbols().find(|symbol| symbol.name() == Ok(name));
        Interface {
            arguments: find("__kempe_arguments").map(|symbol| symbol.address()),
            reads_console: find("__kempe_input_has_ended").is_some()
                || file.symbols().next().is_none(),
            word_size: if file.is_64() { 8 } else { 4 },
        }
    }

    /// The bytes for `address`, laid out as on Linux's first stack, with an empty environment.
    pub fn argument_block(&self, address: u64, arguments: &[OsString]) -> Result<Vec<u8>, String> {
        let (mut words, mut texts) = (vec![arguments.len() as u64], Vec::new());
        let first_text = address + ((arguments.len() + 3) * self.word_size) as u64;
        for argument in arguments {
            words.push(first_text + texts.len() as u64);
            texts.extend(argument.as_encoded_bytes().iter().chain(&[0]));
        }
        words.extend([0, 0]);
        let words =
            words.iter().flat_map(|word| word.to_le_bytes().into_iter().take(self.word_size));
        let block: Vec<_> = words.chain(texts).collect();
        if block.len() > MAX_ARGUMENT_BYTES {
            return Err("the arguments do not fit the board's 1 MiB for them".into());
        }
        Ok(block)
    }
}

/// Passes `input` on in the background. A serial port has no end of file, so a byte marks that.
pub fn feed(mut input: impl Read + Send + 'static, mut port: ChildStdin) {
    let mut pass_on = move || -> io::Result<()> {
        let mut buffer = [0; 4096];
        while let Ok(count @ 1..) = input.read(&mut buffer) {
            let quoted = buffer[..count].iter().flat_map(|&byte| {
                let is_special = matches!(byte, END_OF_INPUT | LITERAL | b'\r');
                is_special.then_some(LITERAL).into_iter().chain([byte])
            });
            port.write_all(&quoted.collect::<Vec<_>>())?;
        }
        port.write_all(&[END_OF_INPUT])
    };
    // It fails only if the program has ended.
    thread::spawn(move || _ = pass_on());
}
