//! One function: its parameters, its end, and what all parts of its lowering share.

use super::UnitLowering;
use super::abi::{value_type, without_fields};
use super::alias::Path;
use super::code::{Code, Target};
use super::debug::Tracker;
use super::place::{LocalStorage, Memory, Place};
use super::statement::{Exit, Obligation};
use crate::front::attributes::Flag;
use crate::front::limits;
use crate::front::tree::{Body, BodyId, Global, Linkage, Program};
use crate::front::types::{Integer, LocalId, Scalar, Ty, TypeKind};
use crate::ir::debug::VariableKind;
use crate::ir::{
    AbiType, AliasTag, BinaryOp, Function, Inlining, LayoutId, Level, Op, Operand, Param, SymbolId,
    Terminator, Type, Var,
};
use crate::source::Span;

pub struct FunctionLowering<'u, 'a> {
    pub(super) unit: &'u mut UnitLowering<'a>,
    pub program: &'a Program,
    pub body: &'a Body,
    pub code: Code,
    /// Locals live in memory, for a debugger or for `longjmp` to find.
    pub uses_slots: bool,
    pub frame_size: u64,
    pub breaks: Vec<Exit>,
    pub continues: Vec<Exit>,
    /// Those of the open blocks, outermost first.
    pub obligations: Vec<Obligation>,
    /// Some local calls for a stack protector.
    pub is_exposed: bool,
    /// Where computed gotos jump to, and the variable in which they leave the address.
    pub dispatch: Option<(Target, Var)>,
    depth: u32,
}

pub(super) fn lower(
    unit: &mut UnitLowering,
    global: &Global,
    body: BodyId,
    symbol: SymbolId,
) -> Function {
    let (program, options) = (unit.program, unit.options);
    let (body, signature) =
        (&program.bodies[body], program.types.signature(global.ty).expect("a function"));
    let mut function = Function::new(symbol, global.span, unit.module.address_type());
    function.variadic = signature.variadic;
    function.align = global.attributes.align.max(1);
    function.section = unit.section(global);
    let is_naked = global.attributes.has(Flag::Naked);
    function.is_naked = is_naked;
    function.interrupt = global.attributes.interrupt;
    function.inlining = match global.attributes {
        _ if is_naked || function.interrupt.is_some() => Inlining::Never,
        attributes if attributes.has(Flag::NoInline) || attributes.has(Flag::NoIpa) => {
            Inlining::Never
        }
        attributes if attributes.has(Flag::AlwaysInline) => Inlining::Always,
        attributes if attributes.has(Flag::Inline) => Inlining::Hint,
        _ => Inlining::Auto,
    };
    let is_main = unit.module.name(symbol) == "main"
        && program.types.integer(signature.result) == Some(Integer::Int);
    let mut lowering = FunctionLowering {
        unit,
        program,
        body,
        code: Code::new(function, options.debug_info.then(Tracker::new)),
        uses_slots: (options.level == Level::O0 || body.calls_returns_twice) && !is_naked,
        frame_size: 0,
        breaks: Vec::new(),
        continues: Vec::new(),
        obligations: Vec::new(),
        is_exposed: false,
        dispatch: None,
        depth: 0,
    };
    lowering.code.function.ms_abi = lowering.follows_ms_abi(signature, global.span);
    if !program.types.is_void(signature.result) {
        lowering.code.function.result = Some(lowering.abi_type(signature.result, global.span));
    }
    // Other compilers' callers need not have extended narrow arguments.
    let extends = !lowering.unit.module.machine.abi.extends_narrow_integers
        && !is_naked
        && global.linkage == Linkage::External;
    for (&local, &passed) in
        program.local_lists[body.params].iter().zip(&program.types.params[body.passed])
    {
        let param = lowering.parameter(local, passed, extends);
        lowering.code.function.params.push(param);
        lowering.describe_local(local, VariableKind::Parameter, None);
    }
    let end = if is_naked {
        lowering.naked_statement(body.block);
        Terminator::Trap
    } else {
        program.expr_lists[body.parameter_lengths]
            .iter()
            .for_each(|&length| lowering.effect(length));
        lowering.statement(body.block);
        Terminator::Return(is_main.then_some(Operand::Const(0)))
    };
    lowering.code.terminate(end, body.closing_brace);
    lowering.finish_labels();
    lowering.code.function.guards_stack = lowering.guards_stack(&global.attributes);
    lowering.describe_function(global);
    let function = lowering.code.finish();
    // It names `setjmp` but never reaches a call, so it will be optimized after all.
    if body.calls_returns_twice && options.level > Level::O0 && !unit.module.calls_setjmp(&function)
    {
        unit.forget_frame_homes();
    }
    function
}

impl FunctionLowering<'_, '_> {
    fn parameter(&mut self, id: LocalId, passed: Ty, extends: bool) -> Param {
        let local = &self.program.locals[id];
        let (home, span) = (self.home(id), local.span);
        if let (true, LocalStorage::Slot(slot)) =
            (self.program.types.is_held_in_memory(passed), home)
        {
            if self.program.types.is_number_in_memory(passed) {
                let wanted = self.abi_align(passed);
                let align = &mut self.code.function.slots[slot].align;
                *align = wanted.max(*align);
            }
            return Param::Aggregate(self.layout(passed, span), slot);
        }
        let from = self.scalar(passed, span);
        // A transparent union arrives as its first member.
        if self.program.types.record_id(local.ty).is_some()
            && let Place::Memory(union) = self.local_place(id)
        {
            let var = self.code.function.new_temp(value_type(from));
            let member = Place::Memory(Memory { path: Path::Inside(AliasTag::ANY), ..union });
            self.store(member, passed, var.into(), span);
            return Param::Scalar(var);
        }
        let to = self.scalar(local.ty, span);
        let var = match home {
            LocalStorage::Var(var) if value_type(from) == value_type(to) => var,
            _ => self.code.function.new_temp(value_type(from)),
        };
        let place = self.local_place(id);
        let is_stored_as_it_is = from == to && matches!(place, Place::Memory(_));
        let value = if extends && !is_stored_as_it_is {
            self.extend_low_bits(var.into(), from, span)
        } else {
            var.into()
        };
        let value = self.convert(value, from, to, span);
        if !matches!(place, Place::Var(own) if value == own.into()) {
            self.store(place, local.ty, value, span);
        }
        Param::Scalar(var)
    }

    /// Lowers one level of an expression, unless it cannot be reached.
    #[inline]
    pub fn nested<T>(&mut self, span: Span, skipped: T, lower: impl FnOnce(&mut Self) -> T) -> T {
        if !self.code.is_reachable() {
            return skipped;
        }
        if self.depth >= limits::TREE_HEIGHT {
            self.error(
                span,
                format!("the expression is nested more than {} deep", limits::TREE_HEIGHT),
            );
            self.code.terminate(Terminator::Unreachable, span);
            return skipped;
        }
        self.depth += 1;
        let result = lower(self);
        self.depth -= 1;
        result
    }

    /// What cannot be reached needs no lowering, and so is no error.
    #[cold]
    pub fn error(&mut self, span: Span, message: String) {
        if self.code.is_reachable() {
            self.unit.error(span, message);
        }
    }

    #[inline]
    pub fn scalar(&mut self, ty: Ty, span: Span) -> Scalar {
        self.program.types.scalar(ty).unwrap_or_else(|| self.refuse_type(ty, span))
    }

    #[cold]
    fn refuse_type(&mut self, ty: Ty, span: Span) -> Scalar {
        let name = match self.program.types.kind(ty) {
            TypeKind::Unsupported(kind) => kind.spelling().into(),
            _ => self.program.types.display(ty, &self.program.names),
        };
        self.error(span, format!("`{name}` is not supported"));
        Scalar::Integer(Integer::Int)
    }

    pub fn value_type(&mut self, ty: Ty, span: Span) -> Type {
        value_type(self.scalar(ty, span))
    }

    pub fn abi_type(&mut self, ty: Ty, span: Span) -> AbiType {
        if self.program.types.is_held_in_memory(ty) {
            AbiType::Aggregate(self.layout(ty, span))
        } else {
            AbiType::Scalar(self.value_type(ty, span))
        }
    }

    pub fn layout(&mut self, ty: Ty, span: Span) -> LayoutId {
        let Some(record) = self.program.types.record_id(ty) else {
            return self.unit.number_layout(ty, self.abi_align(ty));
        };
        self.copy_size(self.program.types.records[record].size, span);
        self.unit.layout(record, self.abi_align(ty)).unwrap_or_else(|kind| {
            self.error(
                span,
                format!(
                    "`{}` is not supported in an aggregate that is passed by value",
                    kind.spelling()
                ),
            );
            self.unit.module.layouts.push(without_fields(0, 1))
        })
    }

    pub fn copy_size(&mut self, size: u64, span: Span) -> u32 {
        if size > limits::FRAME_SIZE {
            self.error(
                span,
                format!("cannot copy an object of more than {} bytes", limits::FRAME_SIZE),
            );
        }
        size as u32
    }

    #[inline]
    pub fn binary(
        &mut self,
        op: BinaryOp,
        ty: Type,
        lhs: Operand,
        rhs: Operand,
        span: Span,
    ) -> Operand {
        self.code.value(Op::binary(op, ty, lhs, rhs), span)
    }

    pub fn with_constant(
        &mut self,
        op: BinaryOp,
        ty: Type,
        lhs: Operand,
        rhs: i64,
        span: Span,
    ) -> Operand {
        self.binary(op, ty, lhs, Operand::Const(ty.normalize(rhs)), span)
    }
}
