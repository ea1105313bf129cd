//! The builtins that reach the machine itself: its frames, threads and caches.

use super::Checker;
use super::atomic::AtomicBuiltin;
use super::convert::Destination;
use crate::front::tree::{Asm, AsmOperand, BinaryOp, ExprId, ExprKind, StmtKind};
use crate::front::types::Ty;
use crate::source::Span;

#[derive(Clone, Copy)]
pub enum MachineBuiltin {
    Atomic(AtomicBuiltin),
    ClearCache,
    FrameAddress,
    ReturnAddress,
    /// Neither target encodes anything in a return address.
    PlainAddress,
    ThreadPointer,
}

impl MachineBuiltin {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "__builtin___clear_cache" => Self::ClearCache,
            "__builtin_frame_address" => Self::FrameAddress,
            "__builtin_return_address" => Self::ReturnAddress,
            "__builtin_extract_return_addr" | "__builtin_frob_return_addr" => Self::PlainAddress,
            "__builtin_thread_pointer" => Self::ThreadPointer,
            _ => Self::Atomic(AtomicBuiltin::named(name)?),
        })
    }

    /// How many arguments it needs, and whether more may follow.
    pub fn arity(self) -> (usize, bool) {
        match self {
            Self::Atomic(builtin) => builtin.arity(),
            Self::ThreadPointer => (0, false),
            Self::FrameAddress | Self::ReturnAddress | Self::PlainAddress => (1, false),
            Self::ClearCache => (2, false),
        }
    }
}

impl Checker<'_> {
    pub(super) fn machine_builtin(
        &mut self,
        builtin: MachineBuiltin,
        args: &[ExprId],
        span: Span,
    ) -> ExprId {
        let abi = self.options.machine.abi;
        let pointer = |this: &mut Self, at: usize| {
            this.coerce(args[at], Ty::VOID_POINTER, Destination::Argument(at))
        };
        match builtin {
            MachineBuiltin::Atomic(builtin) => self.atomic_builtin(builtin, args, span),
            MachineBuiltin::ClearCache => {
                let (start, end) = (pointer(self, 0), pointer(self, 1));
                let flush = match abi.flush_instructions {
                    Some(function) => {
                        let all_threads = self.integer(0, Ty::ULONG, span);
                        self.call_runtime(function, &[start, end, all_threads], Ty::INT, span)
                    }
                    None => {
                        let (range, barrier) =
                            (self.comma(start, end), self.compiler_barrier(span));
                        self.comma(range, barrier)
                    }
                };
                self.conversion(flush, Ty::VOID, span)
            }
            MachineBuiltin::FrameAddress => self.frame_address(args[0], span),
            MachineBuiltin::ReturnAddress => {
                let frame = self.frame_address(args[0], span);
                let word = self.program.types.aliasing_anything(Ty::VOID_POINTER);
                let words = self.program.types.pointer_to(word);
                let size = self.options.machine.pointer_size();
                let index = i64::from(abi.saved_return_address) / i64::from(size);
                let (frame, index) =
                    (self.convert(frame, words), self.integer(index, Ty::PTRDIFF, span));
                let slot = self.offset_pointer(BinaryOp::Add, frame, index, span);
                let address = self.add(ExprKind::Deref(slot), word, span);
                self.conversion(address, Ty::VOID_POINTER, span)
            }
            MachineBuiltin::PlainAddress => {
                let address = pointer(self, 0);
                self.conversion(address, Ty::VOID_POINTER, span)
            }
            MachineBuiltin::ThreadPointer => {
                let expr = self.temporary(Ty::VOID_POINTER, span);
                let constraint = "r".into();
                let output =
                    AsmOperand { constraint, expr, reads: false, writes: true, in_memory: false };
                let template = abi.read_thread_pointer.into();
                let asm = Asm { template, operands: vec![output], ..Asm::default() };
                let read = self.asm_expression(asm, span);
                self.comma_at(read, expr, span)
            }
        }
    }

    fn frame_address(&mut self, level: ExprId, span: Span) -> ExprId {
        match self.integer_constant(level, "the level").map(u16::try_from) {
            Some(Ok(level)) => self.add(ExprKind::FrameAddress(level), Ty::VOID_POINTER, span),
            Some(Err(_)) => {
                self.invalid(span, format!("the level must be between 0 and {}", u16::MAX))
            }
            None => self.poison(span),
        }
    }

    /// No access to memory moves across it.
    pub(super) fn compiler_barrier(&mut self, span: Span) -> ExprId {
        let asm = Asm { clobbers: vec!["memory".into()], volatile: true, ..Asm::default() };
        self.asm_expression(asm, span)
    }

    fn asm_expression(&mut self, asm: Asm, span: Span) -> ExprId {
        let asm = self.program.asms.push(asm);
        self.statement_as_expression(StmtKind::Asm(asm), span)
    }
}
