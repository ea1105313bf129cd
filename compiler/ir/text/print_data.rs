//! Prints the contents of data. Bytes have no types, so it picks what reads best.

use super::lexer::quote;
use super::names::symbol_name;
use super::print::{displaced, join};
use crate::ir::{Content, Data, Distance, Module};

const TEXT_BYTES_PER_LINE: usize = 64;
const NUMBERS_PER_LINE: usize = 8;

pub fn data_entries(module: &Module, data: &Data) -> Vec<String> {
    let mut entries = Vec::new();
    // Adjacent chunks print as one, since the parser joins them.
    let mut run = Vec::new();
    let mut end = 0;
    for chunk in data.chunks.iter().filter(|chunk| chunk.end(&module.machine) > chunk.offset) {
        if chunk.offset > end {
            flush(&mut run, data.align, &mut entries);
            entries.push(format!("zero {}", chunk.offset - end));
        }
        match &chunk.content {
            Content::Bytes(bytes) => run.extend_from_slice(bytes),
            Content::Address(symbol, offset) => {
                flush(&mut run, data.align, &mut entries);
                entries.push(displaced(&symbol_name(module.name(*symbol)), *offset));
            }
            &Content::Distance(Distance { to, offset, from, size }) => {
                flush(&mut run, data.align, &mut entries);
                let [to, from] = [to, from].map(|label| symbol_name(module.name(label)));
                let to = displaced(&to, offset);
                entries.push(format!("distance i{} {to} from {from}", 8 * size));
            }
        }
        end = chunk.end(&module.machine);
    }
    flush(&mut run, data.align, &mut entries);
    if data.size > end {
        entries.push(format!("zero {}", data.size - end));
    }
    entries
}

fn flush(run: &mut Vec<u8>, align: u32, entries: &mut Vec<String>) {
    let is_printable = |byte: &&u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    if run.iter().filter(is_printable).count() * 2 >= run.len() {
        entries.extend(run.chunks(TEXT_BYTES_PER_LINE).map(quote));
    } else {
        let width = 1 << (run.len() | align as usize | 4).trailing_zeros();
        entries.extend(
            run.chunks(width * NUMBERS_PER_LINE).map(|line| {
                format!("i{} {}", width * 8, join(line.chunks(width).map(signed), " "))
            }),
        );
    }
    run.clear();
}

fn signed(bytes: &[u8]) -> String {
    let mut word = [0; 8];
    word[8 - bytes.len()..].copy_from_slice(bytes);
    (i64::from_le_bytes(word) >> (64 - 8 * bytes.len())).to_string()
}
