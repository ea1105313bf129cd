//! Random functions: irreducible loops, high pressure, calls, both classes, values never set.

use fastrand::Rng;

use super::mock::{ARGUMENTS, Any, Builder, CALLEE_SAVED, CALLER_SAVED, Mock};
use crate::index::Id;
use crate::ir::{BlockId, Type};
use crate::machine::{Class, Constant, Function, Op, Reg, RegSet, TableId};

struct Generator {
    builder: Builder,
    random: Rng,
    variables: Vec<Reg>,
    /// The variables, the constants, and the temporaries of this block.
    readable: Vec<Reg>,
    call_rate: u32,
}

pub fn function(seed: u64) -> Function<Mock> {
    let mut random = Rng::with_seed(seed);
    let (mut builder, parameters) = Builder::new();
    let mut variables = parameters.to_vec();
    for _ in 0..random.usize(..24) {
        let class = if random.u8(..4) == 0 { Class::Float } else { Class::Int };
        let (a, b) = (variables[random.usize(..variables.len())], parameters[0]);
        let is_unset = random.u8(..30) == 0;
        variables.push(if is_unset { builder.new_reg(class) } else { builder.mix(class, a, b) });
    }
    let mut readable = variables.clone();
    readable.extend((0..random.i64(0..4)).map(|bits| builder.constant(bits)));
    let mut blocks = vec![builder.block];
    blocks.extend((0..random.usize(..14)).map(|_| builder.new_block(8f32.powi(random.i32(-2..3)))));
    let call_rate = random.u32(..3);
    let mut generator = Generator { builder, random, variables, readable, call_rate };
    for at in 0..blocks.len() {
        generator.fill(&blocks, at);
    }
    generator.builder.function
}

impl Generator {
    fn any(&mut self) -> Reg {
        self.readable[self.random.usize(..self.readable.len())]
    }

    fn of_class(&mut self, class: Class) -> Reg {
        let reg = self.any();
        if reg.class() == class { reg } else { self.builder.mix(class, reg, reg) }
    }

    fn variable(&mut self) -> Reg {
        self.variables[self.random.usize(..self.variables.len())]
    }

    fn fill(&mut self, blocks: &[BlockId], at: usize) {
        self.builder.block = blocks[at];
        let shared = self.readable.len();
        for _ in 0..self.random.usize(..12) {
            self.instruction();
        }
        // Each block leads to the next or returns, so every cycle has a fork.
        let mut successors = blocks[at + 1..].first().into_iter().copied().collect::<Vec<_>>();
        if at > 0 && self.random.u8(..12) == 0 {
            successors.clear();
        }
        for _ in 0..[0, 1, 1, 3][self.random.usize(..4)] * successors.len() {
            let target = blocks[self.random.usize(1..blocks.len())];
            successors.extend((!successors.contains(&target)).then_some(target));
        }
        let (a, b) = (self.of_class(Class::Int), self.any());
        match successors[..] {
            [] => self.builder.finish(a),
            [next] => self.builder.jump(next),
            [first, second] => self.builder.branch([a, b], self.random.f32(), [first, second]),
            _ => {
                self.builder.end(Op::JumpTable { address: a, table: TableId::new(0) }, &successors)
            }
        }
        self.readable.truncate(shared);
    }

    fn instruction(&mut self) {
        let (dest, a, b) = (self.variable(), self.any(), self.any());
        let op = match self.random.u32(..12 + self.call_rate) {
            0 | 1 => Op::Target(Mock::Mix(dest, a, Any::Reg(b))),
            2 => Op::Target(Mock::Update(Any::Reg(dest), a)),
            3 if dest != a && dest != b => Op::Target(Mock::Early(dest, a, b)),
            4 => {
                self.readable.push(self.builder.new_reg(b.class()));
                Op::Target(Mock::Pair(dest, self.readable[self.readable.len() - 1], a))
            }
            5 | 6 => Op::Move { dest, source: self.of_class(dest.class()) },
            7 => return self.readable.push(self.builder.copy(a)),
            8 => return self.readable.push(self.builder.mix(b.class(), a, b)),
            9 => Op::Constant { dest, value: Constant::Bits(Type::I64, self.random.i64(0..4)) },
            10 => {
                let source = self.of_class(Class::Int);
                self.builder.push(Op::Move { dest: ARGUMENTS[0], source });
                self.builder.push(Op::Target(Mock::Pair(ARGUMENTS[0], ARGUMENTS[2], a)));
                return self.readable.push(self.builder.copy(ARGUMENTS[2]));
            }
            11 if self.random.bool() => {
                let source = self.of_class(Class::Int);
                self.builder.push(Op::Move { dest: ARGUMENTS[1], source });
                self.builder.update(self.variables[0], a);
                Op::Target(Mock::Update(Any::Reg(dest), ARGUMENTS[1]))
            }
            12.. => return self.call(),
            _ => Op::Target(Mock::Show(a)),
        };
        self.builder.push(op);
    }

    fn call(&mut self) {
        let count = self.random.usize(..=3);
        let arguments: Vec<Reg> = (0..count).map(|_| self.of_class(Class::Int)).collect();
        let callee = self.random.bool().then(|| self.of_class(Class::Int));
        let clobbers = match self.random.u8(..30) {
            0 => {
                self.builder.function.returns_twice = true;
                CALLER_SAVED | CALLEE_SAVED
            }
            1..8 => CALLER_SAVED & RegSet(self.random.u64(..)),
            _ => CALLER_SAVED,
        };
        self.readable.push(self.builder.call(callee, &arguments, clobbers));
    }
}
