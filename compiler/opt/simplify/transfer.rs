//! Rules for calls of `memset` and `memcpy` whose size has become known.

use super::Simplifier;
use crate::ir::{AbiType, Call, CallResult, Op, Operand, Param, Type, align_at};

/// With more stores than this, the library's call costs little beside them, and is far shorter.
const MAX_STORES: i64 = 16;

impl Simplifier<'_> {
    /// The instruction that does the work of `call`, whose result is its first argument.
    pub(super) fn short_transfer(&mut self, call: &Call) -> Option<Op> {
        let (library, callee) = (self.context.program.library, Some(call.direct_callee()?));
        let is_fill = callee == library.memset;
        let (pointer, word) = (self.function.address_type, self.machine.register_size());
        let types =
            [pointer, if is_fill { Type::I32 } else { pointer }, pointer].map(AbiType::Scalar);
        if !(is_fill || callee == library.memcpy)
            || call.result != CallResult::Scalar(pointer)
            || !call.args.iter().map(|arg| arg.ty).eq(types)
        {
            return None;
        }
        let [to, source, size] = [0, 1, 2].map(|at| call.args[at].value);
        let size =
            size.constant().filter(|size| (1..=MAX_STORES * i64::from(word)).contains(size))?;
        let align = self.align(to).min(if is_fill { word } else { self.align(source) });
        let unit = if self.machine.strict_align { align } else { word };
        let (size, align) =
            ((size / i64::from(unit) <= MAX_STORES).then_some(size as u32)?, align as u8);
        Some(match is_fill {
            true => Op::MemFill { to, byte: source.constant()? as u8, size, align },
            false => Op::MemCopy { to, from: source, size, align },
        })
    }

    /// What `address` is aligned to, up to a word. A slot is given all that it can use.
    fn align(&mut self, address: Operand) -> u32 {
        let word = self.machine.register_size();
        let (start, offset) = match address {
            Operand::Slot(slot, offset) => {
                let is_parameter =
                    |param: &Param| matches!(*param, Param::Aggregate(_, it) if it == slot);
                if !self.function.params.iter().any(is_parameter) {
                    self.function.slots[slot].align = self.function.slots[slot].align.max(word);
                }
                (self.function.slots[slot].align, offset)
            }
            Operand::Global(symbol, offset) => {
                (self.context.program.constants.align(symbol), offset)
            }
            Operand::Var(_) | Operand::Const(_) => return 1,
        };
        align_at(start, offset as u64).min(word)
    }
}
