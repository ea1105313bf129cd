//! Instructions and their operands.

use super::debug::StateId;
use super::{
    AbiType, Access, Asm, AsmOperandKind, Atomic, AtomicOp, BinaryOp, Cond, Conversion, InlineId,
    LayoutId, LongFloat, Ordering, Overflow, SlotId, SymbolId, Type, UnaryOp, Var,
};
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operand {
    Var(Var),
    /// The address of a stack slot, plus an offset.
    Slot(SlotId, i32),
    /// The address of a symbol, plus an offset.
    Global(SymbolId, i32),
    /// The bits of an integer or a float, as [`Type::normalize`] leaves them. The place where it
    /// is used gives the type.
    Const(i64),
}

impl Operand {
    pub fn f32(value: f32) -> Self {
        Operand::Const(i64::from(value.to_bits() as i32))
    }

    pub fn f64(value: f64) -> Self {
        Operand::Const(value.to_bits() as i64)
    }

    #[inline]
    pub fn var(self) -> Option<Var> {
        if let Operand::Var(var) = self { Some(var) } else { None }
    }

    #[inline]
    pub fn constant(self) -> Option<i64> {
        if let Operand::Const(bits) = self { Some(bits) } else { None }
    }
}

impl From<Var> for Operand {
    fn from(var: Var) -> Self {
        Operand::Var(var)
    }
}

/// Where an instruction came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Origin {
    pub span: Span,
    /// The inlined call that brought it into this function.
    pub inlined: Option<InlineId>,
    /// With debug information: the source's variables as they are when it runs.
    pub state: Option<StateId>,
}

impl Origin {
    /// The origin for code that does not run when the source would run it.
    pub fn moved(self) -> Origin {
        Origin { state: None, ..self }
    }
}

impl From<Span> for Origin {
    fn from(span: Span) -> Self {
        Origin { span, inlined: None, state: None }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Inst {
    /// The result. It is set whenever the operation has one, except that a call's or a
    /// `VaArg`'s or an atomic's may be dropped, and that what can have several lists them itself.
    pub dest: Option<Var>,
    pub op: Op,
    pub origin: Origin,
}

impl Inst {
    /// The variables that it assigns, after it has read all of its operands.
    #[inline]
    pub fn results(&self) -> impl Iterator<Item = Var> + '_ {
        let all = match (&self.dest, &self.op) {
            (None, Op::Call(call)) => &call.results,
            (None, Op::Asm(asm)) => &asm.results,
            (dest, _) => dest.as_slice(),
        };
        all.iter().copied()
    }

    #[inline]
    pub fn results_mut(&mut self) -> impl Iterator<Item = &mut Var> {
        let all = match (&mut self.dest, &mut self.op) {
            (None, Op::Call(call)) => &mut call.results,
            (None, Op::Asm(asm)) => &mut asm.results,
            (dest, _) => dest.as_mut_slice(),
        };
        all.iter_mut()
    }
}

/// A comparison of two operands of type `ty`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Test {
    pub cond: Cond,
    pub ty: Type,
    pub lhs: Operand,
    pub rhs: Operand,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Copy {
        ty: Type,
        value: Operand,
    },
    Unary {
        op: UnaryOp,
        ty: Type,
        value: Operand,
    },
    Binary {
        op: BinaryOp,
        ty: Type,
        overflow: Overflow,
        lhs: Operand,
        rhs: Operand,
    },
    Convert {
        op: Conversion,
        from: Type,
        to: Type,
        value: Operand,
    },
    /// Gives an `I32`: one if the test holds, else zero.
    Compare(Test),
    Select(Box<Select>),
    Load {
        access: Access,
        address: Operand,
        offset: i32,
    },
    Store {
        access: Access,
        address: Operand,
        offset: i32,
        value: Operand,
    },
    /// Copies `size` bytes. The two ranges are the same or disjoint, and aligned to `align`.
    MemCopy {
        to: Operand,
        from: Operand,
        size: u32,
        align: u8,
    },
    /// Sets `size` bytes, aligned to `align`.
    MemFill {
        to: Operand,
        byte: u8,
        size: u32,
        align: u8,
    },
    /// Says that the memory will be needed soon. The address need not be valid.
    Prefetch {
        address: Operand,
    },
    Call(Box<Call>),
    Atomic(Box<Atomic>),
    Fence(Ordering),
    Asm(Box<Asm>),
    LongFloat(Box<LongFloat>),
    /// Gives `size` bytes of stack, aligned to 16, until the function returns or restores a mark.
    StackAlloc {
        ty: Type,
        size: Operand,
    },
    /// Gives a mark for `StackRestore`, which has the type of an address.
    StackSave(Type),
    /// Gives the frame pointer, and so makes the function keep one, and its return address too.
    FrameAddress(Type),
    StackRestore {
        mark: Operand,
    },
    /// Points the platform's `va_list` at address `list` to the first variadic argument.
    VaStart {
        list: Operand,
    },
    /// Gives the next argument of the `va_list` at address `list`.
    VaArg {
        list: Operand,
        ty: Type,
    },
    /// Copies the next argument of the `va_list` at address `list` to address `to`.
    VaArgAggregate {
        list: Operand,
        layout: LayoutId,
        to: Operand,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Select {
    pub test: Test,
    pub ty: Type,
    pub if_true: Operand,
    pub if_false: Operand,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    pub callee: Operand,
    pub args: Vec<Arg>,
    pub result: CallResult,
    /// In the place of `dest`, once the back end has put a result into several registers.
    pub results: Box<[Var]>,
    /// For a variadic callee, how many arguments it names. An unprototyped call names them all.
    pub named_args: Option<u32>,
    /// The caller returns this call's result at once, and the callee cannot reach its frame, so
    /// the back end may jump instead. Only the last optimization pass sets this.
    pub tail: bool,
    /// The callee follows Microsoft's calling convention.
    pub ms_abi: bool,
}

/// An aggregate is passed by value: the callee gets a copy of the object at `value`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Arg {
    pub ty: AbiType,
    pub value: Operand,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CallResult {
    Void,
    Scalar(Type),
    /// Written to address `to`, which the callee has no other way to reach.
    Aggregate {
        layout: LayoutId,
        to: Operand,
    },
}

impl Select {
    /// If it chooses between the integers that it orders: the condition under which it takes the
    /// left one.
    pub fn extreme(&self) -> Option<Cond> {
        let Test { cond, ty, lhs, rhs } = self.test;
        match (self.if_true, self.if_false) {
            _ if ty != self.ty || cond.is_float() || matches!(cond, Cond::Eq | Cond::Ne) => None,
            arms if arms == (lhs, rhs) => Some(cond),
            arms if arms == (rhs, lhs) => cond.negated(),
            _ => None,
        }
    }
}

impl CallResult {
    pub fn abi_type(self) -> Option<AbiType> {
        match self {
            CallResult::Void => None,
            CallResult::Scalar(ty) => Some(AbiType::Scalar(ty)),
            CallResult::Aggregate { layout, .. } => Some(AbiType::Aggregate(layout)),
        }
    }
}

impl Call {
    /// A call of a function that is not variadic.
    pub fn new(callee: Operand, args: Vec<Arg>, result: CallResult) -> Self {
        Call {
            callee,
            args,
            result,
            results: Box::default(),
            named_args: None,
            tail: false,
            ms_abi: false,
        }
    }

    /// The symbol that a direct call names.
    pub fn direct_callee(&self) -> Option<SymbolId> {
        if let Operand::Global(symbol, 0) = self.callee { Some(symbol) } else { None }
    }

    pub fn has_aggregate_result(&self) -> bool {
        matches!(self.result, CallResult::Aggregate { .. })
    }

    pub fn passes_aggregates(&self) -> bool {
        self.args.iter().any(|arg| matches!(arg.ty, AbiType::Aggregate(_)))
    }
}

/// States the operands of each operation once, for the shared and the mutable visitor.
macro_rules! visit_operands {
    ($op:expr, $visit:ident, $($mut:tt)?) => {
        match $op {
            Op::Copy { value, .. } | Op::Unary { value, .. } | Op::Convert { value, .. } => {
                $visit(value)
            }
            Op::Load { address: only, .. }
            | Op::MemFill { to: only, .. }
            | Op::StackAlloc { size: only, .. }
            | Op::StackRestore { mark: only }
            | Op::VaStart { list: only }
            | Op::VaArg { list: only, .. } => $visit(only),
            Op::Binary { lhs: first, rhs: second, .. }
            | Op::Compare(Test { lhs: first, rhs: second, .. })
            | Op::Store { address: first, value: second, .. }
            | Op::MemCopy { to: first, from: second, .. }
            | Op::VaArgAggregate { list: first, to: second, .. } => {
                $visit(first);
                $visit(second);
            }
            Op::Select(select) => {
                $visit(&$($mut)? select.test.lhs);
                $visit(&$($mut)? select.test.rhs);
                $visit(&$($mut)? select.if_true);
                $visit(&$($mut)? select.if_false);
            }
            Op::Call(call) => {
                $visit(&$($mut)? call.callee);
                for arg in &$($mut)? call.args {
                    $visit(&$($mut)? arg.value);
                }
                if let CallResult::Aggregate { to, .. } = &$($mut)? call.result {
                    $visit(to);
                }
            }
            Op::Atomic(atomic) => {
                $visit(&$($mut)? atomic.address);
                $visit(&$($mut)? atomic.value);
                $visit(&$($mut)? atomic.expected);
            }
            Op::Asm(asm) => {
                for operand in &$($mut)? asm.operands {
                    match &$($mut)? operand.kind {
                        AsmOperandKind::Input(_, value) => $visit(value),
                        AsmOperandKind::Memory { address, .. } => $visit(address),
                        AsmOperandKind::Output(_) => {}
                    }
                }
            }
            Op::LongFloat(long) => match &$($mut)? **long {
                LongFloat::Binary { to, lhs, rhs, .. } => {
                    $visit(to);
                    $visit(lhs);
                    $visit(rhs);
                }
                LongFloat::Compare { lhs: first, rhs: second, .. }
                | LongFloat::From { to: first, value: second, .. } => {
                    $visit(first);
                    $visit(second);
                }
                LongFloat::To { from: only, .. }
                | LongFloat::Give { from: only }
                | LongFloat::Take { to: only } => $visit(only),
            },
            Op::Prefetch { address } => $visit(address),
            Op::StackSave(_) | Op::FrameAddress(_) | Op::Fence(_) => {}
        }
    };
}

impl Op {
    /// A binary operation that wraps.
    pub fn binary(op: BinaryOp, ty: Type, lhs: Operand, rhs: Operand) -> Op {
        Op::Binary { op, ty, overflow: Overflow::Wraps, lhs, rhs }
    }

    pub fn result_type(&self) -> Option<Type> {
        match self {
            Op::Copy { ty, .. }
            | Op::Unary { ty, .. }
            | Op::Binary { ty, .. }
            | Op::Convert { to: ty, .. }
            | Op::VaArg { ty, .. } => Some(*ty),
            Op::Compare(_) => Some(Type::I32),
            Op::Select(select) => Some(select.ty),
            Op::Load { access, .. } => Some(access.ty.value_type()),
            Op::Call(call) => match call.result {
                CallResult::Scalar(ty) => Some(ty),
                CallResult::Void | CallResult::Aggregate { .. } => None,
            },
            Op::StackAlloc { ty, .. } | Op::StackSave(ty) | Op::FrameAddress(ty) => Some(*ty),
            Op::Atomic(atomic) => (atomic.op != AtomicOp::Store).then(|| atomic.ty.value_type()),
            Op::LongFloat(long) => long.result_type(),
            Op::Store { .. }
            | Op::MemCopy { .. }
            | Op::MemFill { .. }
            | Op::Fence(_)
            | Op::Prefetch { .. }
            | Op::Asm(_)
            | Op::StackRestore { .. }
            | Op::VaStart { .. }
            | Op::VaArgAggregate { .. } => None,
        }
    }

    /// Whether it takes or gives a scalar of a type that is no address.
    pub fn involves(&self, ty: Type) -> bool {
        self.result_type() == Some(ty)
            || match self {
                Op::Convert { from: own, .. } | Op::Compare(Test { ty: own, .. }) => *own == ty,
                Op::Select(select) => select.test.ty == ty,
                Op::Store { access, .. } => access.ty == ty.into(),
                Op::Call(call) => call.args.iter().any(|arg| arg.ty == AbiType::Scalar(ty)),
                _ => false,
            }
    }

    #[inline]
    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        let mut visit = |operand: &Operand| visit(*operand);
        visit_operands!(self, visit,);
    }

    #[inline]
    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Operand)) {
        visit_operands!(self, visit, mut);
    }

    /// Visits the variables that are read.
    #[inline]
    pub fn for_each_use(&self, mut visit: impl FnMut(Var)) {
        self.for_each_operand(|operand| {
            if let Operand::Var(var) = operand {
                visit(var);
            }
        });
    }
}

#[cfg(test)]
mod tests {
    /// Every pass walks and moves instructions, so an operation larger than a store is boxed.
    #[test]
    fn an_instruction_stays_small() {
        assert_eq!((size_of::<super::Op>(), size_of::<super::Inst>()), (48, 72));
    }
}
