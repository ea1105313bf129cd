//! Inline assembly: one instruction with operands, clobbers and effects. Only the back end reads
//! the template and the constraints, which are gcc's.

use super::{MemType, Module, Op, Operand, Var};
use crate::source::Span;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Asm {
    /// `%N` is an operand, perhaps with a letter before the number. `%lN` is the label N, counted
    /// among the labels. `%=` is a number that is unique to this copy, and `%%` a percent sign.
    pub template: Box<str>,
    pub operands: Vec<AsmOperand>,
    /// Names of registers, `cc` and `memory`.
    pub clobbers: Vec<Box<str>>,
    /// It stays even if nothing uses its results, and in order with its like.
    pub volatile: bool,
    /// How many labels the template may jump to.
    pub labels: u32,
    /// One for each output, in order. If there are labels, an `I32` follows: zero if the template
    /// ran to its end, and N + 1 if it jumped to label N.
    pub results: Box<[Var]>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AsmOperand {
    /// Without `=` and `+`. A number ties an input to that output, `&` marks an output that is
    /// written early, `{NAME}` demands one register, and `@ccCOND` gives a condition as an integer.
    pub constraint: Box<str>,
    pub kind: AsmOperandKind,
}

/// The type says how wide a register's name is. The bits of a narrow output beyond that are
/// unspecified.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AsmOperandKind {
    Output(MemType),
    Input(MemType, Operand),
    /// A size of zero stands for any number of bytes.
    Memory {
        address: Operand,
        size: u64,
        reads: bool,
        writes: bool,
    },
}

/// An `asm` outside any function.
#[derive(Clone, Debug, PartialEq)]
pub struct ModuleAsm {
    pub text: Box<str>,
    pub span: Span,
}

impl Asm {
    /// It may read and change whatever unknown code may.
    pub fn clobbers_memory(&self) -> bool {
        self.clobbers.iter().any(|name| &**name == "memory")
    }

    pub fn writes_memory(&self) -> bool {
        let writes =
            |it: &AsmOperand| matches!(it.kind, AsmOperandKind::Memory { writes: true, .. });
        self.clobbers_memory() || self.operands.iter().any(writes)
    }

    pub fn outputs(&self) -> impl Iterator<Item = MemType> {
        let outputs = self.operands.iter().filter_map(|operand| match operand.kind {
            AsmOperandKind::Output(ty) => Some(ty),
            AsmOperandKind::Input(..) | AsmOperandKind::Memory { .. } => None,
        });
        outputs.chain((self.labels > 0).then_some(MemType::I32))
    }

    /// Whether it only constrains the compiler, and puts no instruction into the code.
    pub fn is_empty(&self) -> bool {
        let is_flag = |operand: &AsmOperand| operand.constraint.starts_with('@');
        self.template.trim().is_empty() && self.labels == 0 && !self.operands.iter().any(is_flag)
    }
}

impl Module {
    /// The `asm` statements of all functions.
    pub fn inline_assembly(&self) -> impl Iterator<Item = &Asm> {
        let insts = self.functions.iter().flat_map(|function| function.insts());
        insts.filter_map(|inst| if let Op::Asm(asm) = &inst.op { Some(&**asm) } else { None })
    }

    /// Whether it has text that only an assembler understands.
    pub fn needs_assembler(&self) -> bool {
        !self.assembly.is_empty() || self.inline_assembly().any(|asm| !asm.is_empty())
    }
}
