//! Turns constraints into the roles of register operands.

use super::constraint::Constraint;
use super::template;
use crate::codegen::isa::Target;
use crate::codegen::select::Selector;
use crate::ir::{Asm, AsmOperandKind, MemType, Operand, Type};
use crate::machine::asm::{Argument, InlineAsm};
use crate::machine::{
    Class, Constant, Function, Instruction, MemoryEffects, Op, Reg, RegSet, Role,
};
use crate::source::Diagnostic;

/// An instruction while its operands are added.
struct Draft {
    inst: InlineAsm,
    /// The physical registers that inputs and outputs have taken.
    inputs: RegSet,
    outputs: RegSet,
    /// What must be put into a register right before it.
    loads: Vec<(Reg, Operand, Type)>,
}

impl Draft {
    fn add(&mut self, reg: Reg, role: Role) -> usize {
        self.inst.registers.push((reg, role));
        self.inst.registers.len() - 1
    }

    /// The first of `among` that is still free for this role.
    fn claim(&mut self, among: &[Reg], role: Role, wanted: RegSet) -> Result<Reg, String> {
        let early = self.inst.registers.iter().filter(|it| it.1 != Role::Def && !it.0.is_virtual());
        let rivals = if role == Role::Use { early.map(|it| it.0).collect() } else { self.outputs };
        let taken =
            self.inst.clobbers | rivals | if among.len() > 1 { wanted } else { RegSet::EMPTY };
        let reg = *among
            .iter()
            .find(|&&reg| !taken.contains(reg))
            .ok_or("an operand's register is clobbered, or holds another operand")?;
        if role == Role::Use {
            self.inputs.insert(reg)
        } else {
            self.outputs.insert(reg)
        }
        Ok(reg)
    }
}

impl<T: Target> Selector<'_, T> {
    pub(in crate::codegen) fn inline_asm(&mut self, asm: &Asm) -> Result<(), String> {
        let constraints = asm.operands.iter().map(|operand| match operand.kind {
            AsmOperandKind::Memory { .. } => Ok(Constraint::default()),
            _ => Constraint::parse(&operand.constraint, T::DIALECT),
        });
        let constraints = constraints.collect::<Result<Vec<_>, _>>()?;
        let demanded: RegSet =
            constraints.iter().filter(|it| it.among.len() == 1).map(|it| it.among[0]).collect();
        let mut draft = Draft {
            inst: Self::without_operands(asm)?,
            inputs: RegSet::EMPTY,
            outputs: RegSet::EMPTY,
            loads: Vec::new(),
        };
        let (mut results, mut copies) = (asm.results.iter(), Vec::new());
        for (number, (operand, constraint)) in asm.operands.iter().zip(&constraints).enumerate() {
            let argument = match operand.kind {
                AsmOperandKind::Output(ty) => {
                    let at = self.output(&mut draft, constraint, ty, demanded)?;
                    copies.extend(results.next().map(|&var| (var, draft.inst.registers[at].0)));
                    constraint
                        .condition
                        .map_or(Argument::Register(at, ty), |it| Argument::Condition(at, it.into()))
                }
                AsmOperandKind::Input(ty, value) => self
                    .input(&mut draft, constraint, ty, value, demanded)
                    .map_err(|why| format!("{why}, for operand {number}"))?,
                AsmOperandKind::Memory { address: Operand::Slot(slot, offset), size, .. }
                    if T::DIALECT.reaches_frame =>
                {
                    self.reserve_slot(slot);
                    Argument::Frame(slot, offset, size)
                }
                AsmOperandKind::Memory { address, size, .. } => {
                    let base = self.reg(address, self.function.address_type);
                    Argument::Memory(draft.add(base, Role::Use), size)
                }
            };
            draft.inst.arguments.push(argument);
        }
        if let Some(&taken) = results.next() {
            let reg = self.temp(Class::Int);
            draft.inst.labels = Some((asm.labels, draft.add(reg, Role::Def)));
            copies.push((taken, reg));
        }
        draft.loads.into_iter().for_each(|(reg, value, ty)| self.assign(reg, value, ty));
        self.push(Op::Asm(Box::new(draft.inst)));
        copies.into_iter().for_each(|(var, source)| self.receive(var, source));
        Ok(())
    }

    fn without_operands(asm: &Asm) -> Result<InlineAsm, String> {
        let mut clobbers = RegSet::EMPTY;
        for name in asm.clobbers.iter().filter(|name| !matches!(&***name, "memory" | "cc")) {
            let reg = (T::DIALECT.register)(name.trim_start_matches('%'));
            reg.ok_or_else(|| format!("`{name}` is no register"))?
                .into_iter()
                .for_each(|reg| clobbers.insert(reg));
        }
        clobbers.remove(T::Inst::REGISTERS.stack_pointer);
        Ok(InlineAsm {
            template: template::parse(asm, T::DIALECT)?.into(),
            arguments: Vec::new(),
            registers: Vec::new(),
            clobbers,
            copies: Vec::new(),
            labels: None,
            memory: MemoryEffects {
                reads: true,
                writes: asm.writes_memory(),
                volatile: asm.volatile,
            },
            is_empty: asm.is_empty(),
        })
    }

    fn output(
        &mut self,
        draft: &mut Draft,
        constraint: &Constraint,
        ty: MemType,
        demanded: RegSet,
    ) -> Result<usize, String> {
        if constraint
            .condition
            .is_some_and(|it| (T::DIALECT.set_condition)(it, Reg::int(0)).is_none())
        {
            return Err("an output names a condition that the machine lacks".into());
        }
        let role = if constraint.is_early { Role::EarlyDef } else { Role::Def };
        let reg = match &constraint.among[..] {
            _ if !constraint.classes.is_empty() => self.temp(Class::of(ty.value_type())),
            [] => return Err("an output's constraint allows no register".into()),
            among => draft.claim(among, role, demanded)?,
        };
        Ok(draft.add(reg, role))
    }

    fn input(
        &mut self,
        draft: &mut Draft,
        constraint: &Constraint,
        ty: MemType,
        value: Operand,
        demanded: RegSet,
    ) -> Result<Argument, String> {
        let value_type = ty.value_type();
        if let Some(number) = constraint.tie {
            let Some(&Argument::Register(at, _)) = draft.inst.arguments.get(number) else {
                return Err("there is no output to share".into());
            };
            match draft.inst.registers[at] {
                (reg, Role::Def) if !draft.inputs.contains(reg) => {
                    draft.inst.registers[at].1 = Role::UseDef;
                    draft.loads.push((reg, value, value_type));
                }
                // A copy could be coalesced with an equal input, which must outlive this register.
                (_, Role::EarlyDef) => {
                    let source = self.reg(value, value_type);
                    let from = draft.add(source, Role::Use);
                    draft.inst.copies.push((at, from));
                }
                _ => return Err("the register already holds an input".into()),
            }
            return Ok(Argument::Register(at, ty));
        }
        let reg = match (value, &constraint.among[..]) {
            (Operand::Const(depth), [])
                if constraint.stack.is_some() && !constraint.allows_register() =>
            {
                return Ok(Argument::Stacked(depth as u8));
            }
            (Operand::Const(bits), _)
                if !value_type.is_float() && constraint.allows_number(bits) =>
            {
                return Ok(Argument::Immediate(Constant::Bits(value_type, bits)));
            }
            (Operand::Global(symbol, offset), _)
                if constraint.allows_symbol && !constraint.allows_register() =>
            {
                return Ok(Argument::Immediate(Constant::Symbol(symbol, offset)));
            }
            _ if !constraint.classes.is_empty() => self.own_register(value, value_type),
            (_, []) => return Err("the constraint needs a constant that fits it".into()),
            (_, among) => {
                let reg = draft.claim(among, Role::Use, demanded)?;
                // A reserved register, such as the stack pointer, is handed over as it is.
                if T::Inst::REGISTERS.stack_pointer != reg {
                    draft.loads.push((reg, value, value_type));
                }
                reg
            }
        };
        Ok(Argument::Register(draft.add(reg, Role::Use), ty))
    }

    /// Not the zero register, which some instructions take for the absence of an operand.
    fn own_register(&mut self, value: Operand, ty: Type) -> Reg {
        if value != Operand::Const(0) {
            return self.reg(value, ty);
        }
        let dest = self.temp(Class::of(ty));
        self.push(Op::Constant { dest, value: Constant::Bits(ty, 0) });
        dest
    }
}

/// Whether some statement can be served only if the frame pointer's register is free.
pub fn needs_frame_pointer_register<I: Instruction>(function: &Function<I>) -> bool {
    let frame_pointer = I::REGISTERS.frame_pointer;
    let others =
        (function.allocatable() & RegSet::of_class(Class::Int)) - RegSet::of(&[frame_pointer]);
    function.blocks.iter().flat_map(|block| &block.insts).any(|inst| {
        matches!(&inst.op, Op::Asm(asm) if asm.names(frame_pointer) || !fits(asm, others, Class::Int))
    })
}

/// Says which statements no allocation can serve.
pub fn check_registers<I: Instruction>(function: &Function<I>) -> impl Iterator<Item = Diagnostic> {
    function.blocks.iter().flat_map(|block| &block.insts).filter_map(|inst| {
        let Op::Asm(asm) = &inst.op else { return None };
        let frame_pointer = I::REGISTERS.frame_pointer;
        let message = if function.dynamic_frame && asm.names(frame_pointer) {
            format!("`{}` is this function's frame pointer", (I::REGISTERS.name)(frame_pointer))
        } else if let Some(&(reg, _)) =
            asm.registers.iter().find(|it| function.reserved.contains(it.0))
        {
            format!("`{}` cannot hold an operand on this machine", (I::REGISTERS.name)(reg))
        } else if Class::ALL
            .into_iter()
            .any(|class| !fits(asm, function.allocatable() & RegSet::of_class(class), class))
        {
            "the operands and clobbers need more registers than there are".to_owned()
        } else {
            return None;
        };
        Some(super::error(inst.origin.span, message))
    })
}

/// A virtual register keeps clear of every physical one that the instruction names.
fn fits(asm: &InlineAsm, allocatable: RegSet, class: Class) -> bool {
    let of_class = || asm.registers.iter().filter(|(reg, _)| reg.class() == class);
    let physical: RegSet = of_class().map(|it| it.0).filter(|reg| !reg.is_virtual()).collect();
    let count = |unless: Role| {
        of_class().filter(|&&(reg, role)| reg.is_virtual() && role != unless).count()
    };
    count(Role::Def).max(count(Role::Use)) <= (allocatable - physical - asm.clobbers).len()
}
