//! Objects with static storage.

use super::UnitLowering;
use crate::front::constant::{Base, Constant, Evaluator, Objects};
use crate::front::pool::List;
use crate::front::tree::{Definition, ExprKind, Global, Item};
use crate::front::types::{Scalar, Ty, Types};
use crate::ir::{Chunk, Content, Data, Distance, Linkage, Symbol, SymbolId, SymbolKind, Traits};
use crate::source::Span;

/// A longer run of zeros ends a chunk.
const LONGEST_GAP: u64 = 64;

/// The alignment of a variable. System V promises 16 for large arrays, and it costs RISC-V nothing.
pub fn variable_alignment(types: &Types, ty: Ty, asked: u32) -> u32 {
    let is_large_array =
        types.element(ty).is_some() && types.size(ty).is_some_and(|size| size >= 16);
    types.align(ty).max(asked).max(if is_large_array { 16 } else { 1 })
}

impl<'a> UnitLowering<'a> {
    pub(super) fn define_object(&mut self, global: &Global, symbol: SymbolId) {
        let program = self.program;
        let (items, flexible_size) = match global.definition {
            Definition::Data(id) => {
                (&program.initializers[id].items[..], program.initializers[id].flexible_size)
            }
            _ => (&[][..], 0),
        };
        let chunks = self.chunks(items);
        let size = program.types.size(global.ty).unwrap_or(0) + flexible_size;
        let align = variable_alignment(&program.types, global.ty, global.attributes.align);
        let is_common = self.is_common(global);
        let read_only = global.ty.is_const()
            && !global.ty.is_volatile()
            && !is_common
            && self.tls_model(global).is_none();
        self.module.data.push(Data {
            symbol,
            size,
            align,
            read_only,
            section: self.section(global),
            is_common,
            chunks,
        });
    }

    pub(super) fn string(&mut self, bytes: List<u8>) -> SymbolId {
        self.terminated(&self.program.strings[bytes][..bytes.len() - 1])
    }

    /// The string of `text` and a zero byte.
    pub(super) fn terminated(&mut self, text: &'a [u8]) -> SymbolId {
        if let Some(&symbol) = self.strings.get(text) {
            return symbol;
        }
        let bytes = [text, &[0]].concat();
        // Equal bytes share a symbol, so it suits the widest unit that they could end in.
        let ends_in =
            |&unit: &usize| bytes.len().is_multiple_of(unit) && bytes.ends_with(&[0; 4][..unit]);
        let (size, align) =
            (bytes.len() as u64, [4, 2].into_iter().find(ends_in).unwrap_or(1) as u32);
        let chunks = vec![Chunk { offset: 0, content: Content::Bytes(bytes) }];
        let symbol = self.constant_data(".Lstr", size, align, chunks);
        self.strings.insert(text, symbol);
        symbol
    }

    pub(super) fn constant_data(
        &mut self,
        stem: &str,
        size: u64,
        align: u32,
        chunks: Vec<Chunk>,
    ) -> SymbolId {
        let name = self.numbered(stem);
        let (kind, linkage, traits) = (SymbolKind::Data, Linkage::Internal, Traits::default());
        let symbol = self.module.symbols.push(Symbol {
            name,
            kind,
            linkage,
            defined: true,
            traits,
            span: Span::NONE,
        });
        self.module.data.push(Data {
            symbol,
            size,
            align,
            read_only: true,
            section: None,
            is_common: false,
            chunks,
        });
        symbol
    }

    /// `items` must be constant.
    pub(super) fn chunks(&mut self, items: &[Item]) -> Vec<Chunk> {
        let program = self.program;
        let mut chunks = Vec::new();
        for item in items {
            let (expr, bits) = (&program.exprs[item.value], program.item_bits(item));
            let (offset, size) = (bits.start / 8, (bits.end.div_ceil(8) - bits.start / 8) as usize);
            if let ExprKind::String(bytes) = expr.kind {
                write(&mut chunks, offset, &program.strings[bytes][..size], |old, new| *old = new);
                continue;
            }
            let mut evaluator = Evaluator::new(program, Objects::Readable);
            let Some(value) = evaluator.value(item.value) else {
                let labels = evaluator.label_distance(item.value).expect("it was checked");
                let (to, from) = (self.symbol(labels.to), self.symbol(labels.from));
                let distance = Distance { to, offset: labels.offset, from, size: size as u8 };
                chunks.push(Chunk { offset, content: Content::Distance(distance) });
                continue;
            };
            let pattern = match value {
                Constant::Integer(value) => value as u128,
                Constant::Integer128(value) => value as u128,
                Constant::Float(value) if program.types.scalar(expr.ty) == Some(Scalar::Float) => {
                    crate::front::constant::single(value).to_bits().into()
                }
                Constant::Float(value) => value.to_bits().into(),
                Constant::Wide(value) => {
                    let format = program.types.wide_format(expr.ty).expect("a wide type");
                    write(&mut chunks, offset, &value.encode(format), |old, new| *old = new);
                    continue;
                }
                Constant::Address(base, addend) => {
                    let symbol = match base {
                        Base::Global(global) => self.symbol(global),
                        Base::String(bytes) => self.string(bytes),
                        Base::Local(_) => unreachable!("it was checked"),
                    };
                    chunks.push(Chunk { offset, content: Content::Address(symbol, addend) });
                    continue;
                }
            };
            let field = pattern & u128::MAX >> (128 - (bits.end - bits.start));
            let (mut bytes, shift) = ([0; 17], bits.start % 8);
            bytes[..16].copy_from_slice(&(field << shift).to_le_bytes());
            bytes[16] = (field >> 120 << shift >> 8) as u8;
            let bytes = &bytes[..size];
            match item.bit_field {
                Some(_) => write(&mut chunks, offset, bytes, |old, new| *old |= new),
                None => write(&mut chunks, offset, bytes, |old, new| *old = new),
            }
        }
        chunks
    }
}

/// `offset` is not before the start of the last chunk that holds anything but zeros.
fn write(chunks: &mut Vec<Chunk>, offset: u64, bytes: &[u8], combine: impl Fn(&mut u8, u8)) {
    let end = match chunks.last() {
        Some(Chunk { offset, content: Content::Bytes(content) }) => offset + content.len() as u64,
        _ => 0,
    };
    if offset >= end && bytes.iter().all(|&byte| byte == 0) {
        return;
    }
    match chunks.last_mut() {
        Some(Chunk { offset: start, content: Content::Bytes(content) })
            if offset <= end + LONGEST_GAP =>
        {
            let at = (offset - *start) as usize;
            content.resize(content.len().max(at + bytes.len()), 0);
            content[at..].iter_mut().zip(bytes).for_each(|(old, &new)| combine(old, new));
        }
        _ => chunks.push(Chunk { offset, content: Content::Bytes(bytes.to_vec()) }),
    }
}
