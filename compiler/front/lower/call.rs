//! Calls, and the library functions that become instructions.

use super::abi::{memory_type, unsigned};
use super::assign::Usage;
use super::function::FunctionLowering;
use super::place::Memory;
use super::value::NO_VALUE;
use crate::front::library::Expansion;
use crate::front::pool::List;
use crate::front::tree::{Definition, Expr, ExprId, ExprKind, GlobalId, Linkage};
use crate::front::types::{Integer, Signature, Ty, TypeKind};
use crate::ir::{
    AbiType, Access, Arg, BinaryOp, Call, CallResult, Cond, Conversion, LongFloat, Op, Operand,
    Select, Terminator, Test, Type, UnaryOp, align_at,
};
use crate::source::Span;

/// A longer `memcpy` or `memset` stays a call.
const LONGEST_EXPANSION: i64 = 128;

impl FunctionLowering<'_, '_> {
    /// A scalar's value, or an aggregate's address.
    pub fn argument(&mut self, id: ExprId) -> Operand {
        let expr = &self.program.exprs[id];
        if !self.program.types.is_held_in_memory(expr.ty) {
            return self.value(id);
        }
        let mut memory = self.memory(id);
        if memory.align < self.abi_align(expr.ty) {
            let aligned = self.temporary(expr.ty, expr.span);
            self.copy(aligned, memory, self.program.types.size(expr.ty).unwrap_or(0), expr.span);
            memory = aligned;
        }
        self.pointer(memory.address, expr.span)
    }

    pub fn typed_argument(&mut self, id: ExprId) -> Arg {
        let Expr { ty, span, .. } = self.program.exprs[id];
        Arg { value: self.argument(id), ty: self.abi_type(ty, span) }
    }

    /// The alignment that a call takes an object of this type to have.
    pub fn abi_align(&self, ty: Ty) -> u32 {
        let types = &self.program.types;
        match types.kind(ty) {
            TypeKind::Record(id) if !self.unit.module.machine.abi.passes_by_typedef_alignment => {
                types.records[id].align
            }
            TypeKind::LongDouble => LongFloat::SIZE,
            TypeKind::Complex(real) => types.members[real].align,
            _ => types.align(ty),
        }
    }

    fn named_function(&self, mut callee: ExprId) -> Option<GlobalId> {
        loop {
            match self.program.exprs[callee].kind {
                ExprKind::Address(inner) | ExprKind::Deref(inner) => callee = inner,
                ExprKind::Global(id) => {
                    return self
                        .program
                        .types
                        .is_function(self.program.globals[id].ty)
                        .then_some(id);
                }
                _ => return None,
            }
        }
    }

    /// An aggregate result goes to `to`, or else to a temporary.
    pub fn call(
        &mut self,
        expr: &Expr,
        callee: ExprId,
        args: List<ExprId>,
        to: Option<Memory>,
        usage: Usage,
    ) -> Operand {
        let (program, &Expr { ty, span, .. }) = (self.program, expr);
        let types = &program.types;
        let signature = types
            .pointee(program.exprs[callee].ty)
            .and_then(|ty| types.signature(ty))
            .expect("a function");
        let named = self.named_function(callee);
        let expansion = named.and_then(|id| program.globals[id].library()?.expansion);
        if expansion == Some(Expansion::Print)
            && usage == Usage::Discarded
            && self.print_line(args, span).is_some()
        {
            return NO_VALUE;
        }
        // A function that is expanded gets no symbol.
        let computed = if named.is_none() { self.value(callee) } else { NO_VALUE };
        let args: Vec<_> =
            program.expr_lists[args].iter().map(|&arg| self.typed_argument(arg)).collect();
        let result = match (!types.is_void(ty)).then(|| self.abi_type(ty, span)) {
            None => CallResult::Void,
            Some(AbiType::Scalar(ty)) => CallResult::Scalar(ty),
            Some(AbiType::Aggregate(layout)) => {
                let to = to.unwrap_or_else(|| self.temporary(ty, span));
                CallResult::Aggregate { layout, to: self.pointer(to.address, span) }
            }
        };
        let named_args = match signature.prototyped {
            true => signature.variadic.then_some(signature.params.len() as u32),
            false => Some(args.len() as u32),
        };
        let ms_abi = self.follows_ms_abi(signature, span);
        let named_args = named_args.filter(|_| !ms_abi);
        let mut call = Call { named_args, ms_abi, ..Call::new(computed, args, result) };
        let global = named.map(|id| &program.globals[id]);
        if let Some(id) = named.filter(|_| self.code.is_reachable()) {
            if let Some(value) =
                expansion.and_then(|expansion| self.expand(expansion, id, &call, span))
            {
                return value;
            }
            call.callee = Operand::Global(self.unit.symbol(id), 0);
            // `int f() { ... }` is known to take no variadic arguments.
            if !signature.prototyped && self.takes_fixed_arguments(id) {
                call.named_args = None;
            }
        }
        let mut value = NO_VALUE;
        if usage == Usage::Value && matches!(result, CallResult::Scalar(_)) {
            value = self.code.value(Op::Call(Box::new(call)), span);
            let is_own = global.is_some_and(|global| global.linkage == Linkage::Internal);
            if !self.unit.module.machine.abi.extends_narrow_integers && !is_own {
                let scalar = self.scalar(ty, span);
                value = self.extend_low_bits(value, scalar, span);
            }
        } else {
            self.code.effect(Op::Call(Box::new(call)), span);
        }
        if global.is_some_and(|global| global.never_returns()) {
            self.code.terminate(Terminator::Unreachable, span);
        }
        value
    }

    pub fn follows_ms_abi(&mut self, signature: Signature, span: Span) -> bool {
        let gives_wide =
            || self.program.types.integer(signature.result).is_some_and(Integer::is_wide);
        if signature.ms_abi && (signature.variadic || gives_wide()) {
            self.error(span, "`ms_abi` is not supported with `...` or an `__int128` result".into());
        }
        signature.ms_abi
    }

    fn takes_fixed_arguments(&self, function: GlobalId) -> bool {
        let function = &self.program.globals[function];
        matches!(function.definition, Definition::Body(_))
            && self
                .program
                .types
                .signature(function.ty)
                .is_some_and(|signature| !signature.variadic)
    }

    /// `None` if the call does not have the library function's types, or is better left a call.
    fn expand(
        &mut self,
        expansion: Expansion,
        function: GlobalId,
        call: &Call,
        span: Span,
    ) -> Option<Operand> {
        let CallResult::Scalar(ty) = call.result else { return None };
        let has_types = |wanted: &[Type]| {
            call.args.iter().map(|arg| arg.ty).eq(wanted.iter().map(|&ty| AbiType::Scalar(ty)))
        };
        let arg = |index: usize| call.args[index].value;
        let word = self.address_type();
        let small_size = || {
            arg(2).constant().filter(|size| (1..=LONGEST_EXPANSION).contains(size) && ty == word)
        };
        Some(match expansion {
            Expansion::Abs if matches!(ty, Type::I32 | Type::I64) && has_types(&[ty]) => {
                let negated = self.binary(BinaryOp::Sub, ty, Operand::Const(0), arg(0), span);
                let test = Test { cond: Cond::SLt, ty, lhs: arg(0), rhs: Operand::Const(0) };
                self.code.value(
                    Op::Select(Box::new(Select { test, ty, if_true: negated, if_false: arg(0) })),
                    span,
                )
            }
            Expansion::FloatAbs if ty.is_float() && has_types(&[ty]) => {
                self.code.value(Op::Unary { op: UnaryOp::FAbs, ty, value: arg(0) }, span)
            }
            Expansion::CopySign if ty.is_float() && has_types(&[ty, ty]) => {
                self.copy_sign(ty, arg(0), arg(1), span)
            }
            Expansion::Sqrt
                if ty.is_float()
                    && ty.bits() <= self.unit.module.machine.features.float_bits
                    && has_types(&[ty]) =>
            {
                self.square_root(function, call, ty, span)
            }
            Expansion::MemCopy if has_types(&[word; 3]) => {
                let (size, align) =
                    (small_size()? as u32, self.known_align(arg(0)).min(self.known_align(arg(1))));
                self.code.effect(Op::MemCopy { to: arg(0), from: arg(1), size, align }, span);
                arg(0)
            }
            Expansion::MemMove if has_types(&[word; 3]) => {
                let size = small_size().filter(|size| matches!(size, 1 | 2 | 4 | 8))?;
                let access = Access::plain(memory_type(unsigned(size as u32))).aligned_to(1);
                let value = self.code.value(Op::Load { access, address: arg(1), offset: 0 }, span);
                self.code.effect(Op::Store { access, address: arg(0), offset: 0, value }, span);
                arg(0)
            }
            Expansion::MemSet if has_types(&[word, Type::I32, word]) => {
                let (size, byte, align) =
                    (small_size()? as u32, arg(1).constant()? as u8, self.known_align(arg(0)));
                self.code.effect(Op::MemFill { to: arg(0), byte, size, align }, span);
                arg(0)
            }
            _ => return None,
        })
    }

    /// Calls `puts` for a `printf` that only writes a line, so that no formatter need be linked.
    fn print_line(&mut self, args: List<ExprId>, span: Span) -> Option<()> {
        let (program, args) = (self.program, &self.program.expr_lists[args]);
        let format = program.literal_text(*args.first()?)?;
        let puts = program.linked(program.names.find("puts")?)?;
        let declared = &program.globals[puts];
        if declared.definition != Definition::None
            || declared.linkage != Linkage::External
            || !program.types.is_function(declared.ty)
        {
            return None;
        }
        let value = match (format, args) {
            (b"%s\n", &[_, line]) if program.types.pointee(program.exprs[line].ty).is_some() => {
                self.value(line)
            }
            ([line @ .., b'\n'], [_]) if !line.contains(&b'%') => {
                Operand::Global(self.unit.terminated(line), 0)
            }
            _ => return None,
        };
        let callee = Operand::Global(self.unit.symbol(puts), 0);
        let (args, result) = (
            vec![Arg { ty: AbiType::Scalar(self.address_type()), value }],
            CallResult::Scalar(Type::I32),
        );
        self.code.effect(Op::Call(Box::new(Call::new(callee, args, result))), span);
        Some(())
    }

    fn known_align(&self, address: Operand) -> u8 {
        let Operand::Slot(slot, offset) = address else { return 1 };
        align_at(self.code.function.slots[slot].align, offset as u64).min(16) as u8
    }

    fn copy_sign(&mut self, ty: Type, magnitude: Operand, sign: Operand, span: Span) -> Operand {
        let bits = if ty == Type::F32 { Type::I32 } else { Type::I64 };
        let sign_bit = i64::MIN >> (64 - ty.bits());
        let [magnitude, sign] = [(magnitude, !sign_bit), (sign, sign_bit)].map(|(value, mask)| {
            let value = self
                .code
                .value(Op::Convert { op: Conversion::Bitcast, from: ty, to: bits, value }, span);
            self.with_constant(BinaryOp::And, bits, value, mask, span)
        });
        let value = self.binary(BinaryOp::Or, bits, magnitude, sign, span);
        self.code.value(Op::Convert { op: Conversion::Bitcast, from: bits, to: ty, value }, span)
    }

    /// The library is called only if the root is a NaN, to set `errno`. A freestanding unit has no
    /// `errno`, and one that defines the function does this itself.
    fn square_root(&mut self, function: GlobalId, call: &Call, ty: Type, span: Span) -> Operand {
        let root =
            self.code.value(Op::Unary { op: UnaryOp::FSqrt, ty, value: call.args[0].value }, span);
        let options = self.unit.options;
        if !options.builtins || !options.code.math_errno || self.unit.definer(function) != function
        {
            return root;
        }
        let [invalid, valid, end] = [(); 3].map(|()| self.code.new_target());
        let result = self.code.function.new_temp(ty);
        let call = Call { callee: Operand::Global(self.unit.symbol(function), 0), ..call.clone() };
        // Comparing the argument with zero would raise an exception for a quiet NaN.
        let is_nan = Test { cond: Cond::FNe, ty, lhs: root, rhs: root };
        self.code.branch(is_nan, [invalid, valid], Some(false), span);
        for (target, op) in
            [(invalid, Op::Call(Box::new(call))), (valid, Op::Copy { ty, value: root })]
        {
            self.code.place(target, span);
            let value = self.code.value(op, span);
            self.code.assign(result, value, span);
            self.code.jump(end, span);
        }
        self.code.place(end, span);
        result.into()
    }
}
