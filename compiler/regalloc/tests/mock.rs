//! A small instruction set with every operand role, a builder for it, and an interpreter.

use std::fmt;

use rustc_hash::FxHashMap;

use crate::index::Id;
use crate::ir::{BlockId, Origin, SlotId, SymbolId, Type};
use crate::machine::code::DwarfRegister;
use crate::machine::{
    Block, Call, Callee, Class, Constant, Function, Inst, Instruction, Op, Reg, RegSet,
    RegisterFile, Role, Virtual,
};

pub const ARGUMENTS: [Reg; 3] = [Reg::int(0), Reg::int(1), Reg::int(2)];
pub const CALLER_SAVED: RegSet = RegSet(0b1_1111 | 0b1111 << 32);
pub const CALLEE_SAVED: RegSet = RegSet(0b111 << 5 | 0b1 << 36);

const INT_NAMES: [&str; 9] = ["r0", "r1", "r2", "r3", "r4", "r5", "r6", "r7", "sp"];
const FLOAT_NAMES: [&str; 5] = ["f0", "f1", "f2", "f3", "f4"];

#[rustfmt::skip]
const REGISTERS: RegisterFile = RegisterFile {
    order: [
        &[Reg::int(0), Reg::int(1), Reg::int(2), Reg::int(3), Reg::int(4), Reg::int(5), Reg::int(6), Reg::int(7)],
        &[Reg::float(0), Reg::float(1), Reg::float(2), Reg::float(3), Reg::float(4)],
    ],
    callee_saved: CALLEE_SAVED,
    compact: RegSet(0b10_1111),
    stack_pointer: Reg::int(8),
    frame_pointer: Reg::int(7),
    zero: None,
    name: |reg| if reg.class() == Class::Int { INT_NAMES[reg.index()] } else { FLOAT_NAMES[reg.index() - 32] },
    dwarf: |reg| DwarfRegister(reg.index() as u16),
};

/// An operand that can be folded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Any {
    Reg(Reg),
    Slot(SlotId),
    Bits(i64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mock {
    /// The destination and two sources.
    Mix(Reg, Reg, Any),
    /// Two-address.
    Update(Any, Reg),
    /// Writes its first operand before it reads the others.
    Early(Reg, Reg, Reg),
    /// Changes the first operand and writes the second, from the third.
    Pair(Reg, Reg, Reg),
    /// Makes a value part of the function's output.
    Show(Reg),
    Test(Reg, Any),
}

impl Any {
    fn visit(&mut self, role: Role, mut visit: impl FnMut(&mut Reg, Role)) {
        if let Any::Reg(reg) = self {
            visit(reg, role);
        }
    }
}

impl Mock {
    fn fold(self, reg: Reg, new: Any) -> Option<Self> {
        match self {
            Mock::Mix(dest, a, b) if b == Any::Reg(reg) && a != reg && dest != reg => {
                Some(Mock::Mix(dest, a, new))
            }
            Mock::Update(dest, a) if dest == Any::Reg(reg) && a != reg => {
                Some(Mock::Update(new, a))
            }
            Mock::Test(a, b) if b == Any::Reg(reg) && a != reg => Some(Mock::Test(a, new)),
            _ => None,
        }
    }
}

impl fmt::Display for Mock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self:?}")
    }
}

impl Instruction for Mock {
    const REGISTERS: &'static RegisterFile = &REGISTERS;

    fn visit_operands(&mut self, mut visit: impl FnMut(&mut Reg, Role)) {
        match self {
            Mock::Mix(dest, a, b) => {
                visit(dest, Role::Def);
                visit(a, Role::Use);
                b.visit(Role::Use, visit);
            }
            Mock::Update(dest, a) => {
                visit(a, Role::Use);
                dest.visit(Role::UseDef, visit);
            }
            Mock::Early(dest, a, b) => {
                visit(a, Role::Use);
                visit(dest, Role::EarlyDef);
                visit(b, Role::Use);
            }
            Mock::Pair(changed, dest, a) => {
                visit(changed, Role::UseDef);
                visit(dest, Role::Def);
                visit(a, Role::Use);
            }
            Mock::Show(a) => visit(a, Role::Use),
            Mock::Test(a, b) => {
                visit(a, Role::Use);
                b.visit(Role::Use, visit);
            }
        }
    }

    fn for_each_tie(&self, mut visit: impl FnMut(Reg, Reg)) {
        if let Mock::Mix(dest, a, _) = *self
            && dest.class() == a.class()
        {
            visit(dest, a);
        }
    }

    fn slot(&self) -> Option<SlotId> {
        match *self {
            Mock::Mix(_, _, Any::Slot(slot))
            | Mock::Update(Any::Slot(slot), _)
            | Mock::Test(_, Any::Slot(slot)) => Some(slot),
            _ => None,
        }
    }

    fn memory(&self) -> crate::machine::MemoryEffects {
        let writes = matches!(self, Mock::Show(_) | Mock::Update(Any::Slot(_), _));
        crate::machine::MemoryEffects { reads: self.slot().is_some(), writes, volatile: false }
    }

    fn fold_slot(&self, reg: Reg, slot: SlotId) -> Option<Self> {
        self.fold(reg, Any::Slot(slot))
    }

    fn fold_constant(&self, reg: Reg, value: Constant) -> Option<Self> {
        self.fold(reg, Any::Bits(bits(value)))
    }

    fn constant_cost(value: Constant) -> u32 {
        1 + (bits(value) % 2) as u32
    }
}

fn bits(value: Constant) -> i64 {
    let Constant::Bits(_, bits) = value else { unreachable!("the tests use only numbers") };
    bits
}

pub struct Builder {
    pub function: Function<Mock>,
    pub block: BlockId,
}

impl Builder {
    /// Also returns the parameters.
    pub fn new() -> (Self, [Reg; 3]) {
        let mut function = Function::new(SymbolId::new(0));
        let block = function.blocks.push(Block::empty());
        let mut builder = Builder { function, block };
        builder.push(Op::Entry { defs: RegSet::of(&ARGUMENTS) });
        let parameters = ARGUMENTS.map(|source| builder.copy(source));
        (builder, parameters)
    }

    pub fn new_block(&mut self, frequency: f32) -> BlockId {
        self.function.blocks.push(Block { frequency, ..Block::empty() })
    }

    pub fn new_reg(&mut self, class: Class) -> Reg {
        self.function.new_reg(Virtual::temporary(class))
    }

    pub fn push(&mut self, op: Op<Mock>) {
        self.function.blocks[self.block].insts.push(Inst::new(op, Origin::default()));
    }

    pub fn copy(&mut self, source: Reg) -> Reg {
        let dest = self.new_reg(source.class());
        self.push(Op::Move { dest, source });
        dest
    }

    pub fn constant(&mut self, bits: i64) -> Reg {
        let value = Constant::Bits(Type::I64, bits);
        let info = Virtual { constant: Some(value), ..Virtual::temporary(Class::Int) };
        let dest = self.function.new_reg(info);
        self.push(Op::Constant { dest, value });
        dest
    }

    pub fn mix(&mut self, class: Class, a: Reg, b: Reg) -> Reg {
        let dest = self.new_reg(class);
        self.push(Op::Target(Mock::Mix(dest, a, Any::Reg(b))));
        dest
    }

    pub fn update(&mut self, dest: Reg, a: Reg) {
        self.push(Op::Target(Mock::Update(Any::Reg(dest), a)));
    }

    pub fn show(&mut self, reg: Reg) {
        self.push(Op::Target(Mock::Show(reg)));
    }

    pub fn call(&mut self, callee: Option<Reg>, arguments: &[Reg], clobbers: RegSet) -> Reg {
        for (&dest, &source) in ARGUMENTS.iter().zip(arguments) {
            self.push(Op::Move { dest, source });
        }
        let callee = callee.map_or(Callee::Symbol(SymbolId::new(0)), Callee::Reg);
        let (uses, defs) = (RegSet::of(&ARGUMENTS[..arguments.len()]), RegSet::of(&ARGUMENTS[..1]));
        self.push(Op::Call(Box::new(Call { callee, uses, defs, clobbers: clobbers | defs })));
        self.copy(ARGUMENTS[0])
    }

    pub fn end(&mut self, op: Op<Mock>, successors: &[BlockId]) {
        self.push(op);
        self.function.blocks[self.block].successors = successors.into();
    }

    /// Goes on in `target`.
    pub fn jump(&mut self, target: BlockId) {
        self.end(Op::Jump, &[target]);
        self.block = target;
    }

    /// Goes on in the first successor.
    pub fn branch(&mut self, [a, b]: [Reg; 2], taken: f32, successors: [BlockId; 2]) {
        self.end(Op::Branch(Mock::Test(a, Any::Reg(b))), &successors);
        self.function.blocks[self.block].taken = taken;
        self.block = successors[0];
    }

    pub fn finish(&mut self, source: Reg) {
        self.push(Op::Move { dest: ARGUMENTS[0], source });
        self.end(Op::Return { uses: RegSet::of(&ARGUMENTS[..1]) }, &[]);
    }
}

/// Holds `None` for what depends on a value that was never set.
#[derive(Default)]
struct Machine {
    regs: FxHashMap<Reg, Option<i64>>,
    slots: FxHashMap<SlotId, Option<i64>>,
}

fn mix(a: Option<i64>, b: Option<i64>) -> Option<i64> {
    Some((a?.rotate_left(17) ^ b?).wrapping_mul(0x2545_f491_4f6c_dd1d).wrapping_add(1))
}

impl Machine {
    fn get(&self, operand: Any) -> Option<i64> {
        match operand {
            Any::Reg(reg) => self.reg(reg),
            Any::Slot(slot) => self.slots.get(&slot).copied().flatten(),
            Any::Bits(bits) => Some(bits),
        }
    }

    fn reg(&self, reg: Reg) -> Option<i64> {
        self.regs.get(&reg).copied().flatten()
    }

    fn set(&mut self, operand: Any, value: Option<i64>) {
        match operand {
            Any::Reg(reg) => self.regs.insert(reg, value),
            Any::Slot(slot) => self.slots.insert(slot, value),
            Any::Bits(_) => unreachable!("a constant is never written"),
        };
    }

    fn run(&mut self, op: &Op<Mock>, output: &mut Vec<Option<i64>>) {
        let reg = Any::Reg;
        match *op {
            Op::Move { dest, source } => self.set(reg(dest), self.reg(source)),
            Op::Constant { dest, value } => self.set(reg(dest), Some(bits(value))),
            Op::Spill { source, slot } => self.set(Any::Slot(slot), self.reg(source)),
            Op::Reload { dest, slot } => self.set(reg(dest), self.get(Any::Slot(slot))),
            Op::Entry { defs } => {
                defs.iter().for_each(|it| self.set(reg(it), Some(it.index() as i64)))
            }
            Op::Target(Mock::Mix(dest, a, b)) => self.set(reg(dest), mix(self.reg(a), self.get(b))),
            Op::Target(Mock::Update(dest, a)) => self.set(dest, mix(self.get(dest), self.reg(a))),
            Op::Target(Mock::Early(dest, a, b)) => {
                self.set(reg(dest), Some(0));
                self.set(reg(dest), mix(self.reg(a), self.reg(b)));
            }
            Op::Target(Mock::Pair(changed, dest, a)) => {
                let (old, a) = (self.reg(changed), self.reg(a));
                self.set(reg(changed), mix(old, a));
                self.set(reg(dest), mix(a, old));
            }
            Op::Branch(Mock::Test(a, b)) => output.push(mix(self.reg(a), self.get(b))),
            _ => {
                op.for_each_operand(|it, role| output.extend(role.reads().then(|| self.reg(it))));
                op.clobbers().iter().for_each(|it| self.set(reg(it), None));
                let result = Some(output.len() as i64);
                op.for_each_operand(|it, role| {
                    if role.writes() {
                        self.set(reg(it), result);
                    }
                });
            }
        }
    }
}

/// All that the function shows, passes, tests or returns on a path that `seed` chooses.
pub fn interpret(function: &Function<Mock>, seed: u64) -> Vec<Option<i64>> {
    let mut random = fastrand::Rng::with_seed(seed);
    let (mut machine, mut output) = (Machine::default(), Vec::new());
    let (mut block, mut forks) = (&function.blocks[function.entry()], 0);
    while forks < 60 {
        block.insts.iter().for_each(|inst| machine.run(&inst.op, &mut output));
        let next = match block.successors.len() {
            0 => break,
            1 => 0,
            count => {
                forks += 1;
                random.usize(..count)
            }
        };
        block = &function.blocks[block.successors[next]];
    }
    output
}
