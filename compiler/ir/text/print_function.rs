//! Prints a function, or one piece of it. Broken IR prints too, so that it can be debugged.

use super::DEFAULT_ALIGN;
use super::keywords::Keyword;
use super::names::{Names, symbol_name};
use super::print::{attributes, constant, displaced, flag, join, option, section};
use crate::index::Id;
use crate::ir::{
    AbiType, Access, AliasTag, Arg, Call, CallResult, Function, Inst, LayoutId, Listing, Module,
    Op, Operand, Origin, Overflow, Param, Phi, SlotId, Switch, SymbolId, Terminator, Test, Type,
    Var,
};

/// Prints the pieces of one function under the names that the whole function prints with.
/// A block's label is the `Debug` form of its id.
pub struct Printer<'m> {
    module: &'m Module,
    function: &'m Function,
    names: Names,
}

impl<'m> Printer<'m> {
    /// Takes time in proportion to the function's size.
    pub fn new(module: &'m Module, function: &'m Function) -> Self {
        Printer { module, function, names: Names::new(function) }
    }

    pub fn listing(&self) -> Listing {
        let (mut listing, nowhere) = (Listing::default(), Origin::default());
        listing.push("", &(self.header() + " {"), self.function.span.into());
        for &id in &self.names.declared_slots {
            let slot = self.function.slots[id];
            let align = option("align", slot.align, DEFAULT_ALIGN);
            listing.push(
                "    ",
                &format!("slot {} size {}{align}", self.slot(id), slot.size),
                nowhere,
            );
        }
        for &var in &self.names.declared_vars {
            listing.push("    ", &format!("var {}", self.typed_var(var)), nowhere);
        }
        for &label in &self.function.labels {
            listing.push("    ", &format!("label {}", self.symbol(label)), nowhere);
        }
        for (id, block) in self.function.blocks.entries() {
            listing.push("", &format!("{id:?}:"), nowhere);
            block.phis.iter().for_each(|phi| listing.push("    ", &self.phi(phi), nowhere));
            block.insts.iter().for_each(|inst| listing.push("    ", &self.inst(inst), inst.origin));
            listing.push("    ", &self.terminator(&block.terminator), block.terminator_origin);
        }
        listing.push("", "}", nowhere);
        listing
    }

    fn header(&self) -> String {
        let function = self.function;
        let params = function.params.iter().map(|&param| self.param(param));
        let params = join(params.chain(function.variadic.then(|| "...".to_owned())), ", ");
        let result = function.result.map(|ty| format!(" -> {}", abi_type(ty))).unwrap_or_default();
        let more = [
            function.inlining.keyword(),
            flag(function.ssa, "ssa"),
            flag(function.is_naked, "naked"),
            flag(function.ms_abi, "ms_abi"),
            flag(function.interrupt.is_some(), "interrupt"),
            function.interrupt.map_or("", Keyword::keyword),
            flag(function.guards_stack, "guards_stack"),
            &section(&function.section),
        ];
        let attributes = attributes(&self.module.symbols[function.symbol], &more);
        let align = option("align", function.align, 1);
        format!("function {}({params}){result}{attributes}{align}", self.symbol(function.symbol))
    }

    fn param(&self, param: Param) -> String {
        match param {
            Param::Scalar(var) => self.typed_var(var),
            Param::Aggregate(id, slot) => {
                let mut text = format!("{}: {}", self.slot(slot), layout(id));
                if let Some((slot, layout)) =
                    self.function.slots.get(slot).zip(self.module.layouts.get(id))
                {
                    text += &option("size", slot.size, layout.size);
                    text += &option("align", slot.align, layout.align);
                }
                text
            }
        }
    }

    fn type_of(&self, var: Var) -> Type {
        self.function.vars.get(var).map_or(Type::I64, |info| info.ty)
    }

    fn typed_var(&self, var: Var) -> String {
        format!("{}: {}", self.var(var), self.type_of(var).keyword())
    }

    pub fn var(&self, var: Var) -> String {
        let name = self.names.vars.get(var).filter(|name| !name.is_empty());
        name.map_or_else(|| format!("%?{}", var.index()), String::clone)
    }

    pub fn slot(&self, slot: SlotId) -> String {
        self.names.slots.get(slot).map_or_else(|| format!("$?{}", slot.index()), String::clone)
    }

    fn symbol(&self, id: SymbolId) -> String {
        let symbol = self.module.symbols.get(id);
        symbol.map_or_else(|| format!("@?{}", id.index()), |symbol| symbol_name(&symbol.name))
    }

    /// `ty` is the type that the operand is used at.
    pub fn operand(&self, operand: Operand, ty: Type) -> String {
        match operand {
            Operand::Var(var) => self.var(var),
            Operand::Slot(slot, offset) => displaced(&self.slot(slot), offset.into()),
            Operand::Global(symbol, offset) => displaced(&self.symbol(symbol), offset.into()),
            Operand::Const(bits) => constant(ty, bits),
        }
    }

    pub(super) fn address(&self, operand: Operand) -> String {
        self.operand(operand, self.function.address_type)
    }

    pub fn phi(&self, phi: &Phi) -> String {
        let ty = self.type_of(phi.dest);
        let input = |&(from, value)| format!(" {from:?}: {}", self.operand(value, ty));
        let inputs = join(phi.inputs.iter().map(input), ",");
        format!("{} = phi.{}{inputs}", self.var(phi.dest), ty.keyword())
    }

    pub fn inst(&self, inst: &Inst) -> String {
        match join(inst.results().map(|var| self.var(var)), ", ") {
            results if results.is_empty() => self.op(&inst.op),
            results => format!("{results} = {}", self.op(&inst.op)),
        }
    }

    pub fn op(&self, op: &Op) -> String {
        match *op {
            Op::Copy { ty, value } => self.typed("copy", ty, &[value]),
            Op::Unary { op, ty, value } => self.typed(op.keyword(), ty, &[value]),
            Op::Binary { op, ty, overflow, lhs, rhs } => {
                let promise = flag(overflow == Overflow::Never, " no_overflow");
                self.typed(op.keyword(), ty, &[lhs, rhs]) + promise
            }
            Op::Convert { op, from, to, value } => {
                format!("{} -> {}", self.typed(op.keyword(), from, &[value]), to.keyword())
            }
            Op::Compare(test) => self.test(test),
            Op::Select(ref select) => format!(
                "select.{} {}, {}, {}",
                select.ty.keyword(),
                self.test(select.test),
                self.operand(select.if_true, select.ty),
                self.operand(select.if_false, select.ty)
            ),
            Op::Load { access, address, offset } => self.access(access, address, offset, None),
            Op::Store { access, address, offset, value } => {
                self.access(access, address, offset, Some(value))
            }
            Op::MemCopy { to, from, size, align } => {
                let (to, from) = (self.address(to), self.address(from));
                format!("memcopy {to}, {from} size {size}{}", option("align", align, 1))
            }
            Op::MemFill { to, byte, size, align } => {
                let to = self.address(to);
                format!("memfill {to}, {byte} size {size}{}", option("align", align, 1))
            }
            Op::Call(ref call) => self.call(call),
            Op::Atomic(ref atomic) => self.atomic(atomic),
            Op::Prefetch { address } => format!("prefetch {}", self.address(address)),
            Op::Fence(ordering) => format!("fence {}", ordering.keyword()),
            Op::LongFloat(ref long) => self.long_float(long),
            Op::Asm(ref asm) => self.asm(asm),
            Op::StackAlloc { size, .. } => format!("stack_alloc {}", self.address(size)),
            Op::FrameAddress(_) => "frame_address".to_owned(),
            Op::StackSave(_) => "stack_save".to_owned(),
            Op::StackRestore { mark } => format!("stack_restore {}", self.address(mark)),
            Op::VaStart { list } => format!("va_start {}", self.address(list)),
            Op::VaArg { list, ty } => format!("va_arg {} -> {}", self.address(list), ty.keyword()),
            Op::VaArgAggregate { list, layout, to } => {
                format!("va_arg {}{}", self.address(list), self.aggregate_result(layout, to))
            }
        }
    }

    fn typed(&self, name: &str, ty: Type, operands: &[Operand]) -> String {
        let operands = join(operands.iter().map(|&operand| self.operand(operand, ty)), ", ");
        format!("{name}.{} {operands}", ty.keyword())
    }

    fn test(&self, test: Test) -> String {
        self.typed(test.cond.keyword(), test.ty, &[test.lhs, test.rhs])
    }

    fn access(&self, access: Access, at: Operand, offset: i32, stored: Option<Operand>) -> String {
        let (ty, at) = (access.ty.keyword(), self.address(at));
        let place = if offset == 0 { format!("[{at}]") } else { format!("[{at}, {offset}]") };
        let mut text = match stored.map(|value| self.operand(value, access.ty.value_type())) {
            Some(value) => format!("store.{ty} {place}, {value}"),
            None => format!("load.{ty} {place}"),
        };
        text += flag(access.volatile, " volatile");
        text += &option("align", access.align, u8::from(access.ty.size() == 1));
        text += &option("classes", access.tag.classes, AliasTag::ANY.classes);
        text + &option("member", access.tag.member, AliasTag::ANY.member)
    }

    fn arg(&self, Arg { ty, value }: Arg) -> String {
        format!(
            "{} {}",
            abi_type(ty),
            self.operand(value, ty.operand_type(self.function.address_type))
        )
    }

    fn call(&self, call: &Call) -> String {
        let mut args: Vec<_> = call.args.iter().map(|&arg| self.arg(arg)).collect();
        if let Some(named) = call.named_args {
            args.insert(args.len().min(named as usize), "...".to_owned());
        }
        let result = match call.result {
            CallResult::Void => String::new(),
            CallResult::Scalar(ty) => format!(" -> {}", ty.keyword()),
            CallResult::Aggregate { layout, to } => self.aggregate_result(layout, to),
        };
        let (callee, tail) = (self.address(call.callee), flag(call.tail, " tail"));
        format!("call {callee}({}){result}{}{tail}", args.join(", "), flag(call.ms_abi, " ms_abi"))
    }

    fn aggregate_result(&self, id: LayoutId, to: Operand) -> String {
        format!(" -> {} into {}", layout(id), self.address(to))
    }

    /// A switch or a goto takes several lines, indented for a function's body.
    pub fn terminator(&self, terminator: &Terminator) -> String {
        match *terminator {
            Terminator::Jump(target) => format!("jump {target:?}"),
            Terminator::Branch { test, if_true, if_false, expect } => {
                let hint = expect.map_or("", |taken| if taken { " likely" } else { " unlikely" });
                format!("branch {}, {if_true:?}, {if_false:?}{hint}", self.test(test))
            }
            Terminator::Switch(ref switch) => self.switch(switch),
            Terminator::Goto(ref goto) => {
                let edge = |&(label, to)| format!("        {}: {to:?}\n", self.symbol(label));
                let edges: String = goto.edges.iter().map(edge).collect();
                format!("goto {} {{\n{edges}    }}", self.address(goto.address))
            }
            Terminator::Return(None) => "return".to_owned(),
            Terminator::Return(Some(value)) => {
                let ty = self
                    .function
                    .result
                    .map_or(Type::I64, |ty| ty.operand_type(self.function.address_type));
                format!("return {}", self.operand(value, ty))
            }
            Terminator::ReturnValues(ref values) => {
                format!("return ({})", join(values.iter().map(|&it| self.arg(it)), ", "))
            }
            Terminator::Unreachable => "unreachable".to_owned(),
            Terminator::Trap => "trap".to_owned(),
        }
    }

    fn switch(&self, switch: &Switch) -> String {
        let mut text = self.typed("switch", switch.ty, &[switch.value]) + " {\n";
        for case in &switch.cases {
            let high = option("to", case.high, case.low);
            text += &format!("        {}{high}: {:?}\n", case.low, case.target);
        }
        text + &format!("        default: {:?}\n    }}", switch.default)
    }
}

fn layout(id: LayoutId) -> String {
    format!("#{}", id.index())
}

fn abi_type(ty: AbiType) -> String {
    match ty {
        AbiType::Scalar(ty) => ty.keyword().to_owned(),
        AbiType::Aggregate(id) => layout(id),
    }
}
